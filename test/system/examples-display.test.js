const assert = require('node:assert/strict');
const { example, idOf } = require('../support/examples');
const lib = require('../support/lib');
const { needs } = require('../support/needs');
const { sensorId, whyNoRig } = require('../support/rig');
const { eventually, until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const { parseAlertSettings } = lib('alert/settings');

const [A, B] = [sensorId(1), sensorId(2)];
const MAIL = 'Your phone node goes here';

describe('the examples for the display', function () {
  this.timeout(60_000);
  needs(whyNoRig);
  const bench = leanWorkbench();
  const shows = (rig, rows) => eventually(async () => assert.deepEqual(await rig.text(), rows));

  it('01 shows temperatures, and -- for a probe that breaks', async () => {
    const flows = example(1);
    const { rig, red } = await bench.pi({ sensors: [{ id: A, celsius: -18 }, { id: B }], displays: [{}] }, flows);
    await shows(rig, ['28-0001 -18.00°C', '28-00002 21.50°C']);
    await rig.sensor(B, { fault: 'unplugged' });
    await red.send(idOf(flows, 'ds18b20-in'));
    await shows(rig, ['28-0001 -18.00°C', '28-00000002 --°C']);
  });

  it('02 shows text in every way', async () => {
    const flows = example(2);
    const { rig, red } = await bench.pi({ displays: [{}] }, flows);
    const press = (name) => red.send(idOf(flows, name));
    const reads = (pattern) => eventually(async () => assert.match((await rig.text()).join('|'), pattern));
    await reads(/^This text is cut\| {4}\d\d:\d\d:\d\d {4}$/);
    await press('Too long: scroll');
    await reads(/^s text is too lo\|/);
    await press('A custom glyph');
    await reads(/^I ▒ Node-RED/);
    assert.deepEqual((await rig.display()).glyphs[0], [0, 10, 31, 31, 14, 4, 0, 0]);
    await press('Two lines, for 5 s');
    await reads(/^Hello +\|from Node-RED/);
    await press('Backlight off');
    await until(async () => !(await rig.display()).backlight);
    await press('Backlight on');
    await until(async () => (await rig.display()).backlight);
    await reads(/^I ▒ Node-RED/);
  });

  it('01 to 03 share names and light up on an alert, and 03 has its times, no limit for every probe, and no code', () => {
    const nodes = (type) => [1, 2, 3].flatMap((number) => example(number)).filter((node) => node.type === type);
    assert.deepEqual(
      nodes('ds18b20-in').map(({ sharedNames, interval }) => [sharedNames, interval]),
      Array(2).fill([true, 10]),
    );
    assert.deepEqual(
      nodes('lcd1602-out').map(({ display, alertBacklight, alertColor }) => [display, alertBacklight, alertColor]),
      Array(4).fill(['', 'flash', 'red']),
    );
    const { high, delay, repeat } = parseAlertSettings(nodes('ds18b20-alert')[0]);
    assert.deepEqual({ high, delay, repeat }, { high: undefined, delay: 60, repeat: 1800 });
    assert.deepEqual([...nodes('function'), ...nodes('switch')], []);
  });

  it('03 raises the freezer alarm on the display, the backlight and the mail wire, and clears it', async () => {
    const flows = example(3, { sensors: [{ id: A, name: 'Freezer' }] });
    flows.find(({ type }) => type === 'ds18b20-in').interval = 1;
    flows.find(({ type }) => type === 'ds18b20-alert').limits = [{ sensor: 'Freezer', high: '-15 °C', delay: 4 }];
    const { rig, red } = await bench.pi({ sensors: [{ id: A, celsius: -9.5 }], displays: [{}] }, flows);
    const mails = () => red.received(idOf(flows, MAIL)).map(({ payload }) => payload);
    await shows(rig, ['Freezer  -9.50°C', ' '.repeat(16)]);
    assert.deepEqual(mails(), []);
    await shows(rig, ['Freezer         ', 'HIGH     -9.50°C']);
    await until(async () => !(await rig.display()).backlight);
    await rig.sensor(A, { celsius: -19 });
    await shows(rig, ['Freezer -19.00°C', ' '.repeat(16)]);
    await until(async () => (await rig.display()).backlight);
    await until(() => mails().length >= 2);
    assert.deepEqual(mails(), [
      'Freezer is -9.5 °C, above the limit of -15 °C',
      'Freezer is -19 °C, back within its limits',
    ]);
  });
});
