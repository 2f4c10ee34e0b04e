// Law 1: a probe that is faulty or gone is raised, however the nodes are wired and whenever they start.
const assert = require('node:assert/strict');
const lib = require('../support/lib');
const { FREEZER, FRIDGE, Site, alert, freezerAlarm, junction, only, sensor } = require('../support/site');

const { Problem } = lib('common/problem');
const { brokenSource } = lib('registry/source');

const BOTH = { names: { [FREEZER]: 'Freezer', [FRIDGE]: 'Fridge' } };

describe('a faulty probe', () => {
  for (const [what, wiring] of [
    ['only output 1', { sensor: sensor({}, ['alert']) }],
    ['both outputs', { sensor: sensor({}, ['alert'], ['alert']) }],
    ['a junction', { sensor: sensor({}, ['junction']), junction: junction(['alert']) }],
  ]) {
    it(`is raised once with ${what} wired, and cleared by its reading`, async () => {
      const site = await Site.with({ ...wiring, alert: alert({}) });
      await site.fails(FREEZER);
      assert.equal(site.lastSentence, 'Freezer has a sensor fault. Check the wire.');
      await site.wait(600);
      await site.keepsReading(FREEZER, -18, 60);
      assert.deepEqual([site.told, site.warnings.size], [['Freezer fault', 'Freezer ok'], 0]);
    });
  }

  it('is raised, after its delay, by an alert node that is added later', async () => {
    const site = await Site.with({ sensor: sensor(BOTH, []) });
    await site.fails(FREEZER);
    await site.deploy({ alert: alert({ delay: 20 }) });
    assert.deepEqual(site.standing(), []);
    await site.rewire('sensor', ['alert'], []);
    assert.deepEqual((await site.wait(19)).nodes.alert.status, ['fault soon']);
    assert.deepEqual((await site.wait(1)).told, ['Freezer fault']);
  });

  it('is not cleared by a health message that a flow has held back, nor is a mended one raised', async () => {
    const site = await freezerAlarm({ delay: 20 });
    const { source } = site.nodes.sensor;
    await site.fails(FREEZER);
    await (await site.wait(10)).send(source.health(FREEZER, 'ok'));
    assert.deepEqual((await site.wait(10)).told, ['Freezer fault']);
    await site.reads(FREEZER, -18);
    await site.send(source.health(FREEZER, 'missing'));
    assert.deepEqual((await site.wait(25)).told, ['Freezer fault', 'Freezer ok']);
  });

  it('is cleared by a measurement at its source and not by a health message, where only output 2 is wired', async () => {
    const site = await Site.with({ sensor: sensor({}, [], ['alert']), alert: alert({}) });
    site.nodes.sensor.source.fails(FREEZER, 'missing');
    await (await site.wait(1)).send(site.nodes.sensor.source.health(FREEZER, 'ok'));
    assert.deepEqual((await site.wait(5)).told, ['Freezer fault']);
    await site.keepsReading(FREEZER, -18, 40);
    assert.deepEqual([site.told, site.mail[1].alert.value], [['Freezer fault', 'Freezer ok'], -18]);
  });

  it('is reminded of with the latest word of its source, or its state where that has no hint', async () => {
    const site = await (await freezerAlarm({ repeat: 10 })).fails(FREEZER);
    site.nodes.sensor.source.fails(FREEZER, 'shorted', '');
    assert.equal((await site.wait(10)).lastSentence, 'Freezer has a sensor fault. shorted');
  });

  it('is taken on the word of a message while its source has not tried it', async () => {
    const site = await freezerAlarm();
    assert.deepEqual((await site.send(site.nodes.sensor.source.health(FREEZER, 'missing'))).told, ['Freezer fault']);
  });

  it('is judged by the latest word, where two sensor nodes read it', async () => {
    const site = await Site.with({ slow: sensor({}, ['alert']), sensor: sensor({}, ['alert']), alert: alert({}) });
    await site.fails(FREEZER, 'missing', { by: 'slow' });
    await site.keepsReading(FREEZER, -18, 20);
    assert.deepEqual([site.told, site.warnings.size], [['Freezer fault', 'Freezer ok'], 0]);
    await site.reads(FREEZER, -18, { by: 'slow' });
    assert.equal((await site.fails(FREEZER)).told[2], 'Freezer fault');
  });

  it('is raised under each of the topics that a flow gives it', async () => {
    const site = await freezerAlarm();
    const reading = site.nodes.sensor.source.reads(FREEZER, -18);
    for (const topic of ['Freezer', 'Mean']) await site.send({ ...reading, topic });
    assert.deepEqual((await site.fails(FREEZER)).told, ['Freezer fault', 'Mean fault']);
  });

  describe('behind Switch nodes', () => {
    /** Only `a` sends mail. */
    const switched = (a = {}, b = {}) =>
      Site.with({
        sensor: sensor(BOTH, ['toB', 'toA']),
        toB: only('Fridge', ['b']),
        toA: only('Freezer', ['a']),
        b: alert(b, []),
        a: alert(a),
      });
    const standing = (site) => [site.standing('a'), site.standing('b')];

    it('is raised only by the alert node that is known to get it', async () => {
      const site = await switched();
      await site.reads(FRIDGE, 5);
      assert.deepEqual(standing(await site.fails(FRIDGE)), [[], ['Fridge fault']]);
    });

    it('or that lists it, or is wired straight to it', async () => {
      const listed = await switched({}, { limits: [{ sensor: FRIDGE }] });
      assert.deepEqual(standing(await listed.fails(FRIDGE)), [[], ['Fridge fault']]);
      const wired = await switched();
      await wired.deploy({ a: alert({}), b: alert({}), sensor: sensor(BOTH, ['toA', 'b']) });
      assert.deepEqual(standing(await wired.fails(FRIDGE)), [[], ['Fridge fault']]);
    });

    it('is raised by all where none is, and left to the one that gets it once it works', async () => {
      const site = await switched();
      assert.deepEqual(standing(await site.fails(FRIDGE)), [['Fridge fault'], ['Fridge fault']]);
      await site.restart();
      await site.wait(600);
      await site.keepsReading(FRIDGE, 5, 60);
      assert.deepEqual(
        [site.told, standing(site)],
        [
          ['Fridge fault', 'Fridge ok'],
          [[], ['Fridge ok']],
        ],
      );
      assert.equal(site.lastSentence, 'Fridge is 5 °C, and reporting again');
    });

    it('stays with a node where its readings do come there, and is judged by them', async () => {
      const site = await switched({ high: -15 });
      await site.fails(FREEZER);
      const reading = site.nodes.sensor.source.reads(FREEZER, -5);
      await (await site.wait(0.8)).send(reading, 'a');
      assert.deepEqual((await site.wait(35)).told, ['Freezer fault', 'Freezer high', 'Freezer stale']);
    });

    it('gets its all-clear again, in the unit of the day, after a power cut just then', async () => {
      const site = await switched();
      await (await (await site.fails(FRIDGE)).reads(FRIDGE, 5)).wait(2);
      await site.cutPower({ sensor: sensor({ ...BOTH, unit: 'F' }, ['toB', 'toA']) });
      await (await site.reads(FRIDGE, 5)).wait(2);
      assert.deepEqual([site.mail.length, site.lastSentence], [3, 'Fridge is 41 °F, and reporting again']);
    });

    it('stays raised where a health message, and no measurement, was the last of it', async () => {
      const site = await (await switched()).fails(FRIDGE);
      site.nodes.sensor.source.reads(FRIDGE, 5);
      await site.send(site.nodes.sensor.source.health(FRIDGE, 'ok'), 'a');
      assert.deepEqual((await site.deploy({ sensor: null })).standing('a'), ['Fridge fault']);
    });

    it('is not cleared while it is unreliable', async () => {
      const site = await switched();
      await site.fails(FRIDGE);
      await site.reads(FRIDGE, 5, { isUnreliable: true });
      assert.deepEqual((await site.wait(20)).told, ['Fridge fault']);
    });

    it('gets one all-clear after faults in quick succession, of which health messages have told', async () => {
      const site = await switched();
      const { source } = site.nodes.sensor;
      await site.fails(FRIDGE);
      for (let spell = 0; spell < 3; spell++) {
        await site.send(source.fails(FRIDGE, 'missing'), 'a');
        source.reads(FRIDGE, 5);
        await site.send(source.health(FRIDGE, 'ok'), 'a');
      }
      assert.deepEqual((await site.wait(20)).told, ['Fridge fault', 'Fridge ok']);
    });

    it('is dropped in silence where it works again within the delay', async () => {
      const site = await switched({ delay: 20 });
      await site.fails(FRIDGE);
      await site.keepsReading(FRIDGE, 5, 30);
      assert.deepEqual([site.told, site.standing('a')], [[], []]);
    });

    it('stays raised when the sensor node is deleted, unless it has just had its all-clear', async () => {
      const site = await switched();
      for (const probe of [FREEZER, FRIDGE]) await site.fails(probe);
      await (await site.reads(FRIDGE, 5)).wait(2);
      await site.deploy({ sensor: null });
      assert.deepEqual((await site.wait(60)).standing('a'), ['Freezer fault']);
    });

    it('is not raised by a node that takes only other sensors', async () => {
      const site = await switched({ onlyListed: true, limits: [{ sensor: FREEZER }] });
      assert.deepEqual(standing(await site.fails(FRIDGE)), [['Freezer ok'], ['Fridge fault']]);
    });

    it('waits for an alert node that is still loading, which may know it', async () => {
      const site = await switched();
      await site.reads(FRIDGE, 5);
      site.card.contextTime = () => site.clock.sleep(2000);
      await site.deploy({ b: alert({}) });
      await site.fails(FRIDGE);
      assert.deepEqual(standing(await site.wait(3)), [[], ['Fridge fault']]);
    });
  });
});

describe('a sensor node with no sensor', () => {
  const problem = () => new Problem('NO_SENSORS', 'no sensors', 'Check the wires.');
  const empty = (config) => freezerAlarm(config, { names: {}, problem: problem() });
  const withProbe = (config) => ({ sensor: sensor(config, ['alert']) });

  it('is raised once, through restarts, and cleared by a real reading', async () => {
    const site = await empty({ staleSeconds: 60 });
    assert.equal(site.lastSentence, 'No sensor is being watched. Check the wires.');
    await site.restart();
    await site.deploy(withProbe({ names: {} }));
    await site.deploy(withProbe({}));
    assert.deepEqual([(await site.wait(600)).told, site.mail[0].sensor], [['No sensor fault'], undefined]);
    await site.keepsReading(FREEZER, -18, 10);
    assert.deepEqual([site.told.slice(1), site.standing()], [['No sensor ok'], ['Freezer ok']]);
    assert.equal(site.lastSentence, 'A sensor is found, and reporting');
  });

  it('is said again after a power cut that follows its all-clear', async () => {
    const site = await (await empty()).deploy(withProbe({}));
    await (await (await site.reads(FREEZER, -18)).wait(1)).cutPower();
    assert.equal((await site.wait(15)).lastSentence, 'No sensor is being watched.');
  });

  it('is raised also by a node that takes only listed sensors, and behind a Switch node', async () => {
    const site = await Site.with({
      sensor: sensor({ names: {}, problem: problem() }, ['switch']),
      switch: only('Freezer', ['alert']),
      alert: alert({ onlyListed: true, limits: [{ sensor: 'Freezer' }] }),
    });
    assert.deepEqual((await site.wait(5)).standing(), ['No sensor fault', 'Freezer ok']);
  });

  it('is raised where the node could not even start', async () => {
    const start = (id, { registry }) => ({ close: registry.addSource(id, brokenSource(problem())) });
    const site = await freezerAlarm();
    await site.reads(FREEZER, -18);
    await site.deploy({ sensor: { ...sensor({}, ['alert']), start } });
    assert.deepEqual((await site.wait(60)).told, ['No sensor fault', 'Freezer stale']);
  });

  it('is left to its probes where it expects some', async () => {
    const site = await freezerAlarm({}, { problem: problem() });
    assert.deepEqual((await site.fails(FREEZER)).told, ['Freezer fault']);
  });

  it('is not raised where a probe turns up within the delay', async () => {
    const site = await empty({ delay: 20 });
    await site.deploy(withProbe({}));
    assert.deepEqual((await site.wait(60)).told, []);
  });

  it('is withdrawn, with no all-clear, for a simulation or when the node is deleted', async () => {
    const [simulated, deleted] = [await empty(), await empty()];
    await simulated.deploy(withProbe({ simulated: true }));
    await simulated.reads(FREEZER, -18);
    await deleted.deploy({ sensor: null, other: sensor({}, ['alert']) });
    assert.deepEqual([simulated.told, simulated.standing()], [['No sensor fault'], ['Freezer ok']]);
    assert.deepEqual([deleted.told, deleted.standing()], [['No sensor fault'], []]);
  });
});
