const assert = require('node:assert/strict');
const { onFakeBus } = require('../support/monitored');
const { sensorId } = require('../support/rig');
const { ds18b20 } = require('../support/scratchpads');

const [A, B, C] = [1, 2, 3].map((number) => sensorId(number));
const many = (count) => Array.from({ length: count }, (_, index) => ({ id: sensorId(index + 1) }));

describe('a sensor monitor', () => {
  it('sends the documented reading', async () => {
    const { clock, monitor } = onFakeBus([{ id: A, celsius: -18.0625, bus: 2 }]);
    const node = monitor({ sensors: [{ id: A, name: 'Freezer', offset: 0.9 }], unit: 'F', decimals: 1 });
    await clock.advance(1000);
    const sensor = {
      id: A,
      name: 'Freezer',
      model: 'DS18B20',
      bus: 2,
      index: 0,
      unit: 'F',
      celsius: -17.5625,
      decimals: 1,
      resolution: 12,
      interval: 10,
      simulated: false,
    };
    assert.deepEqual(node.readings, [{ topic: 'Freezer', payload: 0.4, timestamp: clock.dateAtZero + 760, sensor }]);
    assert.deepEqual(node.health[0].health, { state: 'ok', previous: null, hint: '' });
  });

  it('counts listed sensors first, then the rest by id, and ignores other families', async () => {
    const { clock, monitor } = onFakeBus([{ id: C }, { id: B }, { id: A }, { id: sensorId(4, '2d') }]);
    const [all, only] = [monitor({ sensors: [{ id: B }] }), monitor({ sensors: [{ id: B }], onlyListed: true })];
    await clock.advance(5000);
    assert.deepEqual(
      all.readings.map(({ topic, sensor }) => [topic, sensor.index]),
      [
        [B, 0],
        [A, 1],
        [C, 2],
      ],
    );
    assert.deepEqual(
      only.readings.map(({ topic }) => topic),
      [B],
    );
  });

  it('finds the sensor that bare digits stand for', async () => {
    const { clock, monitor } = onFakeBus([{ id: '22-02199245e07b' }]);
    const node = monitor({ sensors: [{ id: '7BE045921902', name: 'Tank' }] });
    await clock.advance(2000);
    assert.deepEqual(
      node.readings.map(({ topic, sensor }) => [topic, sensor.id]),
      [['Tank', '22-02199245e07b']],
    );
  });

  describe('keeps time', () => {
    it('from the start of one sweep to the next, without drift', async () => {
      const { clock, monitor } = onFakeBus([{ id: A }]);
      const node = monitor({ interval: 2 });
      await clock.advance(7000);
      assert.deepEqual(node.times(), [760, 2760, 4760, 6760]);
      assert.deepEqual(node.warnings, []);
    });

    it('skipping what is due during a sweep, with the real interval from the first reading on', async () => {
      const { clock, monitor } = onFakeBus(many(5));
      const node = monitor({ interval: 1 });
      await clock.advance(12_000);
      assert.deepEqual(
        node.times().filter((_, index) => index % 5 === 0),
        [760, 4760, 8760],
      );
      assert.deepEqual(new Set(node.readings.map(({ sensor }) => sensor.interval)), new Set([4]));
      assert.equal(node.warnings.length, 1);
      assert.match(node.warnings[0], /takes 3\.8 s.*sudo sh .*udev\/install\.sh/);
    });

    it('and names no command that would not help', async () => {
      const { clock, monitor } = onFakeBus([{ id: A }]);
      const node = monitor({ interval: 0.5 });
      await clock.advance(3000);
      assert.match(node.warnings.join(), /longer interval or a lower resolution/);
    });
  });

  describe('meets faults', () => {
    it("with retries, after the other sensors' first tries", async () => {
      const { clock, port, monitor } = onFakeBus([{ id: A, answers: ['', 'EINTR'] }, { id: B }]);
      const node = monitor();
      await clock.advance(9000);
      assert.deepEqual(port.reads, [A, B, B, A, A, A]);
      assert.deepEqual(node.states(A), ['ok']);
    });

    it('leaving ok after three tries, then trying once a sweep', async () => {
      const { clock, port, monitor } = onFakeBus([{ id: A, answers: [ds18b20(1), '', '', '', ''], celsius: 2 }]);
      const node = monitor();
      await clock.advance(29_000);
      assert.equal(port.reads.length, 5);
      await clock.advance(3000);
      assert.deepEqual(node.values(), [1, 2]);
      assert.deepEqual(
        node.health.map(({ health }) => [health.previous, health.state]),
        [
          [null, 'ok'],
          ['ok', 'no-response'],
          ['no-response', 'ok'],
        ],
      );
      assert.match(node.health[1].health.hint, /pull-up/);
      assert.equal('celsius' in node.health[1].sensor, false);
    });

    it('as sensors come and go', async () => {
      const { clock, port, monitor } = onFakeBus([{ id: A }]);
      const node = monitor({ sensors: [{ id: C }] });
      await clock.advance(5000);
      port.sensor(A).unlisted = true;
      port.plug({ id: B, answers: ['ENOENT'] });
      await clock.advance(10_000);
      port.sensor(A).unlisted = false;
      await clock.advance(10_000);
      assert.deepEqual([A, B, C].map(node.states), [['ok', 'missing', 'ok'], ['ok'], ['missing']]);
    });

    it('saying once why nothing is found, and reading as soon as something is', async () => {
      const { clock, port, monitor } = onFakeBus([]);
      port.isOn = false;
      const node = monitor({ interval: 3600 });
      await clock.advance(20_000);
      port.isOn = true;
      await clock.advance(20_000);
      port.plug({ id: '00-800000000000' });
      await clock.advance(20_000);
      port.plug({ id: A });
      await clock.advance(7000);
      assert.deepEqual(
        node.problems.map((problem) => problem?.code),
        ['ONEWIRE_OFF', 'NO_SENSORS', 'ONEWIRE_PHANTOMS', undefined],
      );
      assert.deepEqual(node.values(), [20]);
    });
  });

  describe('sets the resolution', () => {
    it('once, and again after a brown-out', async () => {
      const { clock, port, monitor } = onFakeBus([{ id: A }]);
      port.access = 'permitted';
      const node = monitor({ resolution: 9 });
      await clock.advance(25_000);
      assert.equal(port.sensor(A).writes, 1);
      Object.assign(port.sensor(A), { bits: 12, driverBits: 12 });
      await clock.advance(20_000);
      assert.deepEqual(
        node.readings.map(({ sensor }) => sensor.resolution),
        [9, 9, 9, 12, 9],
      );
      assert.deepEqual(node.warnings, []);
    });

    it('with no warning where the permission comes after the first try', async () => {
      const { clock, port, monitor } = onFakeBus([{ id: A }]);
      const node = monitor({ resolution: 9 });
      await clock.advance(5000);
      port.access = 'permitted';
      await clock.advance(20_000);
      assert.deepEqual([node.readings.map(({ sensor }) => sensor.resolution), node.warnings], [[12, 9, 9], []]);
    });

    it('or says at once that the model has no such setting', async () => {
      const { clock, monitor } = onFakeBus([{ id: sensorId(1, '10'), celsius: 2 }]);
      const [asking, content] = [monitor({ resolution: 9 }), monitor()];
      await clock.advance(5000);
      assert.match(asking.warnings.join(), /no such setting/);
      assert.deepEqual(content.warnings, []);
    });

    it('or warns once and reads on', async () => {
      const { clock, monitor } = onFakeBus(many(2));
      const [refused, content] = [monitor({ resolution: 9 }), monitor({ resolution: 12 })];
      await clock.advance(25_000);
      assert.equal(refused.readings.length, 6);
      assert.equal(refused.warnings.length, 1);
      assert.deepEqual(content.warnings, []);
    });
  });

  it('prescribes no udev rule where /sys is read-only', async () => {
    const { clock, port, buses, monitor } = onFakeBus(many(3));
    port.isMountedReadOnly = true;
    const node = monitor({ interval: 1, resolution: 9 });
    await clock.advance(12_000);
    assert.equal(node.warnings.length, 2);
    for (const warning of node.warnings) {
      assert.match(warning, /\/sys is mounted read-only/);
      assert.doesNotMatch(warning, /sudo|udev|lower resolution/);
    }
    assert.equal(await buses.lacksBulkPermission(), false);
  });

  describe('on request', () => {
    const ask = (node, context, only) => new Promise((done) => node.real.request({ context, only, done }));

    it('lets those that wait share the next sweep, each with its own sensors', async () => {
      const { clock, port, monitor } = onFakeBus(many(3));
      const node = monitor({ interval: 0, sensors: [{ id: A, name: 'Tank' }] });
      const answers = [
        ask(node, 'first', ['tank']),
        ask(node, 'second', ['Tank', B]),
        ask(node, 'third', ['28.020000000000', 'Boiler']),
      ];
      await clock.advance(5000);
      assert.deepEqual(port.reads, [A, A, B]);
      assert.deepEqual(node.contexts, [['first'], ['second'], ['second', 'third']]);
      assert.deepEqual(
        (await Promise.all(answers)).map((error) => error?.code),
        [undefined, undefined, 'UNKNOWN_SENSOR'],
      );
    });

    it('lets at most 1,000 wait', async () => {
      const { clock, monitor } = onFakeBus([{ id: A }]);
      const node = monitor({ interval: 0 });
      const answers = Array.from({ length: 1003 }, () => ask(node, 'x'));
      await clock.advance(2000);
      assert.deepEqual(
        (await Promise.all(answers)).flatMap((error) => error?.code ?? []),
        ['TOO_MANY_REQUESTS', 'TOO_MANY_REQUESTS'],
      );
    });

    it("doesn't let narrow requests crowd out the interval's sweeps", async () => {
      const { clock, monitor } = onFakeBus(many(2));
      const node = monitor({ interval: 5 });
      const again = () => ask(node, 'x', [A]).then(again);
      again();
      await clock.advance(19_000);
      assert.equal(node.readings.filter(({ topic }) => topic === B).length, 4);
    });

    it('stops in mid-sweep at once, answering all, sending nothing more and leaving no timer', async () => {
      const { clock, monitor } = onFakeBus([{ id: A, always: 'hang' }, { id: B }]);
      const node = monitor({ interval: 0 });
      const answers = [ask(node, 'running'), ask(node, 'waiting')];
      await clock.advance(1000);
      node.real.stop();
      assert.deepEqual(await Promise.all(answers), [undefined, undefined]);
      assert.equal(clock.timers.size, 0);
      await clock.advance(20_000);
      assert.deepEqual([node.readings, node.health], [[], []]);
    });
  });
});
