// Each kind of display module, through a real Node-RED and the rig's I2C device.
const assert = require('node:assert/strict');
const { FULL, flows, shows } = require('../support/display-flows');
const { MODULES, violationsOf } = require('../support/modelled-lcd');
const { needs } = require('../support/needs');
const { whyNoRig } = require('../support/rig');
const { until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const WHITE = [255, 255, 255];
const RED = [255, 0, 0];

describe('every module on the rig', function () {
  this.timeout(60_000);
  needs(whyNoRig);
  const bench = leanWorkbench();

  // Only one AiP31068 fits on a bus. Each backlight's own rules are tested on the fake clock.
  for (const [clockHz, native] of [
    [100_000, 'Waveshare RGB'],
    [400_000, 'Grove RGB V4'],
    [100_000, 'Waveshare, one colour'],
    [400_000, 'Grove RGB V5'],
  ]) {
    it(`drives and heals both of Adafruit's and "${native}" side by side at ${clockHz / 1000} kHz`, async () => {
      const modules = [{ chip: 'mcp23008', address: 0x21 }, { chip: 'mcp23017' }, MODULES[native]];
      const nodes = modules.flatMap((module, index) => [
        { id: `display${index}`, type: 'lcd1602-display', refreshSeconds: 0, ...module },
        { id: `lcd${index}`, type: 'lcd1602-out', display: `display${index}` },
      ]);
      const { rig, red } = await bench.pi({ clockHz, displays: modules }, nodes);
      const glasses = async () => (await rig.state()).i2c.displays;
      const seen = async () => (await glasses()).map((glass) => [glass.text, glass.backlight, violationsOf(glass)]);
      const errors = await Promise.all(modules.map((_, index) => red.send(`lcd${index}`, { payload: FULL })));
      assert.deepEqual([errors, await seen()], [Array(3).fill(null), Array(3).fill([FULL, true, []])]);

      await Promise.all(modules.map((_, index) => red.send(`lcd${index}`, { color: '#ff0000' })));
      const colours = async () => (await glasses()).map(({ colour }) => colour);
      const redWhereItCan = [WHITE, RED, native.includes('RGB') ? RED : WHITE];
      assert.deepEqual(await colours(), redWhereItCan);

      const change = async (what) => {
        for (const { address } of await glasses()) await rig.changeDisplay({ address, ...what });
      };
      const allAre = (fill) => until(() => modules.every((_, index) => red.status(`lcd${index}`).fill === fill));
      await change({ connected: false });
      await allAre('red');
      await change({ connected: true, powerCycle: true });
      await allAre('green');
      assert.deepEqual(await colours(), redWhereItCan);
      assert.deepEqual(await seen(), Array(3).fill([FULL, true, []]));

      await red.stop();
      const blank = FULL.map(() => ' '.repeat(16));
      assert.deepEqual(await seen(), Array(3).fill([blank, false, []]));
    });
  }

  it('neither writes to nor locks a module that it only looks for, and then shows a test pattern on it', async () => {
    const module = MODULES['DFRobot RGB V2'];
    const { rig, red } = await bench.pi({ displays: [module, { chip: 'mcp23017' }] }, flows());
    assert.match((await red.send('lcd', { payload: 'a' })).message, /answers at 0x20.*Adafruit/);
    assert.deepEqual((await (await fetch(`${red.url}/thermopanel/displays`)).json()).addresses, ['0x20']);
    const { bytes, displays } = (await rig.state()).i2c;
    // One byte was read from the plate by each of the two scans.
    assert.deepEqual([bytes, displays[0].locked], [2, false]);

    const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(module) };
    assert.equal((await fetch(`${red.url}/thermopanel/test-pattern`, request)).status, 200);
    const { text, colour } = await rig.display();
    assert.deepEqual([text[0].slice(0, 6), colour], ['A00 °C', [255, 255, 255]]);
  });

  it('runs a flow of release 1.0 with a PCF8574A at 0x3E', async () => {
    const saved = require('../fixtures/examples-1.0/02 - Text on the LCD.json');
    const display = { ...saved.find(({ type }) => type === 'lcd1602-display'), id: 'display', z: undefined };
    const { rig, red } = await bench.pi({ displays: [{ address: 0x3e }] }, flows({ ...display, address: '0x3E' }));
    await red.send('lcd', { payload: FULL });
    await shows(rig, FULL);
    assert.deepEqual([red.logged('error'), red.logged('warn')], [[], []]);
  });
});
