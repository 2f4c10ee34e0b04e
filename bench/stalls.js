// Measures how long the event loop is held up.
const { PerformanceObserver } = require('node:perf_hooks');
const { setTimeout: sleep } = require('node:timers/promises');

/**
 * Runs `work`, and adds to its result its time and two figures for the event loop.
 * `gapMs` is the longest wait of a 1 ms timer, whatever the cause.
 * `stallMs` is the longest that code kept the loop from turning, by computing or by a blocking call. It leaves out
 * garbage collection and the machine's own pauses, which give gaps of 30 ms in a Node-RED with nothing installed.
 */
async function timed(work) {
  const collections = [];
  const observer = new PerformanceObserver((list) => collections.push(...list.getEntries()));
  observer.observe({ entryTypes: ['gc'] });
  const mark = () => ({ at: performance.now(), idle: performance.nodeTiming.idleTime });
  const gaps = [];
  let last = mark();
  const ticker = setInterval(() => {
    const now = mark();
    if (gaps.length === 0 || now.at - last.at > 2) gaps.push({ from: last.at, to: now.at, idle: now.idle - last.idle });
    last = now;
  }, 1);

  await sleep(5);
  const startedAt = performance.now();
  const result = await work(startedAt);
  const ms = performance.now() - startedAt;
  await sleep(5);
  clearInterval(ticker);
  observer.disconnect();

  const collecting = ({ from, to }) =>
    collections
      .filter(({ startTime }) => startTime >= from && startTime < to)
      .reduce((sum, { duration }) => sum + duration, 0);
  const longest = (lengthOf) => gaps.reduce((most, gap) => Math.max(most, lengthOf(gap)), 0);
  return {
    ...result,
    ms,
    gapMs: longest(({ from, to }) => to - from),
    stallMs: longest((gap) => gap.to - gap.from - gap.idle - collecting(gap)),
  };
}

module.exports = { timed };
