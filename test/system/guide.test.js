// The guide's first task, step by step in a real browser, and what importing the other examples does.
const assert = require('node:assert/strict');
const { name: packageName } = require('../../package.json');
const { Broker } = require('../support/broker');
const { Editor, launch, whyNoBrowser } = require('../support/browser');
const { addDashboard } = require('../support/dashboard');
const { EXAMPLES, example, idOf } = require('../support/examples');
const { needs } = require('../support/needs');
const { Ntfy } = require('../support/ntfy');
const { sensorId, whyNoRig } = require('../support/rig');
const { eventually, until } = require('../support/until');
const { workbench } = require('../support/workbench');

const [FREEZER, FRIDGE, ROOM] = [1, 2, 3].map((number) => sensorId(number));
const MAX_ACTIONS = 20;

describe('the guide', function () {
  this.timeout(300_000);
  needs(() => whyNoBrowser() ?? whyNoRig());
  const bench = workbench();

  async function openEditor(red) {
    const browser = await launch();
    bench.own(browser, () => browser.close());
    return Editor.open(browser, red.url);
  }

  it(`leads from an empty Node-RED to an alarm at the phone in at most ${MAX_ACTIONS} clicks and entries`, async () => {
    const ntfy = bench.own(await Ntfy.start());
    const sensors = [
      { id: FREEZER, celsius: -18 },
      { id: FRIDGE, celsius: 4 },
      { id: ROOM, celsius: 21 },
    ];
    const { rig, red } = await bench.pi({ sensors, displays: [{}] }, []);
    const editor = await openEditor(red);
    const { page } = editor;
    await editor.importExample('08 - Alarm to your phone');

    const open = async (type) => editor.edit((await editor.idsOf(type))[0]);
    const type = (row, label, text) => editor.row(row).getByLabel(label, { exact: true }).fill(text);
    const press = (name) => page.getByRole('button', { name }).click();
    let topic;
    const actions = [
      () => open('ds18b20-in'),
      () => type(FREEZER, 'Sensor name', 'Freezer'),
      () => type(FRIDGE, 'Sensor name', 'Fridge'),
      () => type(ROOM, 'Sensor name', 'Living room'),
      () => editor.done(),
      () => open('ds18b20-alert'),
      () => type('Freezer', 'Above', '-15 °C'),
      () => type('Fridge', 'Above', '7 °C'),
      // The guide has 10 min here.
      () => page.fill('#node-input-delay', '2 s'),
      () => editor.done(),
      () => open('ds18b20-notify'),
      // The guide leaves the public server in place, which no test may contact.
      () => page.fill('#node-input-server', ntfy.url),
      () => press('Make up a topic').then(async () => (topic = await page.inputValue('#node-input-topic'))),
      () => press('Send a test').then(() => until(() => ntfy.delivered[0])),
      () => editor.done(),
      () => editor.deploy(),
      () => editor.showSidebar(),
    ];
    assert.ok(actions.length <= MAX_ACTIONS);
    for (const action of actions) await action();

    const says = (card, pattern) => eventually(async () => assert.match(await card.innerText(), pattern), 40_000);
    const shows = (rows) => eventually(async () => assert.deepEqual(await rig.text(), rows), 40_000);
    await shows(['Freezer -18.00°C', 'Fridge    4.00°C']);
    await says(editor.card('Freezer'), /Alert above -15 °C[^]*Alarms reach a display and a phone/);
    await says(editor.card('Fridge'), /Alert above 7 °C/);
    await says(editor.card('Living room'), /not watched/);

    await rig.sensor(FREEZER, { celsius: -14 });
    const alarm = await until(() => ntfy.delivered[1], 60_000);
    assert.deepEqual([alarm.topic, alarm.priority], [topic, 5]);
    assert.match(alarm.message, /^Freezer is -14 °C, above the limit of -15 °C/);
    await shows(['Freezer         ', 'HIGH    -14.00°C']);
    await says(editor.alarm('Freezer'), /high/);
    assert.deepEqual([ntfy.delivered.length, editor.errors, red.logged('error')], [2, [], []]);
  });

  it('has examples that raise nothing, and give each probe one card and one row, when all are imported', async () => {
    const [broker, ntfy] = [bench.own(await Broker.start()), bench.own(await Ntfy.start())];
    const house = { Freezer: -18, Fridge: 4, Room: 21, Shed: 9 };
    const names = Object.keys(house);
    const rows = names.map((name, index) => ({ id: sensorId(index + 1), name }));
    // With no delay, whatever would be raised is raised at the first reading.
    const set = {
      'ds18b20-alert': { delay: 0 },
      'ds18b20-notify': { server: ntfy.url },
      // A thermostat that can't choose among several probes is a fault.
      'ds18b20-thermostat': { sensor: 'Room' },
    };
    const examples = EXAMPLES.map((_, index) => example(index + 1, { broker, set, sensors: index === 7 && rows }));
    const userDir = bench.folder();
    addDashboard(userDir);
    const sensors = rows.map(({ id, name }) => ({ id, celsius: house[name] }));
    const { rig, red } = await bench.pi({ sensors, displays: [{}] }, examples.flat(), { userDir });

    const shown = new Set();
    const readings = () => red.received(idOf(examples[7], 'ds18b20-alert')).filter(({ topic }) => topic === 'Shed');
    await until(async () => {
      for (const row of await rig.text()) if (row.includes('°C')) shown.add(row.replace(/ +/, ' '));
      return readings().length >= 4 && shown.size >= names.length;
    }, 120_000);
    assert.deepEqual(
      [...shown].sort(),
      names.map((name) => `${name} ${house[name].toFixed(2)}°C`),
    );
    assert.deepEqual([red.events.filter(({ msg }) => msg?.alert), ntfy.requests], [[], []]);

    const editor = await openEditor(red);
    await editor.showSidebar();
    await editor.card('Shed').waitFor();
    assert.equal(await editor.page.locator('.thermopanel-sensor').count(), names.length);
  });

  it('is right that Node-RED offers to install Dashboard for its example', async () => {
    const editor = await openEditor(await bench.nodeRed({ flows: [] }));
    await editor.invoke('core:show-examples-import-dialog');
    const examples = editor.page.locator('#red-ui-clipboard-dialog-import-tab-examples');
    for (const name of [packageName, '09 - Dashboard']) await examples.getByText(name).click();
    await editor.page.click('#red-ui-clipboard-dialog-ok');
    const offer = editor.page.locator('.red-ui-notification', { hasText: '@flowfuse/node-red-dashboard' });
    await offer.getByRole('button', { name: 'Install all' }).waitFor();
  });
});
