// Times a full frame on every I2C module, and where there is no compiler.
const fs = require('node:fs');
const { flows } = require('../test/support/display-flows');
const { MODULES, violationsOf } = require('../test/support/modelled-lcd');
const { withoutAddon } = require('../test/support/no-addon');
const { temporaryFolder } = require('../test/support/node-red');
const { until } = require('../test/support/until');
const { onPi, printTable, repeat } = require('./tools');

const RUNS = 101;
const MAX_OVER_WIRE_MS = 4;
/** On a fast bus, an AiP31068 takes a write for each instruction of a frame. */
const MANY_WRITES = 34;
const CLOCKS = [100_000, 400_000];
// The other backlights can't be read either, and cost a frame the same as none.
const TIMED = ['common backpack', 'Adafruit backpack', 'Adafruit RGB plate', 'Grove RGB V4', 'Grove RGB V5'];

const fullFrame = (run) =>
  run % 2 ? ['abcdefghijklmnop', 'qrstuvwxyzabcdef'] : ['ABCDEFGHIJKLMNOP', 'QRSTUVWXYZABCDEF'];
const ms = (value) => `${value.toFixed(1)} ms`;
const kHz = (clockHz) => `${clockHz / 1000} kHz`;

/** Calls `use` with a way to time one frame. The wire time is the rig's count, of the frame and the check before it. */
function withFrames(module, clockHz, env, use) {
  return onPi({ clockHz, displays: [module] }, { flows: flows(module), env }, async ({ rig, red, inside }) => {
    await until(() => red.status('lcd')?.fill === 'green');
    await red.command('quiet', true);
    if ((await inside('hasAddon')) === Boolean(env)) throw new Error('The display went the wrong way to the bus.');
    const timeFrame = async (run) => {
      const before = (await rig.state()).i2c;
      const timing = await inside('show', 'lcd', [fullFrame(run)]);
      const after = (await rig.state()).i2c;
      const counts = ['bytes', 'transfers', 'wireMs'].map((key) => [key, after[key] - before[key]]);
      return { ...timing, ...Object.fromEntries(counts) };
    };
    return use(timeFrame, rig);
  });
}

const frames = (module, clockHz) =>
  withFrames(module, clockHz, undefined, async (timeFrame, rig) => ({
    ...(await repeat(RUNS, timeFrame)),
    violations: violationsOf(await rig.display()).reduce((sum, [, count]) => sum + count, 0),
  }));

/** The two take turns, so that changes in the machine's load fall on both. */
const withAndWithoutAddon = (module, clockHz, env) =>
  withFrames(module, clockHz, undefined, (timeAddon) =>
    withFrames(module, clockHz, env, (timePlain) =>
      repeat(RUNS, async (run) => ({ addonMs: (await timeAddon(run)).ms, ...(await timePlain(run)) })),
    ),
  );

async function modules(targets) {
  const bare = await onPi({ clockHz: 400_000, displays: [{}] }, { flows: [] }, ({ inside }) =>
    repeat(RUNS, () => inside('bareWrite', 0x27, 2, MANY_WRITES)),
  );
  const rows = [];
  let violations = 0;
  for (const name of TIMED) {
    for (const clockHz of CLOCKS) {
      const result = await frames(MODULES[name], clockHz);
      const { bytes, transfers, wireMs, stallMs } = result;
      const [what, overWireMs] = [`${name}, ${kHz(clockHz)}`, result.ms - wireMs];
      rows.push([name, kHz(clockHz), ms(result.ms), bytes, transfers, ms(wireMs), ms(overWireMs), ms(stallMs)]);
      // Each write has a fixed cost in Node and the kernel, so a frame of many is held against as many bare ones.
      if (transfers >= MANY_WRITES) targets.atMost(`Full frame ÷ bare writes: ${what}`, result.ms / bare.ms, 1.5);
      else targets.atMost(`Full frame − its wire time, ms: ${what}`, overWireMs, MAX_OVER_WIRE_MS);
      violations += result.violations;
    }
  }
  const bareName = "Bare writes, as many as an AiP31068's frame";
  rows.push([bareName, kHz(400_000), ms(bare.ms), 2 * MANY_WRITES, MANY_WRITES, '', '', ms(bare.stallMs)]);
  const headings = ['Module', 'Clock', 'Time', 'Bytes', 'Transfers', 'Wire time', 'Over wire time', 'Longest stall'];
  printTable('A full frame on each module', headings, rows);
  targets.atMost('Timing violations on every module at 100 and 400 kHz', violations, 0);
}

async function withoutCompiler(targets) {
  const rows = [];
  for (const [name, clockHz] of [
    ['common backpack', 100_000],
    ['Grove RGB V4', 400_000],
  ]) {
    for (const program of ['perl', 'python3']) {
      const folder = temporaryFolder();
      const plain = await withAndWithoutAddon(MODULES[name], clockHz, withoutAddon(folder, [program]).env);
      fs.rmSync(folder, { recursive: true });
      const [what, ratio] = [`${name}, ${kHz(clockHz)}, ${program}`, plain.ms / plain.addonMs];
      rows.push([what, ms(plain.ms), ms(plain.addonMs), ratio.toFixed(2), ms(plain.stallMs)]);
      targets.atMost(`No compiler ÷ i2c-bus: ${what}`, ratio, 1.2);
    }
  }
  printTable('A full frame with no compiler', ['Case', 'Time', 'With i2c-bus', '÷ i2c-bus', 'Longest stall'], rows);
}

module.exports = { MAX_OVER_WIRE_MS, fullFrame, modules, withoutCompiler };
