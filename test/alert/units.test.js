// Limits keep their meaning when the readings change their unit.
const assert = require('node:assert/strict');
const { reading } = require('../support/board');
const { FREEZER, FRIDGE, alert, freezerAlarm, sensor } = require('../support/site');
const { Watched } = require('../support/watched');

const inF = (value, topic = 'Freezer') => reading(topic, value, { unit: 'F' });
const sensorIn = (unit, more) => ({ sensor: sensor({ unit, ...more }, ['alert']) });

describe('a limit with a unit', () => {
  it("is converted to the reading's, and so is the hysteresis", () => {
    const watched = new Watched({ high: '-15 °C', hysteresis: '1 °C' }).meets(inF(5), inF(5.1), inF(3.3));
    assert.deepEqual([watched.states, watched.sent[0].alert.limit], [['high'], 5]);
    assert.deepEqual(watched.meets(inF(3.2)).states, ['high', 'ok']);
  });

  it('makes no value up for a probe that has none when its unit changes', () => {
    const watched = new Watched({ high: '-15 °C' }).meets('missing');
    const [probe] = watched.machine.alerts;
    watched.machine.retitle(probe, { ...probe.ref, unit: 'F' });
    assert.equal(probe.value, null);
  });

  it('needs no warning when the readings change theirs', () => {
    const { states, warnings } = new Watched({ high: '-15 °C' }).meets(-5, inF(23), inF(0));
    assert.deepEqual([states, warnings], [['high', 'ok'], []]);
  });
});

describe('a limit with no unit', () => {
  it("is in the reading's, with no warning", () => {
    const { raised, warnings } = new Watched({ high: 10 }).meets(inF(9), inF(11), reading('B', 9), reading('B', 9));
    assert.deepEqual([raised, warnings], [['Freezer high'], []]);
  });

  it('stays in °C when the readings change to °F, with its hysteresis, and warns once', () => {
    const watched = new Watched({ low: 0, high: 30 }).meets(-5, inF(23), inF(32.8));
    assert.deepEqual(watched.states, ['low']);
    assert.match(watched.warnings.join('\n'), /^.* now in °F, and the limits \(low 0 and high 30\) stay in °C, .*$/);
    assert.equal(watched.meets(inF(32.9)).sent[1].alert.limit, 32);
  });

  it('stays so through a further change, and is itself again when the readings are', () => {
    const watched = new Watched({ low: 0 }).meets(-5, inF(23), reading('Freezer', 268, { unit: 'K' }), inF(23), -5);
    assert.deepEqual([watched.states, watched.warnings.length], [['low'], 3]);
    assert.deepEqual(watched.meets(1).states, ['low', 'ok']);
  });

  it('stays so for probes in two other units at once, and takes no more room with each change', () => {
    const watched = new Watched({ low: 0 });
    const inK = reading('B', 268, { unit: 'K' });
    for (let change = 0; change < 5; change++) watched.meets(-5, inF(23), reading('B', -5), inK);
    watched.meets(inF(23), inK);
    assert.deepEqual([watched.states, watched.machine.rules.keptUnits.length], [['low', 'low'], 2]);
  });

  it('is in the unit of a probe that never changed its own, though that of another did', () => {
    const watched = new Watched({ low: 0 }).meets(5, inF(41), reading('B', 268, { unit: 'K' }));
    assert.deepEqual(watched.raised, []);
  });

  it("learns nothing from a source's new unit until a reading has met the row of a new name", () => {
    const watched = new Watched({ limits: [{ sensor: 'Shed', low: 0 }], high: 10 }).meets(5);
    const [{ machine }, [probe]] = [watched, watched.machine.alerts];
    machine.retitle(probe, { ...probe.ref, topic: 'Shed' });
    machine.expectUnit(probe, 'F');
    assert.deepEqual([watched.meets(reading('Shed', -1)).raised, watched.warnings], [['Shed low'], []]);
  });

  it('stays so for each row apart', () => {
    const limits = [
      { sensor: 'A', low: 0 },
      { sensor: 'B', low: 1 },
      { sensor: 'C', low: 2 },
    ];
    const watched = new Watched({ limits }).meets(reading('A', 9), reading('B', 9), inF(50, 'A'), inF(50, 'B'));
    watched.restart().meets(inF(23, 'A'), inF(23, 'B'), inF(23, 'C'));
    assert.deepEqual(watched.raised, ['A low', 'B low']);
  });

  it('stays so after a restart, until it is edited', () => {
    const watched = new Watched({ low: 0 }).meets(-5, inF(23)).restart().meets(inF(23));
    assert.deepEqual(watched.states, ['low']);
    assert.deepEqual(watched.restart({ low: 20 }).meets(inF(23)).states, ['low', 'ok']);
    assert.deepEqual(watched.restart({ low: 0 }).meets(inF(23)).states, ['low', 'ok']);
  });

  it('starts afresh where it is edited and edited back with no reading in between', () => {
    const watched = new Watched({ low: 0 }).meets(5).restart().meets(inF(41)).restart({ low: 32 }).restart({ low: 0 });
    assert.deepEqual(watched.meets(-5).states, ['low']);
  });

  it('keeps its first unit through a second change', () => {
    const watched = new Watched({ low: 0 }).meets(-5, inF(23), reading('Freezer', 268.15, { unit: 'K' }), inF(23));
    assert.deepEqual(
      [watched.states, watched.meets(reading('Freezer', 275.15, { unit: 'K' })).states],
      [['low'], ['low', 'ok']],
    );
  });

  it('is in the new unit where both are changed in one deploy', () => {
    const watched = new Watched({ low: 0 }).meets(5).restart({ low: 32 }).meets(inF(41));
    assert.deepEqual([watched.states, watched.warnings], [[], []]);
  });

  it('is not fixed by a first value near -40, which a flow may have converted unseen', () => {
    const converted = (celsius) => reading('Freezer', celsius * 1.8 + 32, { celsius });
    const watched = new Watched({ high: 5 }).meets(converted(-40), converted(-14));
    assert.deepEqual([watched.states, watched.warnings], [['high'], []]);
    assert.equal(new Watched({ high: 5 }).meets(-42, inF(-43.6)).warnings.length, 1);
  });

  it('is kept where a known probe changes its unit near -40', () => {
    assert.deepEqual(new Watched({ low: -30 }).meets(-20, inF(-39), inF(-25)).states, ['low']);
  });

  describe('behind a sensor node that is switched to °F', () => {
    const frostAlarm = async (source) => {
      const site = await freezerAlarm({ high: '', low: 0 }, source);
      return site.reads(FREEZER, 5);
    };

    it('still raises -5 °C, also for a new probe that is read first', async () => {
      const site = await frostAlarm();
      await site.deploy(sensorIn('F', { names: { [FREEZER]: 'Freezer', [FRIDGE]: 'Pipes' } }));
      assert.equal(site.warnings.size, 1);
      await site.cutPower();
      await site.reads(FRIDGE, -5);
      assert.equal(site.lastSentence, 'Pipes is 23 °F, below the limit of 32 °F');
    });

    it('still raises it where the only probe was forgotten before', async () => {
      const site = await frostAlarm();
      await site.forget('Freezer');
      await site.restart(sensorIn('F'));
      assert.deepEqual((await site.reads(FREEZER, -5)).told, ['Freezer low']);
    });

    it('takes no unit from a forgotten probe for limits that have been edited since', async () => {
      const site = await frostAlarm();
      await site.forget('Freezer');
      await site.restart({ ...sensorIn('F'), alert: alert({ low: 32 }) });
      await site.restart({ alert: alert({ low: 0 }) });
      assert.deepEqual((await site.reads(FREEZER, -5)).told, []);
    });

    it('still raises it in a rehearsal with simulated probes', async () => {
      const site = await frostAlarm({ simulated: true });
      await site.restart(sensorIn('F', { simulated: true }));
      assert.deepEqual((await site.reads(FREEZER, -5)).told, ['Freezer low']);
    });

    it('is in °F where it is edited in the deploy that adds a conversion to the flow', async () => {
      const site = await (await frostAlarm()).deploy({ alert: alert({ low: 32 }) });
      await site.send({ ...site.nodes.sensor.source.reads(FREEZER, 5), payload: 41 });
      assert.deepEqual([site.told, site.warnings.size], [[], 0]);
    });

    it('is in °F where that deploy also sets the sensor node back to °C', async () => {
      const site = await (await frostAlarm({ unit: 'F' })).deploy({ ...sensorIn('C'), alert: alert({ low: 32 }) });
      await site.send({ ...site.nodes.sensor.source.reads(FREEZER, 5), payload: 41 });
      assert.deepEqual([site.told, site.warnings.size], [[], 0]);
    });

    it('is left alone where a flow converts the readings, and the sensor node has not changed', async () => {
      const site = await freezerAlarm({ high: 5 });
      const converted = (celsius) => ({
        ...site.nodes.sensor.source.reads(FREEZER, celsius),
        payload: celsius * 1.8 + 32,
      });
      await site.send(converted(-18));
      await site.send(converted(-14));
      assert.deepEqual([site.told, site.warnings.size], [['Freezer high'], 0]);
    });
  });
});
