// Fills a user folder with a past, through the package's own recorder.
const { DAY, HOUR, MINUTE, QuickFolder, Run } = require('./support');

/** `valueAt(probe, msAgo)` gives each reading, or null for a fault. */
async function storePast(userDir, probes, spanMs, valueAt, intervalMs = MINUTE) {
  const run = new Run(userDir, Date.now() - spanMs, QuickFolder);
  await run.history.loading;
  for (let ago = spanMs; ago > 0; ago -= intervalMs) {
    for (const probe of probes) {
      const value = valueAt(probe, ago);
      if (value === null) run.fail(probe);
      else run.read(Math.round(value * 16) / 16, { ...probe, interval: intervalMs / 1000 });
    }
    await run.pass(intervalMs);
  }
  await run.stop();
  return run;
}

/** 402 days with one reading and 13 faults each, which fill the list of excursions; then 8 days with every point. */
async function storeYear(userDir, probes) {
  const run = new Run(userDir, Date.now() - 410 * DAY, QuickFolder);
  await run.history.loading;
  const read = (probe) => run.read(-20 + Math.floor(32 * Math.random()) / 16, { ...probe, interval: 86_400 });
  for (let day = 0; day < 402; day++) {
    probes.forEach(read);
    const faulty = Array.from({ length: 13 }, (_, index) => probes[(day + index) % probes.length]);
    for (const probe of faulty) run.fail(probe);
    await run.pass(HOUR / 2);
    faulty.forEach(read);
    await run.pass(DAY - HOUR / 2);
  }
  for (let ms = 0; ms < 8 * DAY; ms += 5 * MINUTE) {
    probes.forEach(read);
    await run.pass(5 * MINUTE);
  }
  await run.stop();
}

/** A compressor's saw tooth from -20 to -18, a defrost to -6 eight hours ago, and a fault from 16 to 14 hours ago. */
function freezerAt(msAgo) {
  const minutes = msAgo / MINUTE;
  if (minutes > 14 * 60 && minutes < 16 * 60) return null;
  return Math.max(-20 + (minutes % 90) / 45, -6 - Math.abs(minutes - 8 * 60) / 2);
}

module.exports = { freezerAt, storePast, storeYear };
