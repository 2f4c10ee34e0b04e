// The thermostat's dialog, in a real browser.
const assert = require('node:assert/strict');
const { editorSuite, says } = require('../support/editor-suite');
const { eventually } = require('../support/until');

const [BEER, ROOM] = ['28-00000000000a', '28-00000000000b'];
const sensors = [
  { id: BEER, name: 'Beer' },
  { id: ROOM, name: 'Room' },
];
const FLOWS = [
  { id: 'in', type: 'ds18b20-in', source: 'simulated', sensors, interval: 2, wires: [['thermostat'], []] },
  { id: 'thermostat', type: 'ds18b20-thermostat', wires: [[], []] },
];

describe("the thermostat's dialog", function () {
  const { bench, open } = editorSuite(this);

  it('offers the probes, says where it will switch, and shows a target that a message has set', async () => {
    const red = await bench.nodeRed({ flows: FLOWS });
    const editor = await open(red);
    const { page } = editor;
    await eventually(() => assert.equal(red.status('thermostat').text, 'choose a sensor'));
    await editor.edit('thermostat');
    const offered = () =>
      page.locator('#thermopanel-thermostat-probes option').evaluateAll((all) => all.map(({ value }) => value));
    await eventually(async () => assert.deepEqual(await offered(), ['Beer', 'Room']));
    await page.getByLabel('Sensor', { exact: true }).fill('Beer');
    await page.getByLabel('Target', { exact: true }).fill('60 °C');
    await says(
      page.locator('#thermopanel-thermostat-band'),
      /^Heats from below 59\.5\s°C up to 60\s°C\. Cools .* 60\.5\s°C/,
    );
    await editor.done();
    await editor.deploy();
    await eventually(() => assert.equal(red.status('thermostat').text, 'sim: would heat'));

    await red.send('thermostat', { target: 55 });
    await editor.edit('thermostat');
    await says(page.locator('#thermopanel-thermostat-message-target'), /set the target to 55 °C/);
  });
});
