const { setTimeout: sleep } = require('node:timers/promises');

/** Retries `check` until it gives something other than false or undefined without throwing. */
async function until(check, patienceMs = 20_000) {
  const deadline = performance.now() + patienceMs;
  for (;;) {
    let failure;
    try {
      const result = await check();
      if (result !== false && result !== undefined) return result;
      failure = new Error(`Never came true: ${check}`);
    } catch (error) {
      failure = error;
    }
    if (performance.now() > deadline) throw failure;
    await sleep(40);
  }
}

/** Retries until the assertions in `check` hold. */
const eventually = (check, patienceMs) => until(async () => (await check(), true), patienceMs);

module.exports = { until, eventually, sleep };
