const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');

/** Runs histories in a process of their own, as Node-RED can be started only once in each. SEED chooses others. */
async function holdTheLaws(first, count) {
  const firstSeed = 100_000 * Number(process.env.SEED ?? 0) + first;
  const { error, output, story } = await new Promise((resolve) =>
    execFile(process.execPath, [require.resolve('./run'), firstSeed, count], (error, output, story) =>
      resolve({ error, output, story }),
    ),
  );
  assert.equal(error?.code, undefined, `${story}\n${output}`);
  const result = JSON.parse(output);
  assert.ok(result.histories === count && result.alarms > count && result.allClears > count / 2, output);
}

module.exports = { holdTheLaws };
