// What ds18b20-from-mqtt keeps through a deploy, and when it writes its file.
const assert = require('node:assert/strict');
const { hubWith } = require('./hub');

const CELLAR = 'zigbee2mqtt/cellar';

async function tenMinutesAfterAReading() {
  const hub = await hubWith();
  hub.live(CELLAR, { temperature: 12.3 });
  hub.wait(600);
  return hub;
}

describe("an MQTT sensor's value at a deploy", () => {
  it('stands with its true age, is not sent again, and times out when it would have', async () => {
    const hub = await (await (await tenMinutesAfterAReading()).deploy()).deploy();
    const { state, value, at } = hub.remotes.probe(CELLAR);
    assert.deepEqual([state, value, at], ['ok', 12.3, 0]);
    hub.wait(2.5 * 3600 - 603);
    assert.deepEqual(hub.said(), []);
    hub.wait(2);
    assert.deepEqual(hub.said(), ['cellar: timeout']);
  });

  it('follows a new name and a new unit', async () => {
    const hub = await (await tenMinutesAfterAReading()).deploy({ unit: 'F', sensors: [{ id: CELLAR, name: 'Wine' }] });
    const { ref, value } = hub.remotes.probe(CELLAR);
    assert.deepEqual([ref.topic, ref.unit, value], ['Wine', 'F', 54.14]);
  });

  it('is dropped where the node now reads messages otherwise, or was stopped for long', async () => {
    for (const [settings, seconds] of [[{ deviceUnit: 'F' }], [{ property: 'a.b' }], [{}, 3600]]) {
      const hub = await (await tenMinutesAfterAReading()).deploy(settings, seconds);
      assert.equal(hub.remotes.probe(CELLAR).value, null);
    }
  });
});

describe("another Pi's interval that wobbles", () => {
  it('is followed, and causes no write', async () => {
    const hub = await hubWith();
    for (const interval of [3, 6, 3, 9]) {
      hub.live('thermopanel/b/probes', { version: 1, probes: [{ id: 'A', name: 'Vat', level: 'Vat', interval }] });
      hub.live('thermopanel/b/Vat/temperature', '5');
      hub.wait(1);
      assert.deepEqual([hub.remotes.probe('b/A').ref.interval, hub.file.writes], [interval, 1]);
    }
  });
});
