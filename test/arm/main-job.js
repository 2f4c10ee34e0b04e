// The packed package on emulated ARM processors: probes on the display, and an alarm (see README.md).
// Its name has no ".test", so that `npm test` leaves it out.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const path = require('node:path');
const { violationsOf } = require('../support/modelled-lcd');
const { needs } = require('../support/needs');
const { sink } = require('../support/node-red');
const { installPacked } = require('../support/packed');
const { whyNoRig } = require('../support/rig');
const { eventually } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

/** Each processor, with the name that Node gives it. */
const PROCESSORS = { armv7l: 'arm', arm64: 'arm64' };
const PATIENCE_MS = 120_000;

const FREEZER = { id: '28-000005faee71', name: 'Freezer' };
const FRIDGE = { id: '28-02199245e07b', name: 'Fridge' };
const FLOWS = [
  { id: 'in', type: 'ds18b20-in', sensors: [FREEZER, FRIDGE], interval: 3, wires: [['lcd', 'alert'], ['lcd']] },
  { id: 'alert', type: 'ds18b20-alert', high: 8, delay: 0, wires: [['alerts']] },
  { id: 'lcd', type: 'lcd1602-out' },
  sink('alerts'),
];

describe('the packed package on emulated ARM', function () {
  this.timeout(15 * 60_000);
  this.slow(0);
  needs(whyNoRig);
  const bench = leanWorkbench();

  for (const [processor, arch] of Object.entries(PROCESSORS)) {
    it(`shows two probes and raises an alarm on ${processor}`, async () => {
      // The first run downloads the emulator and Node for this processor.
      const where = [processor, 'sh', '-c', 'command -v node'];
      const node = execFileSync(path.join(__dirname, 'run'), where, { encoding: 'utf8' }).trim();
      // An addon that is built here would be for this machine's processor, so perl stands in for it.
      const userDir = bench.folder();
      installPacked(userDir, '--omit=optional');
      const sensors = [
        { id: FREEZER.id, celsius: -18.0625 },
        { id: FRIDGE.id, celsius: 4.5 },
      ];
      const rig = await bench.rig({ sensors, displays: [{}] });
      const red = await bench.nodeRed({
        flows: FLOWS,
        userDir,
        settings: { nodesDir: [] },
        patienceMs: 10 * 60_000,
        // The folder that nsenter opens lies outside the rig's mounts, and an emulated getcwd can fail there.
        rig: { wrap: ([, ...args], cwd) => rig.wrap(['env', '-C', cwd, node, ...args], cwd) },
      });
      assert.match(red.log, new RegExp(`Linux \\S+ ${arch} LE`));

      const shows = (rows) => eventually(async () => assert.deepEqual(await rig.text(), rows), PATIENCE_MS);
      await shows(['Freezer -18.06°C', 'Fridge    4.50°C']);
      assert.deepEqual(
        red.received('alerts').filter(({ alert }) => alert.state !== 'ok'),
        [],
      );
      await rig.sensor(FRIDGE.id, { celsius: 9.25 });
      await shows(['Freezer -18.06°C', 'Fridge    9.25°C']);
      await eventually(() => {
        const { topic, alert } = red.received('alerts').at(-1);
        assert.deepEqual([topic, alert.state], ['Fridge', 'high']);
      }, PATIENCE_MS);
      assert.deepEqual([violationsOf(await rig.display()), red.logged('error')], [[], []]);

      await red.stop();
      assert.equal((await rig.display()).backlight, false);
    });
  }
});
