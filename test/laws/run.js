// node test/laws/run.js FIRST_SEED COUNT [BUNDLE]: random histories against the laws. BUNDLE is another build's runtime.js.
const path = require('node:path');
const { History } = require('./history');
const nodeRed = require('./node-red-here');
const { compile } = require('./pi');

async function main([first = 1, count = 100, bundle = path.join(__dirname, '../../nodes/lib/runtime.js')]) {
  await nodeRed.start();
  const compiled = compile(bundle);
  const result = { histories: 0, alarms: 0, allClears: 0, checks: 0, failures: [] };
  for (let seed = Number(first); result.histories < Number(count); seed++, result.histories++) {
    const history = new History(compiled, seed);
    await history.run().catch((error) => {
      if (result.failures.length === 0) console.error(`Seed ${seed}:\n${history.story.join('\n')}\n${error.stack}`);
      result.failures.push(`${seed}: ${error.message.split('\n')[0]}`);
    });
    for (const [name, number] of Object.entries(history.laws.counts)) result[name] += number;
  }
  console.log(JSON.stringify(result, null, 2));
  // Node-RED's own timers would keep the process.
  process.stdout.write('', () => process.exit(result.failures.length > 0 ? 1 : 0));
}

// Ending for want of anything to wait for is a failure too.
process.exitCode = 2;
main(process.argv.slice(2)).catch((error) => {
  console.error(error);
  process.exit(2);
});
