// The example that shows many Pis on one display, through a real broker.
const assert = require('node:assert/strict');
const { A, B, pisOn, probe } = require('../mqtt/example-pis');
const { Broker } = require('../support/broker');
const { example, idOf } = require('../support/examples');
const { needs } = require('../support/needs');
const { whyNoRig } = require('../support/rig');
const { eventually, until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

describe('the example for many Pis', function () {
  this.timeout(90_000);
  needs(whyNoRig);
  const bench = leanWorkbench();
  const pis = pisOn(bench);

  it('06 shows two Pis on a third, through a broker restart and one of them going silent', async () => {
    const broker = bench.own(await Broker.start());
    const sender = (pi, name, celsius, unit) =>
      pis.sender(4, [probe(A, celsius)], { broker, pi, sensors: [{ id: A, name }], set: { 'ds18b20-in': { unit } } });
    const [hub, shed, cellar] = await Promise.all([
      pis.hub({ broker }),
      sender('a', 'Ice 1', -18, 'C'),
      sender('b', 'Vat', 19, 'F'),
    ]);
    await hub.shows(['Ice 1@a -18.00°C', 'Vat@b    19.00°C']);

    await broker.stop();
    await cellar.rig.sensor(A, { celsius: 20 });
    await shed.rig.sensor(A, { celsius: -17 });
    await broker.resume();
    await hub.shows(['Ice 1@a -17.00°C', 'Vat@b    20.00°C']);

    await shed.red.kill();
    await hub.shows(['Ice 1@a         ', 'FAULT       --°C']);
    await until(() => hub.mails().length > 0);
    // A deploy subscribes anew, and the dead Pi's retained value must not bring it back to life.
    const shown = new Set();
    const sentBefore = hub.readings().length;
    await Promise.all([
      hub.red.deploy(hub.flows).then(() => cellar.rig.sensor(A, { celsius: 21 })),
      until(async () => {
        shown.add((await hub.rig.text()).join('|'));
        return hub.readings().filter(({ payload }) => payload === 21).length >= 4;
      }),
    ]);
    assert.doesNotMatch([...shown].join('\n'), /-17/);
    // Looking at the display can miss a short flash, but no value shows that was not sent.
    const sentSince = hub.readings().slice(sentBefore);
    assert.deepEqual([...new Set(sentSince.map(({ topic }) => topic))], ['Vat@b']);
    await hub.shows(['Ice 1@a         ', 'FAULT       --°C']);
    assert.deepEqual(hub.mails(), ['Ice 1@a fault']);
  });

  for (const hasBroker of [true, false]) {
    it(`06 beside 01, 04 and 05 shows each probe once and raises nothing, ${hasBroker ? 'with' : 'without'} a broker`, async () => {
      const broker = bench.own(await Broker.start());
      if (!hasBroker) await broker.stop();
      const sensors = ['Freezer', 'Room'].map((name, index) => ({ id: [A, B][index], name }));
      const set = { 'ds18b20-in': { interval: 0.5 } };
      const examples = [1, 4, 5, 6].map((number) => example(number, { broker, sensors, set }));
      const { rig, red } = await bench.pi({ sensors: [probe(A, -18), probe(B, 21)], displays: [{}] }, examples.flat());
      const rows = ['Freezer -18.00°C', 'Room     21.00°C'];
      await eventually(async () => assert.deepEqual(await rig.text(), rows));

      // Longer than a page lasts, so that a second page would show.
      const readings = (flows) => red.received(idOf(flows, 'lcd1602-out')).filter(({ payload }) => payload === 21);
      const shown = new Set();
      await until(async () => {
        shown.add((await rig.text()).join('|'));
        return readings(examples[hasBroker ? 3 : 0]).length >= 14;
      });
      assert.deepEqual([...shown], [rows.join('|')]);
      assert.deepEqual(
        red.events.filter(({ msg }) => msg?.alert),
        [],
      );
      assert.deepEqual([...red.logged('error'), ...red.logged('warn')], []);
      const status = red.status(idOf(examples[3], 'ds18b20-from-mqtt')).text;
      assert.equal(status, hasBroker ? '2 sensors ok' : 'waiting for broker');
    });
  }
});
