// Law 2: only a real measurement clears. It is of that probe, and fresh.
const assert = require('node:assert/strict');
const { reading } = require('../support/board');
const { FREEZER, FRIDGE, Site, alert, freezerAlarm, sensor } = require('../support/site');
const { Watched, wait } = require('../support/watched');

describe('an alarm is not cleared', () => {
  it('by a simulation of its probe', async () => {
    const site = await freezerAlarm();
    await site.reads(FREEZER, -5);
    await site.restart({ sensor: sensor({ simulated: true }, ['alert']) });
    await site.keepsReading(FREEZER, -18, 40);
    assert.deepEqual(site.told, ['Freezer high', 'Freezer stale']);
  });

  it('by another probe of the same name, of which there is a warning', async () => {
    const site = await Site.with({
      sensor: sensor({}, ['alert']),
      other: sensor({ names: { [FRIDGE]: 'Freezer' } }, ['alert']),
      alert: alert({ high: -15, delay: 15 }),
    });
    for (let sweep = 0; sweep < 3; sweep++) {
      await site.reads(FRIDGE, 5, { by: 'other' });
      await site.reads(FREEZER, -18);
      await site.wait(10);
    }
    assert.deepEqual([site.told, site.mail[0].sensor.id], [['Freezer high'], FRIDGE]);
    assert.match([...site.warnings].join(), new RegExp(`^Two probes are called "Freezer": ${FREEZER} and ${FRIDGE}`));
  });

  it('by -127 or nan from MQTT, which are faults', () => {
    const watched = new Watched({ high: -15 });
    watched.meets(...['-6.00', '-127.00', 'nan', '-6.00'].map((payload) => ({ topic: 'esp', payload })));
    assert.deepEqual(watched.states, ['high', 'fault', 'high']);
  });

  describe('by a reading that a flow has held back', () => {
    let site, old;
    beforeEach(async () => {
      site = await freezerAlarm();
      old = site.nodes.sensor.source.reads(FREEZER, -18);
      await site.send(old);
    });

    it('until after a newer one', async () => {
      await site.reads(FREEZER, -5);
      assert.equal(site.nodes.alert.receive(old), undefined);
      assert.deepEqual((await site.wait(1)).told, ['Freezer high']);
    });

    it('until after a newer one and a deploy', async () => {
      await (await site.reads(FREEZER, -5)).deploy({ alert: alert({ high: -14 }) });
      assert.deepEqual((await site.send(old)).told, ['Freezer high']);
    });

    it('until after its probe has failed', async () => {
      await site.fails(FREEZER);
      assert.deepEqual((await site.send({ ...old, timestamp: undefined })).told, ['Freezer fault']);
    });

    it('or sends again and again, which is no sign of life', async () => {
      for (let again = 0; again < 4; again++) await (await site.wait(10)).send(old);
      assert.deepEqual(site.told, ['Freezer stale']);
    });
  });

  describe('by a retained MQTT value', () => {
    const live = (payload) => ({ topic: 'esp', payload });
    const retained = (payload) => ({ ...live(payload), retain: true });

    for (const [what, config, steps, states] of [
      ['alone', {}, [live(-5), retained(-18)], ['high']],
      ['nor is a silence', {}, [live(-18), wait(60), retained(-18)], ['stale']],
      ['nor a running delay', { delay: 20 }, [live(-5), retained(-18), wait(20)], ['high']],
      ["nor a fault's delay", { delay: 20 }, [live('nan'), retained(-18), wait(20)], ['fault']],
      [
        'that comes at each reconnection',
        {},
        [retained(-18), wait(60), retained(-18), wait(60), retained(-18)],
        ['stale'],
      ],
      ['between live ones', {}, [retained(-18), live(-5), retained(-18)], ['high']],
      ['between faults', {}, [retained(-18), live('nan'), retained(-18), live('nan'), retained(-18)], ['fault']],
      ['though one may raise an alarm', {}, [live('nan'), retained(-5)], ['fault', 'high']],
      ['though one is a sign of life where all is well', {}, [live(-18), wait(50), retained(-18), wait(50)], []],
      ['though the second in a row is live, as on MQTT 5', {}, [wait(99), retained(-5), retained(-18)], ['high', 'ok']],
      ['and that ends a fault too', {}, [retained('nan'), retained(-18), retained(-18)], ['fault', 'ok']],
    ]) {
      it(what, () => {
        assert.deepEqual(new Watched({ high: -15, staleSeconds: 60, ...config }).meets(...steps).states, states);
      });
    }
  });
});

describe('an alarm is cleared', () => {
  it('by a reading after the date has been set back', async () => {
    const site = await freezerAlarm();
    await site.reads(FREEZER, -5);
    site.clock.dateAtZero -= 3_600_000;
    assert.deepEqual((await site.reads(FREEZER, -18)).told, ['Freezer high', 'Freezer ok']);
  });

  it('by a reading of the same value as an older one, or of another value in the same millisecond', async () => {
    const site = await freezerAlarm();
    await site.keepsReading(FREEZER, -18, 60);
    const { source } = site.nodes.sensor;
    for (const celsius of [-5, -18]) site.deliver(source.reads(FREEZER, celsius), ['alert']);
    assert.deepEqual((await site.wait(1)).told, ['Freezer high', 'Freezer ok']);
  });

  it("by another machine's reading, whatever its date", () => {
    const dated = (celsius, timestamp) => ({ ...reading('A', celsius), timestamp });
    assert.deepEqual(new Watched({ high: 0 }).meets(dated(5, 2000), dated(-5, 1000)).states, ['high', 'ok']);
  });

  it('by readings from which a flow has removed the date', async () => {
    const site = await freezerAlarm();
    for (const celsius of [-5, -18, -18, -18, -18, -18]) {
      await site.send({ ...site.nodes.sensor.source.reads(FREEZER, celsius), timestamp: undefined });
      await site.wait(10);
    }
    assert.deepEqual(site.told, ['Freezer high', 'Freezer ok']);
  });
});
