const assert = require('node:assert/strict');
const { FakeClock } = require('../support/fake-clock');
const lib = require('../support/lib');

const { Outbox } = lib('alert/outbox');

describe('the outbox', () => {
  /** Each item is `[when it comes, how long its save takes]`. Returns when each was delivered. */
  async function deliveries(...items) {
    const clock = new FakeClock();
    const [saveTimes, delivered] = [items.map(([, ms]) => ms), []];
    const save = () => clock.sleep(saveTimes.shift());
    const outbox = new Outbox(clock, save, (index) => (delivered[index] = clock.now()));
    items.forEach(([at], index) => clock.at(at, () => outbox.add(index)));
    await clock.advance(10_000);
    return delivered;
  }

  it('delivers each item once the save that began after it is done, and makes one save at a time', async () => {
    assert.deepEqual(await deliveries([0, 100], [50, 100], [120, 100]), [100, 200, 300]);
  });

  it('waits no more than a second for a disk that hangs after an earlier save', async () => {
    assert.deepEqual(await deliveries([0, 100], [50, 5000]), [100, 1000]);
  });

  it('does not take the end of a hung save for that of what came after it', async () => {
    assert.deepEqual(await deliveries([0, 1500], [1200, 100]), [1000, 1600]);
  });

  it('gives a later save its whole second', async () => {
    assert.deepEqual(await deliveries([0, 100], [900, 800]), [100, 1700]);
  });
});
