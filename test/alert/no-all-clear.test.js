// No all-clear that isn't one, and no silence that nothing shows.
const assert = require('node:assert/strict');
const { FREEZER, FRIDGE, Site, alert, freezerAlarm, only, sensor, through } = require('../support/site');

const names = { [FREEZER]: 'Freezer', [FRIDGE]: 'Fridge' };

describe('a freezer in alarm whose limit goes', () => {
  for (const [how, remove] of Object.entries({
    'in the dialog': async (site) => (await site.deploy({ alert: alert({}) })).reads(FREEZER, -5),
    'by a message': (site) => site.send({ limits: { high: 'none' } }),
  }))
    it(`${how} ends with an ok that says so`, async () => {
      const site = await freezerAlarm();
      await remove(await site.reads(FREEZER, -5));
      assert.equal(site.lastSentence, 'Freezer is -5 °C, and no longer has a high limit. This is no all-clear');
      assert.deepEqual([site.told, site.mail[1].alert.limitRemoved], [['Freezer high', 'Freezer ok'], true]);
    });
});

describe('a fridge that is dead at the start', () => {
  async function behindSwitch() {
    const site = await Site.with({
      sensor: sensor({ names }, ['toFreezer', 'toFridge']),
      toFreezer: only('Freezer', ['other']),
      toFridge: only('Fridge', ['alert']),
      other: alert({ high: -15 }),
      alert: alert({ high: 8 }),
    });
    assert.deepEqual((await (await site.fails(FRIDGE)).wait(1)).told, ['Fridge fault', 'Fridge fault']);
    return site;
  }

  it('and comes back too warm has "high" as its last word, with two nodes behind a Switch', async () => {
    const site = await behindSwitch();
    await site.keepsReading(FRIDGE, 15, 60);
    assert.deepEqual([site.told.slice(2), site.standing('other')], [['Fridge high'], []]);
  });

  it('and comes back well gets an all-clear from both', async () => {
    const site = await behindSwitch();
    await site.keepsReading(FRIDGE, 4, 60);
    assert.deepEqual(site.told.slice(2), ['Fridge ok', 'Fridge ok']);
  });

  for (const order of [
    ['alert', 'other'],
    ['other', 'alert'],
  ])
    it(`is not called well by a second node that watches it, wired in the order ${order}`, async () => {
      const site = await Site.with({ sensor: sensor({ names }, order), alert: alert({ high: 8 }), other: alert({}) });
      await (await (await site.fails(FRIDGE)).wait(1)).reads(FRIDGE, 15);
      const { payload } = site.mail.find(({ alert }) => alert.state === 'ok');
      assert.equal(payload, 'Fridge is 15 °C, and reporting again. But another alert node finds it too warm');
    });
});

describe('the snooze of a pulled probe', () => {
  async function snoozed(topic) {
    const site = await freezerAlarm();
    await (await site.reads(FREEZER, -20)).fails(FREEZER);
    return (await site.wait(1)).send({ topic, snooze: '24 h' });
  }

  for (const topic of ['Freezer', ''])
    for (const [where, forget] of Object.entries({
      'the alert node': (site) => site.forget('Freezer'),
      'the probes node': (site) => site.nodes.sensor.source.forget(FREEZER),
    }))
      it(`for ${topic || 'all'} ends with Forget at ${where}`, async () => {
        const site = await snoozed(topic);
        await forget(site);
        await (await (await site.wait(1)).restart()).reads(FREEZER, 15);
        assert.deepEqual(site.told, ['Freezer fault', 'Freezer high']);
      });

  it('outlasts a reset of all, which forgets no probe', async () => {
    const site = await (await snoozed('Freezer')).send({ reset: true });
    assert.deepEqual((await site.reads(FREEZER, 15)).told, ['Freezer fault']);
  });
});

describe('an alarm in °F whose probe is then routed elsewhere, with the conversion removed', () => {
  const toFahrenheit = through((message) => ({ ...message, payload: message.payload * 1.8 + 32 }), ['alert']);
  async function edited(high) {
    const site = await Site.with({ sensor: sensor({}, ['way']), way: toFahrenheit, alert: alert({ high: '-15 °C' }) });
    await site.keepsReading(FREEZER, -9, 10);
    await site.deploy({ way: only('Fridge', ['alert']), alert: alert({ high }) });
    await site.keepsReading(FREEZER, -21, 120);
    return site;
  }

  it('becomes a fault with its cure where the new limit has no unit, and ends with that cure', async () => {
    const site = await edited(-15);
    assert.deepEqual(site.told, ['Freezer high', 'Freezer fault']);
    assert.match(site.lastSentence, /^Freezer has a limit that can't be judged\..* type the unit after each limit/);
    await (await site.deploy({ alert: alert({ high: '-15 °C' }) })).keepsReading(FREEZER, -21, 60);
    assert.deepEqual(site.told.slice(2), ['Freezer ok']);
  });

  it('ends by itself where the new limit has a unit', async () =>
    assert.deepEqual((await edited('-16 °C')).told, ['Freezer high', 'Freezer ok']));
});
