// The dialogs of the two MQTT nodes, in a browser.
const assert = require('node:assert/strict');
const { Editor, launch, whyNoBrowser } = require('../support/browser');
const { needs } = require('../support/needs');
const { sink } = require('../support/node-red');
const { eventually, until } = require('../support/until');
const { workbench } = require('../support/workbench');

const FLOWS = [
  { id: 'from', type: 'ds18b20-from-mqtt', wires: [['readings'], []] },
  { id: 'to', type: 'ds18b20-to-mqtt', wires: [[]] },
  sink('readings'),
];
const MARKUP = '<img src=x onerror=alert(1)>';

describe('the MQTT dialogs', function () {
  this.timeout(180_000);
  needs(whyNoBrowser);
  const bench = workbench();
  let browser, editor, page, red;

  before(async () => (browser = await launch()));
  after(() => browser?.close());
  beforeEach(async () => {
    red = await bench.nodeRed({ flows: FLOWS });
    editor = bench.own(await Editor.open(browser, red.url));
    page = editor.page;
  });
  afterEach(() => assert.deepEqual(editor.errors, []));

  const row = (id) => page.getByRole('group', { name: id, exact: true });
  const says = (locator, pattern) => eventually(async () => assert.match(await locator.innerText(), pattern));
  const saved = async (id) => (await editor.flows()).find((node) => node.id === id);

  it('lists what is heard, names a sensor, forgets one and adds one', async () => {
    await red.send('from', { topic: 'zigbee2mqtt/fridge', payload: { temperature: 4.5 } });
    await red.send('from', { topic: MARKUP, payload: 'nan' });
    const heard = async () =>
      (await (await fetch(`${red.url}/thermopanel/live/remote-sensors`)).json())[0].sensors.map(({ id }) => id).sort();
    await editor.edit('from');
    await row('zigbee2mqtt/fridge').getByLabel('Sensor name').fill('Milk');
    await row(MARKUP).getByLabel('Sensor name').fill('Milk');
    await says(page.locator('#thermopanel-remotes-warnings'), /^"Sensors" gives .* the name "Milk", which .* has too/);
    await row(MARKUP).getByLabel('Forget this sensor').click();
    await says(page.locator('#thermopanel-remotes-forgotten'), /^Done forgets <img src=x/);
    await editor.done('#node-dialog-cancel');
    assert.deepEqual(await heard(), [MARKUP, 'zigbee2mqtt/fridge']);

    await editor.edit('from');
    await says(row('zigbee2mqtt/fridge'), /4\.50 °C/);
    await says(row(MARKUP), /no-response[^]*<img src=x/);
    await row('zigbee2mqtt/fridge').getByLabel('Sensor name').fill('Milk');
    await row('zigbee2mqtt/fridge').getByLabel('Sends every').fill('soon');
    await says(page.locator('.thermopanel-form .thermopanel-error'), /In row 1 of "Sensors", "Sends every" takes/);
    await row('zigbee2mqtt/fridge').getByLabel('Sends every').fill('10 min');
    await row(MARKUP).getByLabel('Forget this sensor').click();
    await row(MARKUP).waitFor({ state: 'detached' });
    await page.getByText('Add by id').click();
    await page.keyboard.type('lab/battery');
    await editor.done();
    assert.deepEqual((await saved('from')).sensors, [
      { id: 'lab/battery' },
      { id: 'zigbee2mqtt/fridge', name: 'Milk', interval: '10 min' },
    ]);
    await eventually(async () => assert.deepEqual(await heard(), ['zigbee2mqtt/fridge']));
    await editor.deploy();
    await red.send('from', { topic: 'zigbee2mqtt/fridge', payload: { temperature: 5 } });
    await until(() =>
      red.received('readings').some(({ topic, sensor }) => topic === 'Milk' && sensor.interval === 600),
    );
  });

  it('offers what it has left out, and takes one with one click', async () => {
    await red.command('send', 'from', [
      { topic: 'shed/temperature', payload: '12' },
      { topic: 'shed/pipes', payload: '3.5' },
      { topic: 'shed/cpu_temp', payload: '51' },
      { topic: `${MARKUP}/uptime`, payload: '912' },
    ]);
    await editor.edit('from');
    await page.getByText('Also heard (3)').click();
    await says(row(`${MARKUP}/uptime`), /<img src=x[^]*something else\s*912/);
    await row('shed/pipes').getByRole('button', { name: 'Take' }).click();
    await page.keyboard.type('Pipes');
    await page.getByText('Also heard (2)').waitFor();
    await editor.done();
    assert.deepEqual((await saved('from')).sensors, [{ id: 'shed/pipes', name: 'Pipes' }]);
    await editor.deploy();
    await red.send('from', { topic: 'shed/pipes', payload: '4' });
    await until(() => red.received('readings').some(({ topic, payload }) => topic === 'Pipes' && payload === 4));
  });

  it('shows the faulty ones of many sensors first, and finds any', async () => {
    const many = Array.from({ length: 300 }, (_, index) => ({
      topic: `room${index}`,
      payload: index === 299 ? 'nan' : 1,
    }));
    await red.command('send', 'from', many);
    await editor.edit('from');
    await says(page.locator('#thermopanel-remotes > :first-child'), /room299/);
    await says(page.locator('#thermopanel-remotes-note'), /50 of 300/);
    await page.getByLabel('Find a sensor').fill('room277');
    await says(row('room277'), /1\.00 °C/);
    await editor.done();
    assert.equal((await saved('from')).sensors, undefined);
  });

  it("shows the last will for the Pi's name, and refuses a name that breaks a topic", async () => {
    await editor.edit('to');
    await page.getByLabel('Name of this Pi').fill('a/b');
    await says(page.locator('.thermopanel-form .thermopanel-error'), /without \/ \+ or #/);
    await page.getByLabel('Name of this Pi').fill('shed');
    await says(page.locator('#thermopanel-will'), /^thermopanel\/shed\/status$/);
    await page.getByLabel('Announce to Home Assistant').check();
    await page.locator('summary', { hasText: 'More settings' }).click();
    await page.getByText('Forget absent sensors').click();
    await says(page.locator('#thermopanel-forget-result'), /forgotten: 0/);
    await editor.done();
    await eventually(async () => assert.match(await editor.node('to').textContent(), /^to Home Assistant as shed/));
  });
});
