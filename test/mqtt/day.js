// A modelled day of every device's whole tree, through a real broker, to a receiver on a fake clock.
const assert = require('node:assert/strict');
const { workbench } = require('../support/workbench');
const { allDevices } = require('./devices');
const { hubWith } = require('./hub');

const DAY = 24 * 60;
const AFTER_DEATH = 10 * 60;
const DEPLOYED_AT = 613;
const END_OF_MINUTE = 'end-of-minute';

/** Declares the tests, for one class of broker. */
function aDayThrough(Broker) {
  const bench = workbench(after);
  const devices = allDevices();
  const [events, errors] = [[], []];
  let hub;

  before(async () => {
    const broker = bench.own(await Broker.start());
    const [sender, listener] = [await broker.connect(), await broker.connect()];
    for (const client of [sender, listener]) bench.own(client, () => client.endAsync(true)).stream.setNoDelay();
    let minuteIsOver;
    hub = await hubWith();
    listener.on('message', (topic, payload, { retain }) => {
      if (topic === END_OF_MINUTE) return minuteIsOver();
      try {
        hub.receiver.take(topic, payload, retain);
      } catch (error) {
        errors.push(error.message);
      }
    });
    await listener.subscribeAsync('#');
    const publish = (topic, payload, retain = false) =>
      sender.publish(topic, typeof payload === 'string' ? payload : JSON.stringify(payload), { retain });

    for (let minute = 0; minute < DAY + AFTER_DEATH; minute++) {
      if (minute === DEPLOYED_AT) {
        hub = await hub.restart();
        await listener.subscribeAsync('#');
      }
      const moment = { minute, isDead: minute >= DAY, minutesDead: minute - DAY, publish };
      for (const device of Object.values(devices)) device.tick(moment);
      await new Promise((resolve) => {
        minuteIsOver = resolve;
        publish(END_OF_MINUTE, '.');
      });
      hub.wait(60);
      for (const { sensor, payload } of hub.messages.splice(0)) events.push({ minute, id: sensor.id, payload });
    }
  });

  const isReading = ({ payload }) => typeof payload === 'number';
  const isFault = (event) => !isReading(event) && event.payload !== 'ok';

  it('follows exactly the true temperatures, and refuses no message', () => {
    const ids = Object.values(devices).flatMap(({ probes }) => Object.keys(probes));
    const renamed = Object.values(devices).flatMap((device) => device.renamed ?? []);
    assert.deepEqual([...new Set(events.map(({ id }) => id))].sort(), ids.sort());
    const followed = hub.remotes.probes().map(({ ref }) => ref.id);
    assert.deepEqual(
      followed.sort(),
      ids.filter((id) => !renamed.includes(id)),
    );
    assert.deepEqual(errors, []);
  });

  for (const [name, { probes, faultsWhileLearning = 0 }] of Object.entries(devices)) {
    it(`${name} gives true values, no fault while it is well, and a lasting one for each sensor that dies`, () => {
      for (const [id, [valueAt, noticedWithin]] of Object.entries(probes)) {
        const own = events.filter((event) => event.id === id);
        assert.ok(own.some(isReading), id);
        for (const { minute, payload } of own.filter(isReading))
          assert.equal(payload, valueAt(minute), `${id} at ${minute}`);
        const faults = own.filter(isFault);
        assert.ok(
          faults.splice(0, faultsWhileLearning).every(({ minute }) => minute < 60),
          id,
        );
        assert.equal(faults.length, noticedWithin === Infinity ? 0 : 1, `${id}: ${JSON.stringify(faults)}`);
        for (const fault of faults) {
          assert.ok(fault.minute >= DAY && fault.minute <= DAY + noticedWithin, `${id} at ${fault.minute}`);
          assert.equal(own.at(-1), fault, id);
        }
      }
    });
  }
}

module.exports = { aDayThrough };
