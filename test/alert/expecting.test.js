// Law 3: a probe that has once given a reading is expected until a person forgets it.
const assert = require('node:assert/strict');
const { reading } = require('../support/board');
const { FREEZER, FRIDGE, SPARE, Site, alert, freezerAlarm, only, sensor } = require('../support/site');

const source = (config) => ({ sensor: sensor(config, ['alert']) });
const named = (name, more) => source({ names: { [FREEZER]: name }, ...more });
const heard = async (celsius, config, sensorConfig) =>
  (await freezerAlarm(config, sensorConfig)).reads(FREEZER, celsius);

describe('a probe that was heard', () => {
  it('goes stale when its sensor node is deleted, after the time that its own interval allows', async () => {
    const site = await heard(-18, {}, { interval: 60 });
    await site.deploy({ sensor: null });
    assert.deepEqual((await site.wait(179)).told, []);
    assert.deepEqual((await site.wait(1)).told, ['Freezer stale']);
  });

  it('is not silent while it is only read on demand, but is once nobody could ask', async () => {
    const site = await heard(-18);
    await site.deploy(source({ interval: 0 }));
    await (await site.wait(600)).restart();
    await (await site.wait(600)).deploy({ sensor: null });
    assert.deepEqual((await site.wait(29)).told, []);
    assert.deepEqual((await site.wait(1)).told, ['Freezer stale']);
  });

  it('is still missed where its last reading arrives after its sensor node has gone', async () => {
    const site = await heard(-18, {}, { interval: 0 });
    const last = site.nodes.sensor.source.reads(FREEZER, -17);
    await (await site.deploy({ sensor: null })).send(last);
    await site.deploy({});
    assert.deepEqual((await site.wait(60)).told, ['Freezer stale']);
  });

  it("from another machine, with no interval, is never stale and is no sensor node's concern", async () => {
    const site = await freezerAlarm();
    await site.send(reading('Shed', -18, { id: SPARE, interval: 0 }));
    await site.send(reading('Rehearsal', -18, { id: FREEZER, interval: 0, simulated: true }));
    await site.deploy({});
    assert.deepEqual((await site.wait(600)).standing(), ['Shed ok', 'Rehearsal ok']);
  });

  it('is not given up while its sensor node loads what it remembers', async () => {
    const site = await heard(-5, {}, { simulated: true });
    await site.deploy({ ...source({ names: {}, isReady: false }), other: sensor({ names: {} }, ['alert']) });
    assert.deepEqual(site.standing(), ['Freezer high']);
  });

  it('is given up with no message when the node is set to take only other sensors', async () => {
    const site = await heard(-5);
    await site.deploy({ alert: alert({ onlyListed: true, limits: [{ sensor: 'Shed' }] }) });
    await site.fails(FREEZER);
    assert.deepEqual([site.told, site.standing()], [['Freezer high'], ['Shed ok']]);
  });
});

describe('a probe that is renamed', () => {
  it('keeps its alarm, which is said once under the new name', async () => {
    const site = await heard(-5);
    await site.deploy(named('Chest'));
    assert.deepEqual(site.standing(), ['Chest high']);
    assert.deepEqual((await site.reads(FREEZER, -5)).told, ['Freezer high', 'Chest high']);
    await site.keepsReading(FREEZER, -5, 60);
    assert.deepEqual([site.mail.length, site.mail[1].alert.reminder], [2, true]);
  });

  it('says so also where no reading comes, and another deploy does', async () => {
    const site = await heard(-5);
    await site.deploy(named('Chest'));
    assert.deepEqual((await site.wait(4)).told, ['Freezer high']);
    assert.equal((await site.wait(1)).lastSentence, 'Chest is -5 °C, above the limit of -15 °C');
    assert.equal(site.mail[1].sensor.name, 'Chest');
    await site.deploy(named('Box'));
    await site.deploy();
    assert.deepEqual((await site.wait(15)).told.slice(2), ['Box high again']);
  });

  it('leaves no ghost and sends nothing where all is well, also where a flow renames it', async () => {
    const site = await heard(-18);
    await site.deploy(named('Chest'));
    await site.keepsReading(FREEZER, -18, 40);
    await site.deploy({});
    await site.send({ ...site.nodes.sensor.source.reads(FREEZER, -18), topic: 'Kitchen' });
    await site.deploy({});
    assert.deepEqual([site.told, site.standing()], [[], ['Kitchen ok']]);
  });

  it('takes its name from the sensor node that has it, among others', async () => {
    const site = await (await heard(-5)).deploy({ other: sensor({ names: {} }, ['alert']), ...named('Chest') });
    assert.deepEqual(site.standing(), ['Chest high']);
  });

  it('is not one that two sensor nodes call by two names', async () => {
    const site = await heard(-18);
    await site.deploy({ other: sensor({ names: { [FREEZER]: 'Chest' } }, ['alert']), ...source({}) });
    await site.deploy(source({}));
    assert.deepEqual(site.standing(), ['Freezer ok']);
  });
});

describe('a probe that is forgotten', () => {
  it('leaves with no all-clear, at its source too, until it gives a reading', async () => {
    const site = await heard(-18);
    const late = site.nodes.sensor.source.fails(FREEZER, 'missing');
    await site.wait(1);
    await site.forget('Freezer');
    await site.send(late);
    await site.cutPower();
    assert.deepEqual([(await site.wait(600)).told, site.standing()], [['Freezer fault'], []]);
    assert.deepEqual((await site.reads(FREEZER, -5)).standing(), ['Freezer high']);
  });

  it('at one of its sources leaves every alert node', async () => {
    const site = await heard(-18);
    await site.deploy({ other: sensor({ names: {}, simulated: true }, ['alert']) });
    await site.fails(FREEZER);
    site.nodes.sensor.source.forget(FREEZER);
    assert.deepEqual((await site.wait(1)).standing(), []);
  });

  it('by a reset is raised again while its source finds it faulty, or lists it', async () => {
    const site = await freezerAlarm({}, { names: { [FREEZER]: 'Freezer', [FRIDGE]: 'Fridge' }, listed: [FRIDGE] });
    await site.fails(FREEZER, 'shorted');
    await site.fails(FRIDGE, 'missing');
    for (const topic of ['Freezer', 'Fridge']) await site.send({ topic, reset: true });
    assert.deepEqual((await site.wait(1)).standing(), ['Freezer fault', 'Fridge fault']);
    assert.deepEqual([site.controller.commands.forget(Boolean), (await site.wait(1)).standing()], [2, []]);
  });

  it('stays at its source where it works, or where only its simulation or a mere topic is forgotten', async () => {
    const site = await heard(-5);
    await site.forget('Freezer');
    await site.fails(FREEZER);
    await site.send(reading('Rehearsal', -5, { id: FREEZER, simulated: true }));
    await site.send({ topic: 'Shed', payload: 5 });
    for (const topic of ['Rehearsal', 'Shed']) await site.forget(topic);
    assert.deepEqual([site.forgotten.size, site.standing()], [0, ['Freezer fault']]);
  });

  it('can still be simulated', async () => {
    const site = await freezerAlarm();
    site.forgotten.add(FREEZER);
    assert.deepEqual((await site.send(reading('A', -5, { id: FREEZER, simulated: true }))).told, ['A high']);
  });
});

describe('a probe that is replaced', () => {
  const replace = (site) => {
    site.forgotten.add(FREEZER);
    return site.deploy(source({ names: { [SPARE]: 'Freezer' }, replaces: { [SPARE]: FREEZER } }));
  };

  it("hands its alarm to the new one, whose first reading clears it, whatever the old one's record", async () => {
    const site = await heard(-18);
    for (let spell = 0; spell < 3; spell++) await (await site.reads(FREEZER, -18)).fails(FREEZER);
    await replace(site);
    assert.deepEqual([site.standing(), site.mail.splice(0).length], [['Freezer fault'], 5]);
    await site.reads(SPARE, -18);
    assert.deepEqual([site.lastSentence, site.mail[0].sensor.id], ['Freezer is -18 °C, and reporting again', SPARE]);
    assert.equal((await site.fails(SPARE)).mail[1].alert.unreliable, undefined);
  });

  it('hands it over in a rehearsal too, and in the unit of the new one', async () => {
    const site = await heard(-5, { repeat: 10 }, { simulated: true });
    await site.deploy(
      source({ names: { [SPARE]: 'Freezer' }, replaces: { [SPARE]: FREEZER }, simulated: true, unit: 'F' }),
    );
    assert.equal((await site.wait(10)).lastSentence, 'Freezer (simulated) is 23 °F, above the limit of 5 °F');
  });

  it('leaves no ghost of either, where the new one was read under its id before', async () => {
    const site = await freezerAlarm({}, { names: { [FREEZER]: 'Freezer', [SPARE]: SPARE } });
    await site.fails(FREEZER);
    await site.reads(SPARE, -18);
    await (await replace(site)).keepsReading(SPARE, -18, 60);
    assert.deepEqual([site.told, site.standing()], [['Freezer fault', 'Freezer ok'], ['Freezer ok']]);
  });

  it("while all is well with it does not end the new one's own alarm", async () => {
    const site = await freezerAlarm({ high: -15 }, { names: { [FREEZER]: 'Freezer', [SPARE]: SPARE } });
    await site.reads(FREEZER, -18);
    await site.reads(SPARE, 20);
    assert.deepEqual((await replace(site)).standing(), ['Freezer high']);
  });

  it('and put to another use keeps its own alarms', async () => {
    const site = await heard(
      -5,
      {},
      { names: { [FREEZER]: 'Shed', [SPARE]: 'Freezer' }, replaces: { [SPARE]: FREEZER } },
    );
    assert.deepEqual((await site.reads(SPARE, -18)).standing(), ['Shed high', 'Freezer ok']);
  });
});

describe('a simulated probe', () => {
  it('is not missed when the simulation ends', async () => {
    const site = await heard(-5, {}, { simulated: true });
    await site.deploy(source({ names: {} }));
    assert.deepEqual([(await site.wait(60)).told, site.standing()], [['Freezer high'], []]);
  });

  it('raises nothing with a reading that a flow has held back until the simulation has ended', async () => {
    const site = await heard(-18, {}, { simulated: true });
    const late = site.nodes.sensor.source.reads(FREEZER, 20);
    await (await site.deploy(source({}))).send(late);
    assert.deepEqual([(await site.wait(60)).told, site.standing()], [[], []]);
  });

  it('hands its alarm to the real probe, which says it again or clears it', async () => {
    for (const [celsius, sentence] of [
      [-5, 'Freezer is -5 °C, above the limit of -15 °C'],
      [-18, 'Freezer is -18 °C, back within its limits'],
    ]) {
      const site = await heard(-5, {}, { simulated: true });
      await (await site.restart(source({}))).reads(FREEZER, celsius);
      assert.deepEqual([site.mail.length, site.lastSentence], [2, sentence]);
    }
  });

  it("waits a second for the real probe's reading to come by the wires, and no longer", async () => {
    const site = await heard(-5, {}, { simulated: true });
    await (await site.deploy(source({}))).wait(5);
    site.nodes.sensor.source.reads(FREEZER, -18);
    assert.deepEqual((await site.wait(0.9)).standing(), ['Freezer high']);
    assert.deepEqual((await site.wait(0.1)).standing(), []);
  });

  it('gives way to the real probe where that is faulty, or where there is no alarm', async () => {
    const [raised, idle] = [await heard(-5, {}, { simulated: true }), await heard(-18, {}, { simulated: true })];
    await (await raised.deploy(source({}))).fails(FREEZER);
    await idle.deploy(source({}));
    assert.deepEqual([(await raised.wait(1)).standing(), idle.standing()], [['Freezer fault'], []]);
  });
});

describe('a listed sensor', () => {
  const listing = (...sensors) => ({ high: -15, limits: sensors.map((each) => ({ sensor: each })) });
  const alone = (config) => Site.with({ alert: alert(config) });

  it('that never speaks goes stale, once, and its first reading clears that', async () => {
    const site = await alone(listing('ESP/freezer', '28.71EEFA050000'));
    assert.deepEqual((await site.wait(29)).told, []);
    await (await site.wait(1)).restart();
    assert.deepEqual((await site.wait(60)).told, ['ESP/freezer stale', '28-000005faee71 stale']);
    await site.send({ topic: 'esp/Freezer', payload: -18 });
    await site.send(reading('Chest', -18, { id: '28-000005faee71' }));
    assert.deepEqual([site.told.slice(2), site.standing().length], [['esp/Freezer ok', 'Chest ok'], 2]);
  });

  it('is given the time of the slowest sensor node', async () => {
    const site = await freezerAlarm(listing('Typo'), { interval: 60 });
    assert.deepEqual((await site.wait(179)).told, []);
    assert.deepEqual((await site.wait(1)).told, ['Typo stale']);
  });

  it('is watched under its name, through its source, where a Switch node keeps its readings away', async () => {
    const site = await Site.with({
      sensor: sensor({ names: { [FRIDGE]: 'Fridge', [FREEZER]: 'Freezer' } }, ['switch']),
      switch: only('Fridge', ['alert']),
      alert: alert(listing(FREEZER)),
    });
    await site.keepsReading(FREEZER, -18, 60);
    assert.deepEqual(site.told, []);
    await site.keepsReading(FREEZER, -5, 10);
    assert.deepEqual((await site.wait(40)).told, ['Freezer high', 'Freezer stale']);
  });

  it('that has been heard keeps its alarm through a deploy, and is not awaited again', async () => {
    const site = await (await alone(listing('freezer'))).send({ topic: 'Freezer', payload: -5 });
    assert.deepEqual((await (await site.deploy()).wait(60)).standing(), ['Freezer high']);
  });

  it('leaves with its row where it was never heard, and stays where it was', async () => {
    const site = await alone(listing('A', 'B'));
    await site.send(reading('B', -18));
    await site.deploy({ alert: alert({}) });
    assert.deepEqual(site.standing(), ['B ok']);
  });

  it('may be two probes, of which the second has an alert of its own', async () => {
    const site = await alone(listing('Freezer'));
    await site.send(reading('Freezer', -5, { id: FREEZER }));
    await site.send(reading('Freezer', -18, { id: FRIDGE }));
    assert.deepEqual(site.standing(), ['Freezer high', 'Freezer ok']);
  });

  it('is not expected once a person has forgotten its probe', async () => {
    const site = await freezerAlarm(listing(FREEZER));
    await (await site.fails(FREEZER)).forget('Freezer');
    await site.restart();
    assert.deepEqual([site.standing(), (await site.wait(60)).told], [[], ['Freezer fault']]);
  });

  it('that is forgotten is expected again at the next deploy, and no sooner', async () => {
    const site = await alone(listing('A'));
    await (await site.forget('A')).wait(1);
    assert.deepEqual([site.standing(), (await site.deploy({})).standing()], [[], ['A ok']]);
  });

  it('may be a simulated one, which does not end the alarm for a real one that was never heard', async () => {
    const [early, late] = [await alone(listing('A')), await (await alone(listing('A'))).wait(30)];
    for (const site of [early, late]) await site.send(reading('A', -18, { simulated: true }));
    assert.deepEqual([early.standing(), late.standing()], [['A ok'], ['A stale', 'A ok']]);
  });

  for (const isRestarted of [false, true]) {
    it(`is still awaited beside its simulation${isRestarted ? ', after a restart' : ''}`, async () => {
      const site = await (await alone(listing('A'))).wait(30);
      await site.send(reading('A', -5, { simulated: true }));
      if (isRestarted) await site.restart();
      await site.send({ topic: 'A', health: { state: 'missing' } });
      await site.send(reading('A', -18, { id: FREEZER }));
      assert.ok(!site.standing().some((each) => /stale|fault/.test(each)), site.standing().join());
    });
  }

  it('leaves a probe that is given its name its running delay, or its hysteresis', async () => {
    for (const [delay, waited, celsius] of [
      [20, 10, -5],
      [0, 30, -15.2],
    ]) {
      const site = await freezerAlarm({ ...listing('Freezer'), delay }, { names: { [FREEZER]: 'Frezer' } });
      await site.keepsReading(FREEZER, -5, waited);
      await site.deploy(named('Freezer'));
      await site.keepsReading(FREEZER, celsius, 10);
      assert.deepEqual(site.standing(), ['Freezer high']);
    }
  });

  for (const [what, waited, celsius, told] of [
    ['in time', 0, -18, []],
    ['late', 30, -18, ['Freezer stale', 'Freezer ok']],
    ['late, and in alarm', 30, -5, ['Frezer high', 'Freezer stale', 'Freezer high']],
  ]) {
    it(`is found when a probe is given its name ${what}`, async () => {
      const site = await freezerAlarm(listing('Freezer'), { names: { [FREEZER]: 'Frezer' } });
      await site.keepsReading(FREEZER, celsius, waited);
      await site.deploy(named('Freezer'));
      await site.keepsReading(FREEZER, celsius, 60);
      assert.deepEqual([site.told, site.standing().length], [told, 1]);
    });
  }
});
