const assert = require('node:assert/strict');
const { onFakeBus } = require('../support/monitored');
const { sensorId } = require('../support/rig');
const { ds18b20 } = require('../support/scratchpads');

const [A, B] = [1, 2].map((number) => sensorId(number));
const valuesOf = (node, id) => node.readings.filter(({ topic }) => topic === id).map(({ payload }) => payload);

for (const access of ['denied', 'permitted']) {
  describe(`no old or wild value is sent (bulk reading ${access})`, () => {
    /** One healthy sweep is over, and the next starts at 10 s. */
    async function running(sensor, config) {
      const bench = onFakeBus([
        { id: A, ...sensor },
        { id: B, bits: sensor.bits },
      ]);
      bench.port.access = access;
      const node = bench.monitor(config);
      await bench.clock.advance(9000);
      return { ...bench, node, a: bench.port.sensor(A) };
    }

    it('whenever a cut wire is mended', async () => {
      for (let mendAt = 10_900; mendAt < 22_000; mendAt += 100) {
        const { clock, node, a } = await running({ celsius: -18 });
        Object.assign(a, { isCut: true, celsius: -15 });
        clock.at(mendAt, () => (a.isCut = false));
        await clock.advance(30_000);
        assert.deepEqual(new Set(valuesOf(node, A).slice(1)), new Set([-15]), `mended at ${mendAt}`);
      }
    });

    it('by a sensor whose wire failed with that of another', async () => {
      const { clock, port, node } = await running({});
      for (const sensor of port.sensors) Object.assign(sensor, { isCut: true, celsius: 22 });
      clock.at(10_765, () => port.sensors.forEach((sensor) => (sensor.isCut = false)));
      await clock.advance(9000);
      assert.deepEqual(node.values(), [20, 20, 22, 22]);
    });

    it('after a loss of power has raised the resolution behind the driver', async () => {
      const { clock, port, node, a } = await running({ bits: 9 });
      Object.assign(a, { bits: 12, held: ds18b20(85, { byte6: 0x0c }) });
      for (const celsius of [21, 22, 23]) {
        a.celsius = celsius;
        await clock.advance(10_000);
      }
      assert.deepEqual([valuesOf(node, A), node.states(A), port.sensor(B).rechecks], [[20, 21, 22, 23], ['ok'], 0]);
    });

    it('where the driver was too quick before the start', async () => {
      const { node } = await running({ driverBits: 9, held: ds18b20(19) });
      assert.deepEqual(valuesOf(node, A), [20]);
    });

    it('and a driver that was tuned to be quick costs one conversion, once', async () => {
      const { clock, port, monitor } = onFakeBus([A, B].map((id) => ({ id, tunedMs: 300 })));
      port.access = access;
      const node = monitor();
      await clock.advance(29_000);
      assert.deepEqual([node.values().length, port.sensor(A).conversions], [6, 4]);
    });

    it('when a boiler browns out', async () => {
      const { clock, node, a } = await running({ celsius: 86.5, byte6: 8 });
      a.always = ds18b20(85, { byte6: 0x0c });
      await clock.advance(10_000);
      assert.deepEqual([valuesOf(node, A), node.states(A)], [[86.5], ['ok', 'power-on']]);
    });

    it('for a spoilt conversion, while a true jump costs one more and no warning', async () => {
      const { clock, node, a } = await running(
        { celsius: -16 },
        { interval: 2, onlyListed: true, sensors: [{ id: A }, { id: B }] },
      );
      await clock.advance(900);
      a.answers.push(ds18b20(79.75));
      await clock.advance(4000);
      const before = a.conversions - valuesOf(node, A).length;
      a.celsius = 60;
      await clock.advance(3900);
      assert.deepEqual([[...new Set(valuesOf(node, A))], node.states(A), node.warnings], [[-16, 60], ['ok'], []]);
      assert.deepEqual([before, a.conversions - valuesOf(node, A).length], [1, 2]);
    });

    it('when one wild value follows another', async () => {
      const { clock, node, a } = await running({ celsius: -16 });
      a.answers.push(ds18b20(30), ds18b20(79.75));
      await clock.advance(10_000);
      assert.deepEqual([valuesOf(node, A), node.states(A)], [[-16, -16], ['ok']]);
    });

    it('when an NS18B20 loses power, and sends the bytes of a true 85', async () => {
      const { clock, node, a } = await running({ celsius: 1 });
      a.always = ds18b20(85);
      await clock.advance(600_000);
      assert.deepEqual([valuesOf(node, A), node.states(A)], [[1], ['ok', 'power-on']]);
    });

    it('when that began before Node-RED started', async () => {
      const { clock, port, monitor } = onFakeBus([{ id: A, celsius: 85 }, { id: B }]);
      port.access = access;
      const node = monitor({}, { stored: { [A]: 1 } });
      await clock.advance(20_000);
      assert.deepEqual([valuesOf(node, A), node.states(A)], [[], ['power-on']]);
    });

    it('to a node that asks after the conversion', async () => {
      const { clock, monitor, a } = await running({});
      await clock.advance(1755);
      const late = monitor({ onlyListed: true, sensors: [{ id: A }] });
      clock.at(10_760.5, () => (a.celsius = 21));
      await clock.advance(5000);
      assert.deepEqual(late.values(), [21]);
    });
  });
}

describe('a real, fast change among ten probes', () => {
  /** The first probe follows `curve`, of the seconds since the second sweep began. */
  async function firstReadingOf(curve) {
    const { clock, port, monitor } = onFakeBus(
      Array.from({ length: 10 }, (_, index) => ({ id: sensorId(index + 1), celsius: -16 })),
    );
    const node = monitor({ interval: 30 });
    await clock.advance(29_000);
    Object.defineProperty(port.sensor(A), 'celsius', { get: () => curve(clock.time / 1000 - 30) });
    await clock.advance(30_000);
    assert.deepEqual(node.states(A), ['ok']);
    const index = node.readings.findLastIndex(({ topic }) => topic === A);
    return { place: index - 10, afterMs: node.times()[index] - 30_000, celsius: node.values()[index] };
  }

  it('is measured again before the rest of the bus', async () => {
    assert.deepEqual(await firstReadingOf(() => 60), { place: 0, afterMs: 1520, celsius: 60 });
  });

  for (const timeConstant of [1.5, 3, 10]) {
    it(`comes with its third conversion while it still climbs, with a time constant of ${timeConstant} s`, async () => {
      const curve = (seconds) => 100 - 116 * Math.exp(-seconds / timeConstant);
      const { place, afterMs, celsius } = await firstReadingOf(curve);
      assert.deepEqual([place, afterMs], [0, 2280]);
      assert.ok(Math.abs(celsius - curve(2.28)) < 0.1, `${celsius}`);
    });
  }
});

describe('a bulk trigger that fails', () => {
  async function secondSweep(bits, failingTriggers, meanwhile) {
    const { clock, port, monitor } = onFakeBus([A, B].map((id) => ({ id, bits })));
    port.access = 'permitted';
    const node = monitor();
    await clock.advance(9000);
    port.failingTriggers = failingTriggers;
    for (const sensor of port.sensors) sensor.celsius = 22;
    meanwhile?.(clock);
    await clock.advance(9000);
    return [node.values().slice(2), port.triggers];
  }

  for (const bits of [9, 12]) {
    it(`is tried again at ${bits} bits`, async () => assert.deepEqual(await secondSweep(bits, 1), [[22, 22], 3]));
    it(`gives way to single reads at ${bits} bits`, async () =>
      assert.deepEqual(await secondSweep(bits, 9), [[22, 22], 3]));
  }

  it('is noticed though a blocked event loop makes it seem long', async () => {
    const block = (clock) => clock.at(10_030, () => (clock.time += 900));
    assert.deepEqual(await secondSweep(12, 1, block), [[22, 22], 3]);
  });
});
