const assert = require('node:assert/strict');
const { onFakeBus } = require('../support/monitored');
const { sensorId } = require('../support/rig');

const FAST = sensorId(99);
const onBus2 = (count, more) =>
  Array.from({ length: count }, (_, index) => ({ id: sensorId(index + 1), bus: 2, ...more }));
const readingsOf = (node, id) => node.readings.filter(({ topic }) => topic === id);
const timesOf = (node, id) => node.times().filter((_, index) => node.readings[index].topic === id);
const intervalsOf = (node, id) => [...new Set(readingsOf(node, id).map(({ sensor }) => sensor.interval))];

describe('a node with two buses', () => {
  for (const emit of ['each', 'sweep']) {
    it(`reads one on time while four sensors hang on the other (emit ${emit})`, async () => {
      const { clock, monitor } = onFakeBus([{ id: FAST }, ...onBus2(4, { always: 'hang' })]);
      const node = monitor({ interval: 6, emit });
      await clock.advance(20_000);
      assert.deepEqual(timesOf(node, FAST), [760, 6760, 12_760, 18_760]);
      assert.deepEqual(
        node.sweeps,
        node.readings.map((reading) => [reading]),
      );
      assert.deepEqual([intervalsOf(node, FAST), node.warnings], [[6], []]);
    });
  }

  it('waits at most 1.7 s for a thread that hung reads on other buses hold', async () => {
    const hung = [2, 3, 4].map((bus) => ({ id: sensorId(bus), bus, always: 'hang' }));
    const { clock, port, monitor } = onFakeBus([...hung, { id: FAST }]);
    const node = monitor();
    await clock.advance(3000);
    assert.deepEqual([node.times(), port.mostBlocked], [[2460], 3]);
  });

  it('gives each bus its own pace', async () => {
    const { clock, monitor } = onFakeBus([{ id: FAST }, ...onBus2(4)]);
    const node = monitor({ interval: 2 });
    await clock.advance(7900);
    assert.deepEqual([timesOf(node, FAST), intervalsOf(node, FAST)], [[760, 2760, 4760, 6760], [2]]);
    assert.deepEqual([timesOf(node, sensorId(1)), intervalsOf(node, sensorId(1))], [[760, 4760], [4]]);
  });

  it('keeps them in step where a sweep is one message', async () => {
    const { clock, monitor } = onFakeBus([{ id: FAST }, ...onBus2(4)]);
    const node = monitor({ interval: 2, emit: 'sweep' });
    await clock.advance(7900);
    const order = [1, 2, 3, 4, 99].map((number) => sensorId(number));
    assert.deepEqual(
      node.sweeps.map((readings) => readings.map(({ topic }) => topic)),
      [order, order],
    );
    assert.deepEqual(timesOf(node, FAST), [760, 4760]);
    assert.deepEqual(new Set(node.sweeps.flat().map(({ sensor }) => sensor.interval)), new Set([4]));
  });

  it('loses no reading that a hung bus gives late', async () => {
    const { clock, monitor } = onFakeBus([{ id: FAST }, ...onBus2(2, { always: 'hang' }), { id: sensorId(5), bus: 2 }]);
    const node = monitor({ interval: 6, emit: 'sweep' });
    await clock.advance(11_900);
    assert.deepEqual(
      node.sweeps.map((readings) => readings.map(({ topic }) => topic)),
      [[FAST], [FAST], [sensorId(5)]],
    );
  });

  it('is done with a request when all its buses are, and serves the next meanwhile', async () => {
    const { clock, monitor } = onFakeBus([{ id: FAST }, ...onBus2(4)]);
    const node = monitor({ interval: 0 });
    const done = [];
    const ask = (context, only) => node.real.request({ context, only, done: () => done.push([context, clock.now()]) });
    ask('all');
    await clock.advance(1000);
    ask('fast', [FAST]);
    await clock.advance(5000);
    assert.deepEqual(done, [
      ['fast', 1760],
      ['all', 3040],
    ]);
    assert.deepEqual(
      node.sweeps.map(({ length }) => length),
      [1, 5],
    );
  });

  it('lets at most 1,000 requests wait for a busy bus', async () => {
    const { clock, monitor } = onFakeBus(onBus2(4));
    const node = monitor({ interval: 0 });
    const codes = [];
    for (const count of [1, 600, 400, 1]) {
      for (let n = 0; n < count; n++) node.real.request({ done: (error) => codes.push(error?.code) });
      await clock.advance(100);
    }
    await clock.advance(7000);
    assert.deepEqual([codes.length, codes.filter(Boolean)], [1002, ['TOO_MANY_REQUESTS']]);
  });
});

describe('the wait for a hung read', () => {
  it('is not taken for the pace of the bus', async () => {
    const { clock, monitor } = onFakeBus([{ id: sensorId(1), always: 'hang' }, { id: FAST }]);
    const node = monitor({ interval: 2 });
    await clock.advance(12_000);
    assert.deepEqual([intervalsOf(node, FAST), node.warnings], [[2], []]);
  });

  it('does not hide a bus that is too slow without it', async () => {
    const { clock, monitor } = onFakeBus([{ id: FAST, bus: 2, always: 'hang' }, ...onBus2(4)]);
    const node = monitor({ interval: 2 });
    await clock.advance(20_000);
    assert.match(node.warnings.join(), /^A sweep takes 3\.1 s/);
  });
});
