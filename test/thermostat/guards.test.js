// What guards a thermostat's heater and cooler: rests, limits of the target, and the watch on progress.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const lib = require('../support/lib');
const { BEER, Brewery, FILE, TWO_PROBES } = require('./brewery');

const { parsePayloads, swappedWordsWarning } = lib('thermostat/payloads');

describe("a thermostat's heater", () => {
  const start = () => Brewery.start({ heatDelay: '1 min', staleSeconds: '1 h' });
  const restsForAMinute = (brewery) =>
    assert.deepEqual([brewery.after(59.9), brewery.after(0.1)], ['resting', 'heating']);

  it('starts at once, and rests after its own run', async () => {
    const brewery = await start();
    assert.deepEqual([10, 10, 19, 10].map((celsius) => brewery.reads(celsius)).join(), 'heating,heating,idle,resting');
    assert.equal(brewery.view.text, 'Waiting for the heater to rest: heating starts in 50 s.');
    assert.deepEqual([brewery.after(49.9), brewery.after(0.1)], ['resting', 'heating']);
  });

  it("rests after the cooler's run", async () => {
    const brewery = await start();
    assert.deepEqual([brewery.reads(25), brewery.reads(18)], ['cooling', 'resting']);
    restsForAMinute(brewery);
  });

  it('rests from the end of a fault, however long that was', async () => {
    const brewery = await start();
    brewery.source.fails(BEER, 'missing');
    assert.deepEqual([brewery.after(600), brewery.reads(10)], ['fault', 'resting']);
    restsForAMinute(brewery);
  });

  it('rests after a deploy has switched it off', async () => {
    const brewery = await start();
    brewery.reads(10);
    brewery.thermostat.interrupted();
    restsForAMinute(brewery);
  });
});

describe('a side of a thermostat that is not wired', () => {
  for (const [wired, celsius, text] of [
    ['heater', 18, 'Above 5 °C, but no cooler is wired to it.'],
    ['cooler', 1, 'Below 5 °C, but no heater is wired to it.'],
  ])
    it(`is idle, with only a ${wired}`, async () => {
      const brewery = await Brewery.start({ target: 5, noProgressAfter: 20, staleSeconds: '1 h' });
      brewery.wired = [wired];
      assert.deepEqual([brewery.reads(celsius), brewery.after(600), brewery.view.text], ['idle', 'idle', text]);
    });
});

describe("the limits of a thermostat's target", () => {
  const limits = { minTarget: 2, maxTarget: '86 °F' };

  it('refuse a message beyond them, in any unit, and take one at them', async () => {
    const brewery = await Brewery.start(limits);
    brewery.reads(19);
    const set = (target) => brewery.thermostat.command({ target });
    assert.throws(() => set(120), /is 120 °C, above the highest target, 86 °F\. The target stays/);
    assert.throws(() => set('35 °F'), /is 35 °F, below the lowest target, 2 °C/);
    assert.deepEqual([brewery.after(1), brewery.view.target], ['idle', 19]);
    for (const target of [2, 30]) await set(target);
    assert.equal(brewery.view.target, 30);
  });

  it('stop the thermostat for a Target beyond them', async () => {
    const brewery = await Brewery.start({ ...limits, target: 120 });
    assert.equal(brewery.reads(19), 'fault');
    assert.match(brewery.thermostat.fault.text, /120 °C is above the highest target, 86 °F\. Set another Target/);
  });

  it("stop it for a message's target from before they were set, until that is dropped", async () => {
    const brewery = await Brewery.start();
    await brewery.thermostat.command({ target: 60 });
    await brewery.startThermostat(limits);
    assert.equal(brewery.reads(10), 'fault');
    assert.match(brewery.view.text, /Send another msg\.target, or drop it/);
    await brewery.thermostat.command({ enabled: false });
    await brewery.thermostat.clearMessages();
    assert.deepEqual([brewery.view.state, brewery.view.target], ['heating', 19]);
  });
});

describe('a thermostat that has no effect', () => {
  const ALARM = { target: 26, noProgressAfter: '2 h' };
  const OFF = { ...ALARM, noProgress: 'off' };

  /** Reads every 10 s for up to `hours`, and returns the minute of the fault, if one comes. */
  function minuteOfFault(brewery, hours, celsiusAt) {
    for (let step = 0; step <= hours * 360; step++) {
      brewery.reads(Math.round(16 * celsiusAt(step / 360)) / 16);
      if (brewery.view.noProgress) return Math.round(step / 6);
    }
    return undefined;
  }
  const fallsOut = (hour) => 20 + 5 * Math.exp(-10 * hour);

  it('raises a fault after 2 h, heats on, and ends the fault only above where the count began', async () => {
    const brewery = await Brewery.start(ALARM);
    assert.equal(minuteOfFault(brewery, 3, fallsOut), 120);
    assert.deepEqual([brewery.view.heater, brewery.problem.status], [true, 'heater: no effect']);
    assert.match(brewery.thermostat.fault.text, /^The heater was on for 2 h, and the temperature did not rise/);
    await brewery.startThermostat(ALARM);
    assert.deepEqual([brewery.reads(24), brewery.view.noProgress], ['heating', 'heater']);
    brewery.reads(25.5);
    assert.equal(brewery.thermostat.fault, undefined);
  });

  it('holds the heater off where that is set, through a restart and an edit, until a reset', async () => {
    const brewery = await Brewery.start(OFF);
    minuteOfFault(brewery, 3, fallsOut);
    assert.deepEqual([brewery.view.state, brewery.view.heater], ['fault', false]);
    await brewery.thermostat.close();
    await brewery.startThermostat({ ...OFF, target: 25 });
    assert.deepEqual([25, 30, 20].map((celsius) => brewery.reads(celsius)).join(), 'fault,cooling,fault');
    for (const message of [{ reset: false }, { enabled: true }]) await brewery.thermostat.command(message);
    assert.match(brewery.thermostat.fault.text, /held off until you press Reset/);
    await brewery.thermostat.command({ reset: true });
    assert.deepEqual([brewery.view.heater, brewery.thermostat.fault], [true, undefined]);
    await brewery.startThermostat({ ...OFF, target: 27 });
    assert.equal(minuteOfFault(brewery, 3, fallsOut), 120);
  });

  it('never holds the cooler off', async () => {
    const brewery = await Brewery.start(OFF);
    assert.equal(
      minuteOfFault(brewery, 3, (hour) => 27 + hour),
      120,
    );
    assert.deepEqual([brewery.view.cooler, brewery.view.noProgress], [true, 'cooler']);
  });

  it("is not fooled by a room's ups and downs", async () => {
    const brewery = await Brewery.start(ALARM);
    const minute = minuteOfFault(brewery, 6, (hour) => fallsOut(hour) + Math.sin(2 * Math.PI * hour));
    assert.ok(minute <= 200, String(minute));
  });

  it('goes on counting after a fault of the probe, and keeps its fault through one', async () => {
    const brewery = await Brewery.start(ALARM);
    const fails = () => brewery.source.fails(BEER, 'missing') && brewery.after(3600);
    assert.equal(minuteOfFault(brewery, 1.5, fallsOut), undefined);
    fails();
    assert.equal(
      minuteOfFault(brewery, 1, () => 20),
      30,
    );
    fails();
    assert.deepEqual(Object.keys(brewery.thermostat.fault), ['text']);
  });

  for (const [what, settings, celsiusAt, sensor] of [
    ['a cold crash of 0.3 °C an hour', { ...ALARM, target: 2 }, (hour) => 20 - 0.3 * hour],
    ['cold water that warms up slowly', OFF, (hour) => (hour < 0.1 ? 25 - 100 * hour : 15 + hour / 2)],
    ['a heater that holds it within the band', ALARM, (hour) => (hour === 0 ? 25 : 25.75)],
    ['a simulated probe', ALARM, fallsOut, { simulated: true }],
    ['a saved flow, which lacks the setting', { target: 26 }, fallsOut],
  ])
    it(`is not found in ${what}`, async () => {
      const brewery = await Brewery.start(settings, sensor);
      assert.equal(minuteOfFault(brewery, 7, celsiusAt), undefined);
    });

  it('counts half a degree Celsius, also in °F', async () => {
    const brewery = await Brewery.start({ ...ALARM, target: '80 °F' }, { unit: 'F' });
    assert.equal(
      minuteOfFault(brewery, 3, (hour) => 15 + 0.2 * hour),
      120,
    );
  });

  it('is read from its stored form, and dropped once the guard is switched off', async () => {
    const brewery = await Brewery.start();
    brewery.card.put(FILE, fs.readFileSync(require.resolve('../fixtures/thermostat-1-held-off.json'), 'utf8'));
    await brewery.startThermostat(OFF);
    assert.equal(brewery.reads(20), 'fault');
    await brewery.startThermostat({ ...OFF, noProgressAfter: '' });
    assert.equal(brewery.reads(20), 'heating');
  });
});

describe("a thermostat's fault, for alert nodes", () => {
  it('is whatever stops it, but not a message', async () => {
    const brewery = await Brewery.start({}, TWO_PROBES);
    assert.match(brewery.thermostat.fault.text, /more than one probe/);
    await brewery.thermostat.command({ enabled: false });
    assert.equal(brewery.thermostat.fault, undefined);
  });

  it("names the probe where that is at fault, so that it is one alarm, and isn't over before a reading", async () => {
    const brewery = await Brewery.start();
    assert.equal(brewery.thermostat.isStarting, true);
    brewery.source.fails(BEER, 'missing');
    brewery.after(1);
    assert.deepEqual([brewery.thermostat.fault.probe.id, brewery.thermostat.isStarting], [BEER, false]);
  });
});

describe("a thermostat's payloads", () => {
  for (const [config, on, off] of [
    [{}, true, false],
    [{ invert: true }, false, true],
    [{ onPayload: 'true', offPayload: ' false ' }, true, false],
    [{ onPayload: '1', offPayload: '0', invert: true }, 0, 1],
    [{ onPayload: 'on', offPayload: '00' }, 'on', '00'],
    [{ onPayload: '{"state": "ON"}', offPayload: { state: 'OFF' } }, '{"state": "ON"}', '{"state":"OFF"}'],
  ])
    it(`are ${on} and ${off} for ${JSON.stringify(config)}`, () => {
      assert.deepEqual([parsePayloads(config), swappedWordsWarning(config)], [{ on, off }, undefined]);
    });

  for (const [config, message] of [
    [{ onPayload: 'on' }, /does not go with/],
    [{ onPayload: 'on', offPayload: 'on' }, /is the same as/],
    [{ onPayload: '{"state":"ON"}', offPayload: '{"state":"OFF"' }, /"offPayload" takes .*whole JSON/],
  ])
    it(`can't be ${JSON.stringify(config)}`, () => assert.throws(() => parsePayloads(config), { message }));

  it('bring a warning where words are swapped', () => {
    assert.match(swappedWordsWarning({ onPayload: 'on', offPayload: 'off', invert: true }), /on is sent whenever/);
  });
});
