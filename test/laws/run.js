// Runs random histories against the laws, and prints the story of the first that fails.
// Usage: node test/laws/run.js FIRST_SEED COUNT [BUNDLE], where BUNDLE is another build's nodes/lib/runtime.js.
const path = require('node:path');
const { History } = require('./history');
const nodeRed = require('./node-red');
const { PARTIES } = require('./parties');
const { compile } = require('./pi');

async function main([first = 1, count = 100, bundle = path.join(__dirname, '../../nodes/lib/runtime.js')]) {
  const types = Object.keys(require(path.resolve(bundle)).nodeTypes);
  const parties = PARTIES.filter(({ type }) => !type || types.includes(type));
  await nodeRed.start(types);
  const loadPackage = compile(bundle);
  const result = { histories: 0, counts: {}, historiesThatBreak: {}, failures: [] };
  const add = (totals, name, number) => (totals[name] = (totals[name] ?? 0) + number);

  for (let seed = Number(first); result.histories < Number(count); seed++, result.histories++) {
    const history = new History(loadPackage, parties, seed);
    await history.run().catch((error) => history.laws.broken('no errors', error.stack));
    const { counts, violations } = history.laws;
    for (const [name, number] of Object.entries(counts)) add(result.counts, name, number);
    for (const law of new Set(violations.map((each) => each.law))) add(result.historiesThatBreak, law, 1);
    if (violations.length === 0) continue;
    const end = history.story.findLastIndex((line) => line.includes('BROKEN'));
    if (result.failures.length === 0) console.error(`Seed ${seed}:\n${history.story.slice(0, end + 1).join('\n')}`);
    const firstOfEach = violations.filter(
      ({ law }, index) => violations.findIndex((each) => each.law === law) === index,
    );
    result.failures.push(`${seed}: ${firstOfEach.map(({ law, text }) => `${law}: ${text.split('\n')[0]}`).join('; ')}`);
  }
  // Node-RED's own timers would keep the process alive.
  process.stdout.write(`${JSON.stringify(result, null, 2)}\n`, () => process.exit(result.failures.length > 0 ? 1 : 0));
}

// If the process ends because it has nothing left to wait for, a history has hung, and that is a failure too.
process.exitCode = 2;
main(process.argv.slice(2)).catch((error) => {
  console.error(error);
  process.exit(2);
});
