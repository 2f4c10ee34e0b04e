const assert = require('node:assert/strict');
const lib = require('../support/lib');
const { onFakeBus } = require('../support/monitored');
const { sensorId } = require('../support/rig');
const { ds18b20 } = require('../support/scratchpads');

const { threadsToSpare } = lib('onewire/blocking-calls');
const { Survey } = lib('onewire/survey');

const [A, B, C, D, E] = [1, 2, 3, 4, 5].map((number) => sensorId(number));

describe('a bus', () => {
  it('shares conversions between nodes', async () => {
    const { clock, port, monitor } = onFakeBus([{ id: A }, { id: B }]);
    const first = monitor();
    await clock.advance(300);
    const second = monitor();
    await clock.advance(5000);
    assert.deepEqual(
      [first.values(), second.values(), port.reads],
      [
        [20, 20],
        [20, 20],
        [A, B],
      ],
    );
  });

  it('runs buses side by side, on all threads but one', async () => {
    const { clock, port, monitor } = onFakeBus([A, B, C, D].map((id, index) => ({ id, bus: index + 1 })));
    const node = monitor();
    await clock.advance(5000);
    assert.deepEqual(node.times(), [760, 760, 760, 1520]);
    assert.equal(port.mostBlocked, 3);
    assert.deepEqual([undefined, '8', '1', 'x'].map(threadsToSpare), [3, 7, 0, 0]);
  });

  it('converts in bulk, reads also those nobody asked for, and reads family 42 on its own', async () => {
    const other = sensorId(9, '42');
    const { clock, port, monitor } = onFakeBus([{ id: A }, { id: B }, { id: C }, { id: other }]);
    port.access = 'permitted';
    const node = monitor({ onlyListed: true, sensors: [{ id: other }, { id: A }, { id: B }] });
    await clock.advance(5000);
    assert.deepEqual([port.triggers, port.reads, node.times()], [1, [A, B, C, other], [760, 770, 1540]]);
  });

  for (const [access, failingTriggers] of [
    ['permitted', 0],
    ['permitted', 9],
    ['denied', 0],
  ]) {
    it(`distrusts results that were already pending (${access}, ${failingTriggers} triggers fail)`, async () => {
      const { clock, port, monitor } = onFakeBus([A, B, C].map((id) => ({ id, held: ds18b20(-40), isUnread: true })));
      Object.assign(port, { access, failingTriggers });
      const node = monitor();
      await clock.advance(9000);
      assert.deepEqual(node.values(), [20, 20, 20]);
    });
  }

  it("waits out another program's bulk conversion", async () => {
    const { clock, port, monitor } = onFakeBus([{ id: A }]);
    port.converting.add(1);
    clock.at(500, () => port.converting.clear());
    const node = monitor();
    await clock.advance(5000);
    assert.deepEqual(node.states(A), ['ok']);
  });

  it('spends one thread, once, on a hung read, and drops its late answer', async () => {
    const { clock, port, monitor } = onFakeBus([{ id: A, answers: ['hang'] }, { id: B }]);
    const node = monitor();
    await clock.advance(29_000);
    assert.deepEqual([port.reads, port.blocked, node.times()], [[A, B, B, B], 1, [5760, 10_760, 20_760]]);
    port.sensor(A).release();
    await clock.advance(5000);
    assert.deepEqual(node.states(A), ['timeout', 'ok']);
    assert.deepEqual(new Set(node.values()), new Set([20]));
  });

  for (const stallMs of [6000, 16_000]) {
    it(`holds a stall of ${stallMs} ms during a read against no probe, and still reports one that hangs`, async () => {
      const { clock, port, monitor } = onFakeBus([{ id: A }]);
      const node = monitor({ interval: 1 });
      await clock.advance(2300);
      // As in Node.js, timers that fell due during the stall fire before the read's result is seen.
      port.sensor(A).tunedMs = stallMs + 500;
      await clock.advance(800);
      port.sensor(A).tunedMs = undefined;
      clock.time += stallMs;
      await clock.advance(5000);
      assert.deepEqual([node.states(A), node.warnings], [['ok'], []]);
      port.sensor(A).always = 'hang';
      await clock.advance(7000);
      assert.deepEqual(node.states(A), ['ok', 'timeout']);
    });
  }

  it('still times a hung read out for the node that comes after a redeploy', async () => {
    const { clock, monitor } = onFakeBus([{ id: A, answers: ['hang'] }, { id: B }]);
    const old = monitor();
    await clock.advance(2000);
    old.real.stop();
    const node = monitor();
    await clock.advance(4000);
    assert.deepEqual([node.states(A), node.values()], [['timeout'], [20]]);
  });

  it('reads on, and keeps the last thread free, when hung reads hold all the others', async () => {
    const { clock, port, monitor } = onFakeBus([...[A, B, C, D].map((id) => ({ id, always: 'hang' })), { id: E }]);
    const node = monitor({ interval: 30 });
    await clock.advance(35_000);
    assert.deepEqual([node.values(), port.mostBlocked, port.threadlessReads], [[20, 20], 3, 3]);
  });
});

describe('a survey', () => {
  it('answers at once, fills in values as they come, and stops reading when nobody looks', async () => {
    const { clock, port, buses } = onFakeBus(Array.from({ length: 20 }, (_, index) => ({ id: sensorId(index + 1) })));
    const survey = new Survey(buses, clock);
    assert.equal((await survey.look()).sensors[0].celsius, null);
    await clock.advance(1000);
    assert.deepEqual((await survey.look()).sensors[0], { id: A, bus: 1, model: 'DS18B20', state: 'ok', celsius: 20 });
    await clock.advance(60_000);
    assert.equal(port.reads.length, 6);
    assert.equal((await survey.look()).sensors[0].celsius, null);
  });
});
