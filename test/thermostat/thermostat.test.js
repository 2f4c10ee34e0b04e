// The thermostat's logic, on a fake clock and behind a fake sensor node.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const lib = require('../support/lib');
const { BEER, Brewery, FILE, ROOM, TWO_PROBES } = require('./brewery');

const { parseFields } = lib('common/fields');
const { Problem } = lib('common/problem');
const { thermostatFields } = lib('thermostat/settings');

describe('a thermostat', () => {
  it('starts each side beyond the hysteresis, and runs it to the target', async () => {
    const brewery = await Brewery.start();
    assert.equal(brewery.view.state, 'waiting');
    const course = [18.5, 18.4375, 18.9375, 19, 18.75, 19.5, 19.5625, 19.0625, 19, 25, 10];
    const outputs = course.map((celsius) => {
      brewery.reads(celsius);
      return `${brewery.view.heater ? 'H' : ''}${brewery.view.cooler ? 'C' : ''}` || '-';
    });
    assert.equal(outputs.join(' '), '- H H - - - C C - C H');
  });

  it('rests the compressor for 3 minutes after the start and after each run, but not the heater', async () => {
    const brewery = await Brewery.start({ coolDelay: '', staleSeconds: '1 h' });
    assert.equal(brewery.reads(25), 'resting');
    assert.equal(brewery.view.text, 'Waiting for the compressor to rest: cooling starts in 170 s.');
    assert.deepEqual([brewery.after(169.999), brewery.after(0.001)], ['resting', 'cooling']);
    assert.deepEqual([brewery.reads(10), brewery.reads(25)], ['heating', 'resting']);
    assert.deepEqual([brewery.after(169), brewery.after(1)], ['resting', 'cooling']);
    brewery.thermostat.interrupted();
    assert.deepEqual([brewery.after(179), brewery.after(1)], ['resting', 'cooling']);
  });

  it('waits for a target where it has none', async () => {
    const brewery = await Brewery.start({ target: '' });
    assert.equal(brewery.reads(5), 'waiting');
    assert.match(brewery.view.text, /^Waiting for a target/);
    await brewery.thermostat.command({ target: 10 });
    assert.equal(brewery.view.state, 'heating');
  });

  it('switches nothing for a simulated probe, and says what it would do', async () => {
    const brewery = await Brewery.start({}, { simulated: true });
    assert.deepEqual([brewery.reads(10), brewery.view.heater], ['heating', false]);
    assert.match(brewery.view.text, /simulated, so nothing is switched.*Heating to 19 °C/);
    assert.deepEqual([brewery.reads(30), brewery.view.cooler], ['cooling', false]);
  });

  it('says what it is doing, of which probe, and in which unit', async () => {
    const brewery = await Brewery.start();
    const about = () => ['text', 'probe', 'value', 'unit', 'simulated'].map((key) => brewery.view[key]);
    assert.deepEqual(about(), ['Waiting for a reading.', 'Beer', null, 'C', false]);
    brewery.reads(19);
    assert.deepEqual(about(), ['Near enough to 19 °C, so neither heating nor cooling.', 'Beer', 19, 'C', false]);
    brewery.reads(25);
    assert.equal(brewery.view.text, 'Cooling to 19 °C.');
    await brewery.thermostat.command({ enabled: false });
    assert.equal(brewery.view.text, 'Switched off by a message. Send msg.enabled = true to switch it on.');
  });

  it('starts afresh after it was switched off: within the hysteresis it stays idle', async () => {
    const brewery = await Brewery.start();
    assert.deepEqual([brewery.reads(10), brewery.reads(18.75)], ['heating', 'heating']);
    for (const enabled of [false, true]) await brewery.thermostat.command({ enabled });
    assert.equal(brewery.view.state, 'idle');
  });

  it('gives no rest to a compressor that a deploy did not stop', async () => {
    const brewery = await Brewery.start({ coolDelay: 15 });
    assert.deepEqual([brewery.reads(10), brewery.reads(10)], ['heating', 'heating']);
    brewery.thermostat.interrupted();
    assert.equal(brewery.reads(25), 'cooling');
  });

  it('takes no reading during a deploy, or after it has closed', async () => {
    const brewery = await Brewery.start();
    brewery.registry.deploying();
    assert.equal(brewery.reads(10), 'waiting');
    brewery.deploySensor({});
    await brewery.thermostat.close();
    assert.equal(brewery.reads(10), 'waiting');
  });

  for (const [key, value, message] of [
    ['target', 'warm', /"target"/],
    ['coolDelay', 'long', /"coolDelay"/],
    ['staleSeconds', 0.5, /"staleSeconds".*from 1 s up/],
    ['invert', 'perhaps', /"invert"/],
  ])
    it(`refuses ${value} as its ${key}`, () =>
      assert.throws(() => parseFields(thermostatFields, { [key]: value }), { message }));

  it('is not inverted unless that is set, and takes 1 s as the age of a reading', () => {
    const { invert, staleSeconds } = parseFields(thermostatFields, { staleSeconds: 1 });
    assert.deepEqual([invert, staleSeconds], [false, 1]);
  });

  for (const [code, status, text, settings, cause] of [
    [
      'SEVERAL_SENSORS',
      'choose a sensor',
      /such as "A" and "B"\. Choose/,
      {},
      (brewery) => brewery.deploySensor({ names: { [BEER]: 'A', [ROOM]: 'B', other: 'C' } }),
    ],
    [
      'SENSOR_FAULT',
      'off: sensor fault',
      /Beer has a sensor fault/,
      {},
      (brewery) => brewery.source.fails(BEER, 'missing'),
    ],
    [
      'SENSOR_SILENT',
      'off: no reading',
      /no reading of "Beer" for 30 s or more\. Check the sensor, and the wire/,
      {},
      (brewery) => brewery.after(30),
    ],
    [
      'UNKNOWN_SENSOR',
      'off: no sensor',
      /reads "Beer" any more/,
      { sensor: 'Beer' },
      (brewery) => brewery.deploySensor({ names: { [ROOM]: 'Room' } }),
    ],
    [
      'NO_SENSORS',
      'off: no sensor',
      /1-Wire is off/,
      {},
      (brewery) => brewery.deploySensor({ problem: new Problem('NO_BUS', '', '1-Wire is off.') }),
    ],
    [
      'BAD_PAYLOAD',
      'off: unknown unit',
      /far from what Beer measures/,
      {},
      (brewery) => brewery.send({ ...brewery.source.reads(BEER, 10), payload: 1000 }),
    ],
    [
      'BAD_SETTING',
      'check the target',
      /can't measure the target of 400 °C\. Set another/,
      { target: 400 },
      (brewery) => brewery.readsAs('DS18B20'),
    ],
  ])
    it(`reports ${code} with its cause`, async () => {
      const brewery = await Brewery.start(settings);
      cause(brewery);
      brewery.after(0.1);
      assert.deepEqual([brewery.view.state, brewery.problem.code, brewery.problem.status], ['fault', code, status]);
      assert.match(brewery.view.text, text);
    });

  describe('goes off', () => {
    let brewery;
    beforeEach(async () => {
      brewery = await Brewery.start();
      assert.equal(brewery.reads(10), 'heating');
    });

    it('at a fault with no health wire, and stays off for a reading that was queued before it', () => {
      brewery.after(1);
      const queued = brewery.source.reads(BEER, 11);
      brewery.after(1);
      brewery.source.fails(BEER, 'no-response');
      assert.deepEqual([brewery.after(0.1), brewery.problem.code], ['fault', 'SENSOR_FAULT']);
      assert.equal(brewery.view.text, 'The thermostat is off. Beer has a sensor fault. Check the wire.');
      brewery.after(1);
      const fresh = brewery.source.reads(BEER, 12);
      assert.deepEqual([brewery.send(queued), brewery.send(fresh)], ['waiting', 'heating']);
    });

    it('after three intervals of silence', () => {
      assert.deepEqual([brewery.after(29.999), brewery.after(0.001)], ['heating', 'fault']);
      assert.deepEqual([brewery.problem.code, brewery.view.value], ['SENSOR_SILENT', null]);
    });

    it('not for a health message that a flow has held back, while its source finds the probe well', () => {
      brewery.after(1);
      const late = brewery.source.fails(BEER, 'missing');
      brewery.reads(10);
      assert.equal(brewery.send(late), 'heating');
    });

    it('by the age of a reading, not by its arrival', () => {
      brewery.after(1);
      const delayed = brewery.source.reads(BEER, 11);
      brewery.after(20);
      brewery.send(delayed);
      assert.deepEqual([brewery.after(9), brewery.after(1)], ['heating', 'fault']);
    });

    it('behind a Filter only once the probe measures something else', () => {
      const measure = (celsius) => brewery.source.reads(BEER, celsius) && brewery.after(10);
      for (let sweep = 0; sweep < 20; sweep++) assert.equal(measure(10), 'heating');
      assert.equal([11, 11, 11].map(measure).at(-1), 'fault');
    });

    it('when its sensor node goes, whatever is still on its way', () => {
      const queued = brewery.source.reads(BEER, 11);
      brewery.deploySensor(null);
      assert.deepEqual([brewery.view.state, brewery.send(queued)], ['fault', 'fault']);
      assert.match(brewery.view.text, /No node that is wired to it reads "Beer" any more/);
    });

    it("with its sensor node's own error, when that can't start", () => {
      brewery.deploySensor({ problem: new Problem('BAD_SETTING', '', 'The interval is wrong.') });
      assert.equal(brewery.view.text, 'The thermostat is off. The interval is wrong.');
    });

    it('for a number that is in no unit of its probe', () => {
      brewery.deploySensor({});
      brewery.after(1);
      assert.equal(brewery.send({ ...brewery.source.reads(BEER, 10), payload: 1000 }), 'fault');
      assert.equal(brewery.reads(10), 'heating');
    });
  });

  describe('follows one probe:', () => {
    it('none, where there are several and none is chosen', async () => {
      const brewery = await Brewery.start({}, TWO_PROBES);
      assert.deepEqual([brewery.reads(10), brewery.reads(30, ROOM)], ['fault', 'fault']);
      assert.match(brewery.view.text, /"Beer" and "Room"\. Choose one/);
    });

    for (const sensor of ['Beer', ' beer ', BEER, '28.0A0000000000'])
      it(`the one called "${sensor}"`, async () => {
        const brewery = await Brewery.start({ sensor }, TWO_PROBES);
        assert.deepEqual([brewery.reads(10), brewery.reads(30, ROOM)], ['heating', 'heating']);
        assert.equal(brewery.send(brewery.source.fails(ROOM, 'missing')), 'heating');
      });

    it('none, where two have the chosen name', async () => {
      const brewery = await Brewery.start({ sensor: 'Beer' }, { names: { [BEER]: 'Beer', [ROOM]: 'Beer' } });
      assert.equal(brewery.reads(10), 'fault');
      assert.match(brewery.view.text, new RegExp(`${BEER}.*${ROOM}`));
    });

    it('and says so where the name fits none', async () => {
      const brewery = await Brewery.start({ sensor: 'Bear' });
      assert.deepEqual([brewery.reads(10), brewery.after(20)], ['waiting', 'fault']);
      assert.match(brewery.view.text, /no reading of "Bear".*check its Sensor setting/);
    });

    it("and refuses a slider's number, which is no reading of it", async () => {
      const brewery = await Brewery.start();
      brewery.reads(19);
      assert.throws(() => brewery.send({ payload: 5 }), { code: 'BAD_MESSAGE', message: /msg\.target/ });
      assert.equal(brewery.after(1), 'idle');
    });
  });

  describe('with plain numbers', () => {
    it('needs no topic, and trusts each for 5 minutes', async () => {
      const brewery = await Brewery.start({}, null);
      assert.equal(brewery.send({ payload: '17,5' }), 'heating');
      assert.deepEqual([brewery.after(299), brewery.after(1)], ['heating', 'fault']);
    });

    for (const payload of [-127, 'nan', null])
      it(`takes ${payload} for a fault`, async () => {
        const brewery = await Brewery.start({}, null);
        const states = [10, payload, 10].map((each) => brewery.send({ payload: each }));
        assert.deepEqual(states, ['heating', 'fault', 'heating']);
      });

    it("goes off with another machine's fault, in its words, and waits for a reading when that is over", async () => {
      const brewery = await Brewery.start({}, null);
      const health = (state, hint) => brewery.send({ payload: state, health: { state, hint } });
      brewery.send({ payload: 10 });
      health('missing', 'Plug it in.');
      assert.equal(brewery.view.text, 'The thermostat is off. The sensor has a sensor fault. Plug it in.');
      health('shorted', '');
      assert.match(brewery.view.text, /sensor fault\. shorted$/);
      assert.equal(health('ok', ''), 'waiting');
    });

    it('says for how long nothing at all has come', async () => {
      const brewery = await Brewery.start({ staleSeconds: 70 }, null);
      assert.deepEqual([brewery.after(69.9), brewery.after(0.1)], ['waiting', 'fault']);
      assert.match(brewery.view.text, /It has had no reading for 70 s or more\. Wire/);
    });

    it('leaves other topics alone where one is chosen', async () => {
      const brewery = await Brewery.start({ sensor: 'a' }, null);
      const states = ['b', 'a', 'c'].map((topic) => brewery.send({ topic, payload: topic === 'a' ? 10 : 30 }));
      assert.deepEqual(states, ['waiting', 'heating', 'heating']);
    });

    it('is not switched by two topics in turn, until a deploy', async () => {
      const brewery = await Brewery.start({}, null);
      const states = ['a', 'b', 'a'].map((topic) => brewery.send({ topic, payload: 10 }));
      assert.deepEqual(states, ['heating', 'fault', 'fault']);
      brewery.deploySensor(null);
      assert.equal(brewery.send({ topic: 'a', payload: 10 }), 'heating');
    });

    it('names msg.target as the cure for a target that was sent as a number', async () => {
      const brewery = await Brewery.start({}, null);
      brewery.send({ topic: 'Beer', payload: 10 });
      brewery.send({ topic: 'setTarget', payload: '22.0' });
      assert.match(brewery.view.text, /"Beer" and "setTarget"\. If one is a target, send it as msg\.target/);
    });

    it('uses a retained value only if it is the second in a row', async () => {
      const brewery = await Brewery.start({}, null);
      const states = [10, 10, 'nan', 10, 10].map((payload) => brewery.send({ payload, retain: true }));
      assert.deepEqual(states, ['waiting', 'heating', 'fault', 'fault', 'heating']);
    });

    it('holds an average to the health and the reality of the probes that are wired to it', async () => {
      const brewery = await Brewery.start({ sensor: 'Mean' }, TWO_PROBES);
      brewery.send({ topic: 'Mean', payload: 10 });
      assert.equal(brewery.view.heater, true);
      brewery.source.fails(ROOM, 'missing');
      assert.deepEqual([brewery.after(0.1), brewery.thermostat.fault.probe.id], ['fault', ROOM]);
      brewery.deploySensor({ ...TWO_PROBES, simulated: true });
      assert.deepEqual([brewery.send({ topic: 'Mean', payload: 10 }), brewery.view.heater], ['heating', false]);
    });
  });

  describe("'s target", () => {
    it('is converted where it has a unit, and so is the hysteresis', async () => {
      const brewery = await Brewery.start({ target: '20 °C', hysteresis: '1 °C' }, { unit: 'F' });
      assert.deepEqual([brewery.reads(19), brewery.reads(18.9), brewery.view.target], ['idle', 'heating', 68]);
    });

    it('keeps the unit of the first reading where it has none, also through a restart', async () => {
      const brewery = await Brewery.start({ target: 68 }, { unit: 'F' });
      brewery.reads(20);
      await brewery.startThermostat({ target: 68 });
      brewery.deploySensor({ unit: 'C' });
      assert.deepEqual([brewery.reads(20), brewery.view.target], ['idle', 20]);
      assert.match(brewery.warnings[0], /now in °C, and a target with no unit stays in °F/);
    });

    it('is set by a message until the setting is edited, and msg.enabled outlasts that too', async () => {
      const brewery = await Brewery.start();
      await brewery.thermostat.command({ target: '21,5 °C', enabled: 'off' });
      const restartWith = async (settings) => {
        await brewery.startThermostat(settings);
        return [brewery.reads(10), brewery.view.target, brewery.view.isTargetFromMessage];
      };
      assert.deepEqual(await restartWith({ hysteresis: 1 }), ['disabled', 21.5, true]);
      assert.deepEqual(await restartWith({ target: 12 }), ['disabled', 12, false]);
      await brewery.thermostat.command({ enabled: true });
      assert.deepEqual(await restartWith({ target: 19 }), ['heating', 19, false]);
    });

    for (const target of ['', ' ', null, 'warm', NaN, Infinity, true, [20], 125.5, -56, '300 °F'])
      it(`can't be set to ${JSON.stringify(target)}, and nothing changes`, async () => {
        const brewery = await Brewery.start();
        brewery.reads(10);
        const command = () => brewery.thermostat.command({ target, enabled: false });
        assert.throws(command, { code: 'BAD_MESSAGE', message: /^msg\.target / });
        assert.deepEqual([brewery.reads(10), brewery.view.target], ['heating', 19]);
      });

    it("must be one that the probe's model can measure", async () => {
      const brewery = await Brewery.start({ target: 400 });
      assert.deepEqual([brewery.readsAs('DS18B20'), brewery.problem.code], ['fault', 'BAD_SETTING']);
      assert.equal(brewery.readsAs('MAX31850'), 'heating');
    });

    it('may be at either end of that range, and the refusal of one beyond it has the unit', async () => {
      const brewery = await Brewery.start();
      brewery.reads(10);
      for (const target of [-55, 125]) await brewery.thermostat.command({ target });
      assert.equal(brewery.view.target, 125);
      assert.throws(() => brewery.thermostat.command({ target: 126 }), /is 126 °C, which the probe can't measure/);
      assert.throws(() => brewery.thermostat.command({ enabled: 'maybe' }), /msg\.enabled/);
    });

    it('may be in °C or in °F until a reading has come', async () => {
      const brewery = await Brewery.start({ target: '' }, null);
      assert.deepEqual([brewery.view.probe, brewery.view.unit], [null, null]);
      for (const target of [-60, 200]) await brewery.thermostat.command({ target });
      assert.throws(() => brewery.thermostat.command({ target: 300 }), /is 300, which/);
      await brewery.startThermostat({ target: '' });
      assert.equal(brewery.view.target, 200);
    });

    it('by message ends when only the unit of the setting is edited, and stays ended when that is undone', async () => {
      const brewery = await Brewery.start({ target: '19 °C' });
      await brewery.thermostat.command({ target: 21 });
      for (const target of ['19 °F', '19 °C']) {
        await brewery.startThermostat({ target });
        assert.equal(brewery.view.isTargetFromMessage, false);
      }
    });

    it('gets no warning while the unit stays, or where it has a unit of its own', async () => {
      const brewery = await Brewery.start();
      for (const celsius of [10, 11]) brewery.reads(celsius);
      await brewery.startThermostat({ target: '19 °C' });
      brewery.reads(10);
      brewery.deploySensor({ unit: 'F' });
      brewery.reads(10);
      assert.deepEqual(brewery.warnings, []);
    });

    it('is read from the first stored form', async () => {
      const brewery = await Brewery.start();
      brewery.card.put(FILE, fs.readFileSync(require.resolve('../fixtures/thermostat-1.json'), 'utf8'));
      await brewery.startThermostat();
      assert.deepEqual([brewery.reads(10), brewery.view.target.toFixed(2)], ['disabled', '21.11']);
    });
  });
});
