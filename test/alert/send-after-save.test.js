// Alerts are stored before they are sent.
const assert = require('node:assert/strict');
const { FakeClock } = require('../support/fake-clock');
const lib = require('../support/lib');

const { SendAfterSave } = lib('alert/send-after-save');

describe('the outbox', () => {
  const always = (pauseMs) => ({ save: async () => {}, pauseMs: () => pauseMs });

  /** Each item is `[when it comes, how long its save takes]`. Returns when each was delivered. */
  async function deliveries(...items) {
    const clock = new FakeClock();
    const [saveTimes, delivered] = [items.map(([, ms]) => ms), []];
    const save = () => clock.sleep(saveTimes.shift());
    const outbox = new SendAfterSave(clock, {
      save,
      deliver: (index) => (delivered[index] = clock.now()),
      pauseMs: () => 0,
    });
    items.forEach(([at], index) => clock.at(at, () => outbox.add(index)));
    await clock.advance(10_000);
    return delivered;
  }

  it('delivers each item once the save that began after it is done, and makes one save at a time', async () => {
    assert.deepEqual(await deliveries([0, 100], [50, 100], [120, 100]), [100, 200, 300]);
  });

  it('waits no more than a second for a disk that hangs after an earlier save', async () => {
    assert.deepEqual(await deliveries([0, 100], [50, 5000]), [100, 1050]);
  });

  it('delivers nothing unsaved, however long items keep coming during saves', async () => {
    const items = [0, 300, 700, 1100].map((at) => [at, 400]);
    assert.deepEqual(await deliveries(...items), [400, 800, 1200, 1600]);
  });

  it('does not take the end of a hung save for that of what came after it', async () => {
    assert.deepEqual(await deliveries([0, 1500], [1200, 100]), [1000, 1600]);
  });

  it('gives a later save its whole second', async () => {
    assert.deepEqual(await deliveries([0, 100], [900, 800]), [100, 1700]);
  });

  it('delivers a burst of hundreds whole, in order, and with no wait', async () => {
    const [clock, delivered] = [new FakeClock(), []];
    const outbox = new SendAfterSave(clock, { ...always(250), deliver: (item) => delivered.push(item) });
    const items = Array.from({ length: 250 }, (_, index) => index);
    for (const item of items) outbox.add(item);
    await clock.advance(10);
    assert.deepEqual(delivered, items);
  });

  it('lets what comes during its pause share one save, and holds nothing back after a quiet time', async () => {
    const [clock, delivered] = [new FakeClock(), []];
    const outbox = new SendAfterSave(clock, { ...always(250), deliver: () => delivered.push(clock.now()) });
    for (const at of [0, 10, 200, 260, 2000]) clock.at(at, () => outbox.add(at));
    await clock.advance(3000);
    assert.deepEqual(delivered, [0, 250, 250, 500, 2000]);
  });

  it('delivers a burst in its order, with each caller answered after what came before it', async () => {
    const [clock, events] = [new FakeClock(), []];
    const outbox = new SendAfterSave(clock, { ...always(0), deliver: (item) => events.push(item) });
    for (let item = 0; item < 25; item++) {
      outbox.add(item);
      if (item === 11) outbox.whenSent(() => events.push('answer'));
    }
    await clock.advance(0);
    assert.deepEqual(events, [...Array(25).keys()].toSpliced(12, 0, 'answer'));
  });
});
