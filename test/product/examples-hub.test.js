const assert = require('node:assert/strict');
const { A, pisOn, probe } = require('../mqtt/example-pis');
const { Broker } = require('../support/broker');
const { needs } = require('../support/needs');
const { whyNoRig } = require('../support/rig');
const { until } = require('../support/until');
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
    await hub.red.deploy(hub.flows);
    await cellar.rig.sensor(A, { celsius: 21 });
    await until(() => hub.readings().some(({ payload }) => payload === 21));
    await hub.shows(['Ice 1@a         ', 'FAULT       --°C']);
    assert.deepEqual(hub.mails(), ['Ice 1@a fault']);
  });
});
