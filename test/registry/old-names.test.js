// What is set for a probe follows the probe, and a name that no probe has now means the probe that last had it.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const lib = require('../support/lib');
const { FREEZER, FRIDGE, SPARE, Site, alert, sensor, through } = require('../support/site');
const { thermostat } = require('./followers');

const { probesCalled } = lib('common/probe-names');

const named = (names, more, to = 'alert') => ({ sensor: sensor({ names, ...more }, [to]) });
const BOTH = { [FREEZER]: 'Freezer', [FRIDGE]: 'Fridge' };
const SWAPPED = { [FREEZER]: 'Fridge', [FRIDGE]: 'Freezer' };
const CHEST = { [FREEZER]: 'Chest' };
const FREEZER_ROW = { high: 8, limits: [{ sensor: 'Freezer', high: -15 }] };

const start = (config, names = { [FREEZER]: 'Freezer' }) =>
  Site.storingNames({ ...named(names), alert: alert(config) });

function replace(site, names) {
  site.forgotten.add(FREEZER);
  return site.deploy(named(names, { replaces: { [SPARE]: FREEZER } }));
}

function meantBy(site, text) {
  const probes = site.nodes.sensor.source.probes().map(({ ref }) => ({ id: ref.id, name: ref.topic }));
  return probesCalled(text, probes, site.registry.names).map(({ id }) => id);
}

describe('an old name', () => {
  it('means its probe in any letter case, through further renames and a power cut, though nothing used it', async () => {
    const site = await Site.storingNames(named(BOTH));
    for (const name of ['Chest', 'Cellar']) await site.deploy(named({ ...BOTH, [FREEZER]: name }));
    await site.cutPower();
    assert.deepEqual(
      ['freezer ', 'Chest', 'Cellar', 'Attic'].map((name) => meantBy(site, name)),
      [[FREEZER], [FREEZER], [FREEZER], []],
    );
  });

  it('means another probe once that has taken it, also after that one has gone', async () => {
    const site = await Site.storingNames(named(BOTH));
    await site.deploy(named({ [FREEZER]: 'Chest', [FRIDGE]: 'Freezer' }));
    assert.deepEqual(meantBy(site, 'Freezer'), [FRIDGE]);
    await site.deploy(named({ [FREEZER]: 'Chest', [FRIDGE]: 'Larder' }));
    assert.deepEqual(meantBy(site, 'Freezer'), [FRIDGE]);
    assert.deepEqual(meantBy(await site.deploy(named(CHEST)), 'Freezer'), []);
  });

  it('means both probes that had it until the same deploy', async () => {
    const site = await Site.storingNames(named({ [FREEZER]: 'Freezer', [FRIDGE]: 'Freezer' }));
    assert.deepEqual(meantBy(await site.deploy(named({ [FREEZER]: 'Left', [FRIDGE]: 'Right' })), 'Freezer'), [
      FREEZER,
      FRIDGE,
    ]);
  });

  it("passes to a replacement, with the old probe's id, until that probe is back in service", async () => {
    const site = await replace(await start({}, CHEST), { [SPARE]: 'New' });
    await site.restart(named({ [SPARE]: 'New' }));
    assert.deepEqual([meantBy(site, 'Chest'), meantBy(site, FREEZER)], [[SPARE], [SPARE]]);
    site.forgotten.clear();
    await site.deploy(named({ [SPARE]: 'New', [FREEZER]: 'Shed' }));
    assert.deepEqual(site.registry.names.of(SPARE), ['New', 'Chest']);
  });

  it('returns to the replaced probe where the replacement is undone', async () => {
    const site = await replace(await (await start({})).deploy(named(CHEST)), { [SPARE]: 'Chest' });
    site.forgotten.clear();
    await site.deploy(named({ ...CHEST, [SPARE]: SPARE }));
    assert.deepEqual([meantBy(site, 'Freezer'), site.registry.names.of(SPARE)], [[FREEZER], []]);
  });

  it('is read from the stored form of release 1.3', async () => {
    const site = Object.assign(new Site(), { storesNames: true });
    site.card.put('names.json', fs.readFileSync(path.join(__dirname, '../fixtures/names-1.json')));
    await site.start(named(CHEST));
    assert.deepEqual([meantBy(site, 'Freezer'), site.card.problems], [[FREEZER], []]);
  });

  it('is written only when a name changes', async () => {
    const site = await start({ high: -15 });
    const before = site.card.textOf('names.json');
    await (await (await site.fails(FREEZER)).deploy()).keepsReading(FREEZER, -5, 30);
    assert.match(before, /Freezer/);
    assert.equal(site.card.textOf('names.json'), before);
  });

  it('as the topic of a bare number is its probe, where a flow may have put it there', async () => {
    const flow = through(({ payload }) => ({ topic: 'Freezer', payload }), ['alert']);
    const site = await Site.storingNames({
      ...named({ [FREEZER]: 'Freezer' }, {}, 'flow'),
      flow,
      alert: alert({ high: -15 }),
    });
    await (await (await site.reads(FREEZER, -20)).deploy(named(CHEST, {}, 'flow'))).reads(FREEZER, -5);
    assert.deepEqual(site.standing(), ['Chest high']);
  });

  it("is another device's topic where the probe's own readings arrive unchanged", async () => {
    const site = await (await (await start({ high: -15 })).deploy(named(CHEST))).reads(FREEZER, -20);
    assert.deepEqual((await site.send({ topic: 'Freezer', payload: 4 })).standing(), ['Chest ok', 'Freezer high']);
  });
});

describe('after a rename', () => {
  it('a thermostat heats on, also after a restart', async () => {
    const site = await Site.storingNames({
      ...named({ [FREEZER]: 'Wort', [FRIDGE]: 'Room' }, {}, 'heat'),
      heat: thermostat({ sensor: 'Wort' }),
    });
    const doing = () => [site.nodes.heat.view.probe, site.nodes.heat.view.heater];
    await site.reads(FREEZER, 15);
    await (await site.deploy(named({ [FREEZER]: 'Beer', [FRIDGE]: 'Room' }, {}, 'heat'))).reads(FREEZER, 15);
    assert.deepEqual(doing(), ['Beer', true]);
    await (await site.restart()).reads(FREEZER, 15);
    assert.deepEqual(doing(), ['Beer', true]);
  });

  it("the alarm of a row's limit stands, also after a restart", async () => {
    const site = await (await start(FREEZER_ROW)).reads(FREEZER, -5);
    await (await site.deploy(named(CHEST))).keepsReading(FREEZER, -5, 60);
    await (await site.restart()).keepsReading(FREEZER, -5, 60);
    assert.deepEqual([site.told, site.standing()], [['Freezer high', 'Chest high'], ['Chest high']]);
  });

  it('a node that watches only listed probes still watches it', async () => {
    const site = await (await start({ ...FREEZER_ROW, onlyListed: true })).reads(FREEZER, -20);
    await (await site.deploy({ ...named(CHEST), alert: site.flow.alert })).keepsReading(FREEZER, -5, 60);
    assert.deepEqual(site.standing(), ['Chest high']);
  });

  it('a row under the new name comes first, and the old row is warned of and awaits nothing', async () => {
    const site = await (await start(FREEZER_ROW)).reads(FREEZER, -20);
    const limits = [...FREEZER_ROW.limits, { sensor: 'Chest', high: 0 }];
    await (await site.deploy({ ...named(CHEST), alert: alert({ limits }) })).keepsReading(FREEZER, -5, 90);
    assert.deepEqual([site.told, site.standing()], [[], ['Chest ok']]);
    assert.match([...site.warnings].join(), /rows "Freezer" and "Chest" both mean the probe "Chest"/);
  });

  it('a snooze holds, and the old name ends it and starts another', async () => {
    const site = await (await start({ high: -15 })).send({ topic: 'Freezer', snooze: '3 h' });
    await (await (await site.reads(FREEZER, -5)).deploy(named(CHEST))).keepsReading(FREEZER, -5, 30);
    await (await site.restart()).keepsReading(FREEZER, -5, 30);
    assert.deepEqual(site.told, []);
    await (await site.send({ topic: 'Freezer', snooze: 0 })).reads(FREEZER, -5);
    assert.deepEqual(site.told, ['Chest high']);
    await site.send({ topic: 'Freezer', snooze: '1 h' });
    assert.deepEqual([site.buzzer.at(-1), [...site.warnings]], [false, []]);
  });

  it('snoozes and limits by message stay with their probes when two swap their names', async () => {
    const site = await start({ high: 8 }, BOTH);
    await site.send({ topic: 'Freezer', limits: { high: -15 } });
    await site.send({ topic: 'Fridge', snooze: '3 h' });
    await (await (await site.deploy(named(SWAPPED))).reads(FREEZER, -5)).reads(FRIDGE, 20);
    assert.deepEqual(
      site.mail.map(({ sensor, alert }) => [sensor.id, alert.state]),
      [[FREEZER, 'high']],
    );
  });

  it('a limit that is sent under the old name is added to the one sent under the new', async () => {
    const site = await (await start({ high: 8 })).deploy(named(CHEST));
    await site.send({ topic: 'Chest', limits: { high: -15 } });
    await site.send({ topic: 'Freezer', limits: { low: -25 } });
    const [{ high, low }] = site.controller.watched();
    assert.deepEqual([high, low], [-15, -25]);
  });

  it('msg.reset under the old name forgets a probe that has gone', async () => {
    const site = await (await (await start({ high: -15 })).reads(FREEZER, -20)).deploy(named(CHEST));
    await (await site.fails(FREEZER)).send({ topic: 'Freezer', reset: true });
    assert.deepEqual([site.standing(), [...site.forgotten]], [[], [FREEZER]]);
  });
});

describe('after a replacement', () => {
  it("a row under the old probe's id, and a limit by message, apply to the new probe", async () => {
    const site = await (
      await start({ high: 8, limits: [{ sensor: FREEZER, high: -15 }] })
    ).send({ topic: 'Freezer', limits: { low: -25 } });
    await (await replace(await site.reads(FREEZER, -20), { [SPARE]: 'Freezer' })).reads(SPARE, -9);
    await site.keepsReading(SPARE, -30, 60);
    assert.deepEqual([site.told, site.standing()], [['Freezer high', 'Freezer low'], ['Freezer low']]);
  });
});
