// The thermostat's dialog and its card, in a real browser.
const assert = require('node:assert/strict');
const { editorSuite, press, says } = require('../support/editor-suite');
const { sink } = require('../support/node-red');
const { eventually } = require('../support/until');

const [BEER, ROOM, ELSEWHERE] = ['28-00000000000a', '28-00000000000b', '28-00000000000c'];
const probes = (id, sensors, to) => ({
  id,
  type: 'ds18b20-in',
  source: 'simulated',
  sensors,
  interval: 2,
  wires: [to],
});
const FLOWS = [
  probes(
    'in',
    [
      { id: BEER, name: 'Beer' },
      { id: ROOM, name: 'Room' },
    ],
    ['thermostat'],
  ),
  { id: 'thermostat', type: 'ds18b20-thermostat', wires: [['heater'], []] },
  sink('heater'),
  probes('unwired', [{ id: ELSEWHERE, name: 'Attic' }], []),
];

describe("the thermostat's dialog", function () {
  const { bench, open } = editorSuite(this);

  it('doubts what can not work, fills in payloads, and shows and drops what messages have set', async () => {
    const red = await bench.nodeRed({ flows: FLOWS });
    const editor = await open(red);
    const { page } = editor;
    const part = (name) => page.locator(`#thermopanel-thermostat-${name}`);
    const input = (label) => page.getByLabel(label, { exact: true });
    await eventually(() => assert.equal(red.status('thermostat').text, 'choose a sensor'));
    await editor.edit('thermostat');
    const offered = () => part('probes option').evaluateAll((all) => all.map(({ value }) => value));
    await eventually(async () => assert.deepEqual(await offered(), ['Beer', 'Room']));
    await says(part('sensor'), /stays off until you choose one: Beer, Room/);
    await input('Sensor').fill('Bear');
    await says(part('sensor'), /No probe that is wired to it is called "Bear"/);
    await input('Target').fill('190 °C');
    await says(part('range'), /can't measure that/);
    await input('Sensor').fill('Beer');
    await input('Target').fill('60 °C');
    await says(part('band'), /^Heats from below 59\.5\s°C up to 60\s°C\.$/);
    assert.deepEqual([await part('sensor').isVisible(), await part('range').isVisible()], [false, false]);

    await page.locator('.thermopanel-form').getByText('More settings', { exact: true }).click();
    await input('Highest target').fill('50 °C');
    await says(page.locator('.thermopanel-form'), /"Target" is above the highest target, 50 °C/);
    await input('Highest target').fill('');
    await input('Switches').selectOption('zigbee');
    await input('Swap on and off').check();
    await says(part('swapped'), /sends {"state":"ON"} whenever an output should be off/);
    await input('Swap on and off').uncheck();
    await editor.done();
    await editor.deploy();
    await eventually(() => assert.equal(red.status('thermostat').text, 'sim: would heat'));
    assert.equal(red.received('heater').at(-1).payload, '{"state":"OFF"}');
    const { heatDelay, noProgressAfter } = await editor.saved('thermostat');
    assert.ok(!heatDelay && !noProgressAfter, 'a saved flow gets no new guard by being opened');

    await red.send('thermostat', { target: 55, enabled: false });
    await editor.edit('thermostat');
    await says(part('by-message'), /set the target to 55 °C.*switched the thermostat off/);
    await says(part('band'), /up to 55\s°C/);
    await press(part('by-message'), 'Drop that now');
    await says(part('band'), /up to 60\s°C/);
    assert.deepEqual([await part('by-message').isVisible(), red.status('thermostat').text], [false, 'sim: would heat']);
  });

  it('gives a new node its guards, and the card warns of wiring and resets a heater that is held off', async () => {
    const settings = { target: 26, noProgressAfter: 1, noProgress: 'off' };
    const red = await bench.nodeRed({
      flows: [
        { id: 'thermostat', type: 'ds18b20-thermostat', ...settings, wires: [['function'], []] },
        { id: 'function', type: 'function', func: 'return null;', outputs: 1, wires: [['plug']] },
        { id: 'plug', type: 'exec', command: 'true', wires: [[], [], []] },
      ],
    });
    const editor = await open(red);
    await editor.showSidebar();
    const card = editor.section('Thermostats');
    await red.send('thermostat', { topic: 'Tank', payload: 20 });
    await says(card, /The heater is held off[^]*can't cross the function node/);
    await red.send('thermostat', { topic: 'Tank', payload: 26 });
    await press(card, 'Reset');
    await says(card, /Near enough to 26/);

    await editor.addFromPalette('ds18b20-thermostat', 300, 300);
    await eventually(async () => assert.equal((await editor.idsOf('ds18b20-thermostat')).length, 2));
    const { heatDelay, noProgressAfter, noProgress } = (await editor.flows()).findLast(({ type }) =>
      /thermostat/.test(type),
    );
    assert.deepEqual([heatDelay, noProgressAfter, noProgress], ['1 min', '2 h', 'alarm']);
  });
});
