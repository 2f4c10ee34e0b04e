// A display where i2c-bus doesn't load, so that perl or python3 sets the address.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { FULL, flows, shows } = require('../support/display-flows');
const { MODULES, violationsOf } = require('../support/modelled-lcd');
const { needs } = require('../support/needs');
const { whyNoInterpreters, withOnly, withoutAddon } = require('../support/no-addon');
const { whyNoRig } = require('../support/rig');
const { until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

function openDevices({ process: { pid } }) {
  const targets = fs.readdirSync(`/proc/${pid}/fd`).map((fd) => fs.readlinkSync(`/proc/${pid}/fd/${fd}`));
  return targets.filter((target) => target.endsWith('i2c-1')).length;
}

describe('a display where i2c-bus does not load', function () {
  this.timeout(60_000);
  needs(() => whyNoRig() ?? whyNoInterpreters());
  const bench = leanWorkbench();

  async function pi(scenario, display, programs, options) {
    const { env, started } = withoutAddon(bench.folder(), programs, options);
    return { ...(await bench.pi(scenario, flows(display), { env })), started };
  }

  for (const [programs, clockHz, name] of [
    [['perl', 'python3'], 100_000, 'common backpack'],
    [['python3'], 400_000, 'Grove RGB V4'],
  ]) {
    it(`is driven after one run of ${programs[0]}: "${name}" at ${clockHz / 1000} kHz`, async () => {
      const { rig, red, started } = await pi({ clockHz, displays: [MODULES[name]] }, MODULES[name], programs);
      assert.equal(await red.send('lcd', { payload: FULL }), null);
      const glass = await rig.display();
      assert.deepEqual([glass.text, glass.backlight, violationsOf(glass), started()], [FULL, true, [], [programs[0]]]);
      await until(() => openDevices(red) > 0);
      await red.deploy([]);
      await until(() => openDevices(red) === 0);
      assert.equal((await rig.display()).backlight, false);
    });
  }

  it('is searched for with one more run, and waited for with none', async () => {
    const { rig, red, started } = await pi({ displays: [{ connected: false }, { address: 0x3f }] }, {}, ['perl']);
    for (const payload of ['a', 'b', FULL])
      assert.match((await red.send('lcd', { payload })).message, /nothing at 0x27, but a device answers at 0x3F/);
    await rig.changeDisplay({ connected: true });
    await shows(rig, FULL);
    assert.deepEqual(started(), ['perl', 'perl']);
  });

  it('turns to python3 where perl is broken', async () => {
    const { red, started } = await pi({ displays: [{}] }, {}, ['python3'], { broken: ['perl'] });
    assert.deepEqual([await red.send('lcd', { payload: 'a' }), started()], [null, ['perl', 'python3']]);
  });

  for (const [code, scenario, programs] of [
    ['I2C_BUS_MISSING', { displays: [{}] }, []],
    ['I2C_OFF', {}, ['perl']],
    ['I2C_DENIED', { displays: [{}], denied: true }, ['perl']],
    ['I2C_SCL_LOW', { displays: [{}], heldLow: 'scl' }, ['perl']],
  ]) {
    it(`names ${code}`, async () => {
      const { red } = await pi(scenario, {}, programs);
      assert.equal((await red.send('lcd', { payload: 'a' })).code, code);
    });
  }

  it('is the only kind that starts a process', async () => {
    const { env, started } = withOnly(bench.folder(), ['perl']);
    const { red } = await bench.pi({ displays: [{}] }, flows(), { env });
    assert.deepEqual([await red.send('lcd', { payload: 'a' }), started()], [null, []]);
  });
});
