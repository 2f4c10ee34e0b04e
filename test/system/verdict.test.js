// The verdict on a modelled Pi, in the sidebar and on the dashboard of example 09.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { addDashboard } = require('../support/dashboard');
const { editorSuite, lists, press, says } = require('../support/editor-suite');
const { example } = require('../support/examples');
const { needs } = require('../support/needs');
const { sink } = require('../support/node-red');
const { Ntfy } = require('../support/ntfy');
const { sensorId, whyNoRig } = require('../support/rig');
const { eventually, until } = require('../support/until');

const FREEZER = sensorId(1);
const PI = { sensors: [{ id: FREEZER, celsius: -18 }] };
const probes = (id, to, more) => ({
  id,
  type: 'ds18b20-in',
  interval: 1,
  sensors: [{ id: FREEZER, name: 'Freezer' }],
  wires: [to, []],
  ...more,
});
const alert = (to = []) => ({ id: 'alert', type: 'ds18b20-alert', high: '-15 °C', wires: [to] });
const phoneAt = ({ url }) => ({ id: 'phone', type: 'ds18b20-notify', server: url, credentials: { topic: 'kitchen' } });

/** Runs in the page: the contrast of an element's text with its own background, as WCAG defines it. */
function contrastOf(element) {
  const { color, backgroundColor } = element.ownerDocument.defaultView.getComputedStyle(element);
  const [dark, light] = [color, backgroundColor]
    .map((rgb) => rgb.match(/\d+/g).map((part) => part / 255))
    .map((parts) => parts.map((part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4)))
    .map(([red, green, blue]) => 0.2126 * red + 0.7152 * green + 0.0722 * blue)
    .sort((a, b) => a - b);
  return (light + 0.05) / (dark + 0.05);
}

describe('the verdict in a browser', function () {
  needs(whyNoRig);
  const { bench, open } = editorSuite(this);

  async function sidebarOf(red) {
    const editor = await open(red);
    await editor.showSidebar();
    return { editor, banner: editor.page.locator('.thermopanel-verdict') };
  }

  it('is the same on the dashboard and in the sidebar, and green only while all is well', async () => {
    const userDir = bench.folder();
    addDashboard(userDir);
    const ntfy = bench.own(await Ntfy.start());
    const dashboard = example(9, { set: { inject: { repeat: '1' } } });
    const withDashboard = (...nodes) => [
      ...dashboard,
      ...nodes.map((node) => ({ z: dashboard[0].id, x: 99, y: 400, ...node })),
    ];
    const { red, rig } = await bench.pi(PI, withDashboard(probes('in', [])), { userDir });
    const { editor, banner } = await sidebarOf(red);
    const { page } = await open(red, { viewport: { width: 360, height: 740 } });
    await page.goto(`${red.url}/dashboard`);
    async function shows(kind, text) {
      await says(page.locator(`.verdict-${kind}`), text);
      const contrast = await page.locator('.verdict').evaluate(contrastOf);
      assert.ok(contrast >= 4.5, `${kind}: ${contrast}`);
      if (kind !== 'unknown') await says(banner, text);
    }
    await shows('problem', /^No probe has a limit/);
    await says(page.locator('.temperatures'), /not watched/);
    await rig.sensor(FREEZER, { fault: 'unplugged' });
    await shows('problem', /^Freezer has a sensor fault/);
    await rig.sensor(FREEZER, { fault: null });
    await says(banner, /^No probe has a limit/);

    ntfy.fault = 'down';
    await red.deploy(withDashboard(probes('in', ['alert']), alert(['phone']), phoneAt(ntfy)));
    await shows('problem', /^Phone node: Delivery to the phone is failing/);
    await says(editor.card('Freezer'), /no phone\. Delivery to the phone is failing/);
    const old = bench.own(await Ntfy.start({ sequenceIds: false }));
    await red.deploy(withDashboard(probes('in', ['alert']), alert(['phone']), { ...phoneAt(old), downAfter: '1 h' }));
    await says(editor.section('Problems'), /2\.16/);
    await says(editor.card('Freezer'), /Alarms reach a phone\./);

    await red.deploy(withDashboard(probes('in', ['alert']), alert()));
    await shows('ok', /^All is well: Freezer -18 °C$/);
    await rig.sensor(FREEZER, { celsius: -5 });
    await shows('alarm', /^Freezer is -5 °C, above the limit of -15 °C$/);
    await says(editor.page.locator('.thermopanel-in-alarm'), /^Freezer is -5/);
    await says(page.locator('.temperatures'), /Freezer\s+-5\.0 °C/);
    // A Pi that hangs keeps its connections open.
    red.process.kill('SIGSTOP');
    await page.waitForSelector('.verdict-unknown');
    await shows('unknown', /^No news from the Pi/);
  });

  it('finds a value that the alert node has not seen, and flows that a missing type has stopped', async () => {
    const flows = [probes('often', [], { unit: 'F' }), probes('on-request', ['alert'], { interval: 0 }), alert()];
    const { red, rig } = await bench.pi(PI, flows);
    const { editor, banner } = await sidebarOf(red);
    await says(banner, /^No reading of Freezer has reached its alert node/);
    await red.send('on-request');
    await says(editor.card('Freezer'), /°F\s+ok/);
    await rig.sensor(FREEZER, { celsius: -2 });
    await says(editor.card('Freezer'), /28\.40 °F\s+high, no alarm yet[^]*only an older reading/);
    await says(banner, /^Freezer is -2 °C, above the limit of -15 °C, and its alert node has only an older reading/);

    // `red.deploy` would wait for the flows to start.
    const deployed = await (await fetch(`${red.url}/flows`)).json();
    await fetch(`${red.url}/flows`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify([
        ...deployed,
        { id: 'stranger', type: 'not-installed', z: 'tab', x: 99, y: 400, wires: [] },
      ]),
    });
    await says(editor.section('Problems'), /stopped the flows.*lacks not-installed\. Install/);
    for (const name of ['Sensors', 'Displays']) await lists(editor.section(name), []);
    await red.deploy(flows);
    await lists(editor.section('Problems'), []);
  });

  it('counts a folder that refuses a write, and a restart then leaves the heater off until Reset', async () => {
    const userDir = bench.folder();
    const ntfy = bench.own(await Ntfy.start());
    const flows = [
      probes('in', ['alert', 'thermostat']),
      alert(['phone']),
      phoneAt(ntfy),
      { id: 'thermostat', type: 'ds18b20-thermostat', name: 'Mat', target: '5 °C', wires: [['heater'], []] },
      sink('heater'),
    ];
    const first = await bench.pi(PI, [], { userDir });
    await first.red.deploy(flows);
    const file = path.join(userDir, 'thermopanel', 'thermostats', 'thermostat.json');
    await until(() => first.red.received('heater').at(-1)?.payload === true && fs.existsSync(file));
    // Writing to this device fails as it does on a full disk.
    fs.symlinkSync('/dev/full', `${file}.new`);
    await first.red.send('thermostat', { enabled: false });
    const { editor: before, banner } = await sidebarOf(first.red);
    await says(banner, /^Nothing can be stored in .*ENOSPC/);
    await says(before.section('Thermostats'), /disabled[^]*Its faults reach a phone\./);
    const told = (pattern) => ntfy.delivered.filter(({ message }) => pattern.test(message)).length;
    await eventually(() => assert.equal(told(/Nothing can be stored/), 1));
    await first.red.stop();
    fs.rmSync(`${file}.new`);
    fs.writeFileSync(`${file}.new`, '');

    const red = await bench.nodeRed({ rig: first.rig, userDir });
    const { editor } = await sidebarOf(red);
    await says(editor.section('Thermostats'), /-18\.00 °C\s+fault[^]*The heater is held off/);
    await until(() => told(/Mat has a fault\. The heater is held off/) === 1);
    assert.deepEqual([...new Set(red.received('heater').map(({ payload }) => payload))], [false]);
    await press(editor.section('Thermostats'), 'Reset');
    await until(() => red.received('heater').at(-1).payload === true);
    await says(editor.page.locator('.thermopanel-all-well'), /^All is well/);
    assert.equal(told(/Nothing can be stored/), 1);
  });
});
