// Runs histories from a test, in a process of their own, because Node-RED can be started only once in a process.
const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');

/** The environment variable SEED chooses other histories. */
async function holdTheLaws(first, count) {
  const firstSeed = 100_000 * Number(process.env.SEED ?? 0) + first;
  const { error, output, story } = await new Promise((resolve) =>
    execFile(process.execPath, [require.resolve('./run'), firstSeed, count], (error, output, story) =>
      resolve({ error, output, story }),
    ),
  );
  assert.equal(error, null, `${story}\n${output}`);
  // Histories in which nothing happens would keep every law.
  const { histories, counts } = JSON.parse(output);
  assert.ok(histories === count && counts.alarms > count, output);
  for (const name of ['allClears', 'phoneAlarms', 'heaterStarts', 'coolerStarts'])
    assert.ok(counts[name] > count / 2, output);
  // These are rare enough that a short run may lack one of them.
  const rare = ['oldNamesInUse', 'namesPassedOn', 'replacements', 'snoozes'].map((name) => counts[name]);
  assert.ok(Math.max(...rare) > 0 && Math.min(...rare) >= Math.floor(count / 50), output);
  // A short run may meet only one of the phone's two senders.
  if (count >= 100) for (const name of ['ntfyAlarms', 'outputAlarms']) assert.ok(counts[name] > count / 4, output);
}

module.exports = { holdTheLaws };
