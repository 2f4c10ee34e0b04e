// What ds18b20-to-mqtt leaves on the broker, through faults, renames, restarts and lost connections.
const assert = require('node:assert/strict');
const stored = require('../fixtures/to-mqtt-1.json');
const lib = require('../support/lib');
const { fileWith } = require('./hub');
const { piWith } = require('./pi');

const { parseSenderSettings } = lib('mqtt/sending/settings');
const { readStoredSender } = lib('mqtt/sending/stored');

const started = async (options, connection) => {
  const pi = await piWith(options);
  pi.start(connection);
  return pi;
};
const ICE = ['pi1/Ice/availability online', 'pi1/Ice/temperature 1'];

describe('what is published', () => {
  it('has the description of a probe before its first value, and then only values', async () => {
    const pi = await started();
    pi.sent.length = 0;
    for (let count = 0; count < 3; count++) pi.reads('A', 'Ice', 1);
    const leaves = pi.sent.map((line) => line.split(' ')[0].split('/').at(-1));
    assert.deepEqual(leaves, ['probes', 'availability', 'temperature', 'temperature', 'temperature']);
  });

  it('follows a fault that no message brings, but not for a probe that another node keeps away', async () => {
    const pi = await started({ between: 'other' });
    pi.reads('A', 'Ice', 1);
    pi.has('A', 'Ice', 'shorted');
    pi.has('B', 'Private', 'missing');
    pi.wait(1);
    assert.deepEqual(pi.topics(), ['pi1/Ice/availability offline']);
  });

  it('keeps two probes with one name apart', async () => {
    const pi = await started();
    pi.reads('A', 'Ice', 1);
    pi.reads('B', 'Ice', 2);
    assert.deepEqual(pi.topics(), ['pi1/Ice%20B/availability online', 'pi1/Ice%20B/temperature 2', ...ICE]);
  });

  it('has no value that has waited for the broker, nor a retained one, nor one of its own from a hub', async () => {
    const pi = await started({}, 'down');
    pi.reads('A', 'Ice', 1);
    pi.wait(6);
    pi.start();
    pi.send({ topic: 'Old', payload: 2, retain: true });
    pi.send({ topic: 'Ice@pi1', payload: 3, sensor: { id: 'pi1/A', pi: 'pi1' } });
    assert.deepEqual(pi.topics(), [ICE[0]]);
  });

  it('is removed under an old name once the broker is back, also after a restart', async () => {
    const first = await started();
    first.reads('A', 'Old', 1);
    const second = await first.restart();
    second.start('down');
    second.reads('A', 'Ice', 1);
    const pi = await second.restart();
    pi.reads('A', 'Ice', 1);
    pi.start();
    assert.deepEqual(pi.topics(), ICE);
  });

  it('moves with the name of the Pi', async () => {
    const first = await started();
    first.reads('A', 'Ice', 1);
    const pi = await first.restart({ piName: 'shed' });
    pi.reads('A', 'Ice', 1);
    pi.start();
    assert.deepEqual(
      Object.keys(pi.retained).filter((topic) => !topic.includes('/shed/')),
      [],
    );
    assert.equal(pi.manifest('shed').formerly, 'pi1');
  });

  it('is said again each minute where no broker is found, and writes nothing meanwhile', async () => {
    const pi = await started({}, 'unknown');
    pi.reads('A', 'Ice', 1);
    const { writes } = pi.file;
    for (const topic of Object.keys(pi.retained)) delete pi.retained[topic];
    pi.wait(61);
    assert.deepEqual([pi.topics(), pi.retained['thermopanel/pi1/status']], [[ICE[0]], 'online']);
    pi.reads('A', 'Ice', 2);
    pi.wait(600);
    assert.equal(pi.file.writes, writes);
  });

  it('writes nothing for a probe that keeps failing, or whose interval wobbles', async () => {
    const pi = await started();
    pi.reads('A', 'Ice', 1);
    const { writes } = pi.file;
    for (let count = 0; count < 5; count++) {
      pi.has('A', 'Ice', 'shorted');
      pi.wait(1);
      assert.deepEqual(pi.topics(), ['pi1/Ice/availability offline']);
      const interval = 10 * (count + 2);
      pi.send({ topic: 'Ice', payload: 1, sensor: { ...pi.has('A', 'Ice', 'ok'), interval } });
      assert.deepEqual([pi.topics(), pi.manifest().probes[0].interval], [ICE, interval]);
    }
    assert.equal(pi.file.writes, writes);
  });

  it("announces a missing probe again where the broker has lost that, and never over another Pi's announcement", async () => {
    const config = 'homeassistant/sensor/thermopanel/A/config';
    for (const kept of [undefined, '{"of":"another Pi"}']) {
      const pi = await started({ settings: { homeAssistant: true } });
      pi.reads('A', 'Ice', 1);
      const own = pi.retained[config];
      pi.publisher.hear(config, own, false);
      pi.has('A', 'Ice', 'missing');
      pi.start('down');
      pi.retained[config] = kept;
      pi.start();
      if (kept) pi.publisher.hear(config, kept, true);
      pi.wait(3);
      assert.equal(pi.retained[config], kept ?? own);
    }
  });

  it('goes offline for numbers from elsewhere that stop, and has no unit that they lack', async () => {
    const pi = await started({ settings: { homeAssistant: true } });
    pi.send({ topic: 'Oil ø', payload: '4', sensor: { interval: 10 } });
    const config = JSON.parse(pi.retained['homeassistant/sensor/thermopanel/pi1_Oil_20_C3_B8/config']);
    assert.deepEqual([config.unit_of_measurement, config.device_class], [undefined, undefined]);
    pi.wait(31);
    assert.deepEqual(
      pi.topics().map((line) => line.split(' ')[1]),
      ['offline', 'offline'],
    );
  });

  it('has an alert that comes from elsewhere as a message', async () => {
    const pi = await started();
    pi.sender.alerts.take({ topic: 'Ice', sensor: { id: 'A' }, alert: { state: 'high' } });
    pi.reads('A', 'Ice', 1);
    assert.deepEqual(pi.topics(), ['pi1/Ice/alert high', ...ICE]);
  });

  it("has another Pi's alert, though a node that is wired here has the id of its alert node", async () => {
    const alert = { topic: 'Ice', sensor: { id: 'A' }, alert: { state: 'high' }, alertId: 'in\nIce\nA' };
    const [hub, own] = [await started(), await started()];
    own.registry.noteSent(alert.alertId);
    for (const pi of [hub, own]) {
      pi.sender.alerts.take(alert);
      pi.reads('A', 'Ice', 1);
    }
    assert.deepEqual([hub.topics(), own.topics()], [['pi1/Ice/alert high', ...ICE], ICE]);
  });

  it('loses what release 1.0 left behind, unless another node of the same name uses it', async () => {
    for (const hasNameConflict of [false, true]) {
      const retained = { 'thermopanel/pi1/Old/temperature': '5', 'thermopanel/pi1/Old/availability': 'online' };
      const pi = await started({ retained });
      pi.reads('A', 'Ice', 1);
      for (const [topic, payload] of Object.entries(retained)) pi.publisher.hear(topic, payload, true);
      pi.wait(10);
      if (hasNameConflict) pi.publisher.hear('thermopanel/pi1/Old/temperature', '6', false);
      pi.wait(10);
      assert.deepEqual(
        [pi.publisher.monitor.hasNameConflict, pi.topics().length],
        [hasNameConflict, hasNameConflict ? 4 : 2],
      );
    }
  });

  it("is withdrawn for another Pi's live reading of a missing probe, and not for an old one", async () => {
    const pi = await started();
    pi.has('A', 'Ice', 'missing');
    pi.wait(1);
    const probes = [{ id: 'A', name: 'Vat', level: 'Vat', state: 'ok' }];
    pi.publisher.hear('thermopanel/b/probes', JSON.stringify({ version: 1, probes }), true);
    pi.publisher.hear('thermopanel/b/Vat/temperature', '5', true);
    pi.wait(1);
    assert.deepEqual(pi.topics(), ['pi1/Ice/availability offline']);
    pi.publisher.hear('thermopanel/b/Vat/temperature', '5', false);
    pi.wait(1);
    assert.deepEqual([pi.topics(), pi.manifest().gone], [[], ['A']]);
    pi.reads('A', 'Ice', 1);
    assert.deepEqual([pi.topics(), pi.manifest().gone], [ICE, []]);
  });

  it('opens from version 1 of its file, and is offline until forgotten where nothing reads the probe', async () => {
    const retained = Object.fromEntries(stored.retained.map((topic) => [topic, 'old']));
    const pi = await started({ file: fileWith(readStoredSender, stored), retained });
    assert.deepEqual(pi.topics(), ['pi1/Ice/availability offline']);
    assert.equal(pi.sender.forgetAbsent(), 1);
    pi.wait(1);
    assert.deepEqual([pi.topics(), pi.manifest().gone], [[], ['28-000000000009', '28-000000000001']]);
    for (const change of [{ version: 2 }, { retained: ['#'] }])
      assert.equal(readStoredSender({ ...stored, ...change }), undefined);
  });

  it('is noticed not to arrive where nothing comes back, and is sent again once something does', async () => {
    const pi = await started();
    const { monitor } = pi.publisher;
    pi.reads('A', 'Ice', 1);
    pi.publisher.hear('thermopanel/pi1/status/hello', 'me', false);
    pi.wait(100);
    assert.equal(monitor.isUndelivered, false);
    pi.wait(31);
    assert.equal(monitor.isUndelivered, true);
    pi.sent.length = 0;
    pi.publisher.hear('thermopanel/pi1/status', 'online', false);
    pi.wait(1);
    assert.deepEqual([monitor.isUndelivered, pi.sent.includes(`thermopanel/${ICE[0]}`)], [false, true]);
  });

  it('needs a name that is one level of a topic, and something to publish', () => {
    for (const piName of ['a/b', '+', '#', 'a\nb', '${PI_NAME}'])
      assert.throws(() => parseSenderSettings({ piName }), { code: 'BAD_SETTING' });
    assert.throws(() => parseSenderSettings({ plainTopics: false }), /nothing would be published/);
  });
});
