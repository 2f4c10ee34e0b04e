// What a received message says about temperatures.
const assert = require('node:assert/strict');
const { health, reading } = require('../support/board');
const lib = require('../support/lib');

const { bareNumberIn, deviceAdvice, observationsIn, staleAfterMs } = lib('common/observations');

const inBrief = (found) => found?.map(({ ref, value, state }) => `${ref.topic} ${value ?? state}`);
const bare = (payload) => inBrief(bareNumberIn({ topic: 'A', payload }));

describe('what a message says', () => {
  for (const [what, message, expected] of [
    ['a reading', reading('A', 1), ['A 1']],
    ['a reading that a flow has turned into text', reading('A', '1.5'), ['A 1.5']],
    ['a health message', health('A', 'shorted'), ['A shorted']],
    ['a sweep', { payload: {}, readings: [reading('A', 1), reading('B', 2)] }, ['A 1', 'B 2']],
    ['a sweep that a flow has made into a sentence', { payload: 'Hello', readings: [reading('A', 1)] }, undefined],
    ["another node's list of readings", { payload: {}, readings: [reading('A', 1), null] }, undefined],
    ["another node's health", { ...reading('A', 1), health: { state: 100 } }, ['A 1']],
    ['a reading that a flow has made into a sentence', reading('A', 'It is cold'), undefined],
    ['a number with no sensor', { topic: 'A', payload: 1 }, undefined],
    ["a thermocouple's true -127 °C", reading('A', -127, { celsius: -127 }), ['A -127']],
    ["a device's -127", reading('A', -127), ['A no-response']],
  ]) {
    it(`is ${expected ?? 'nothing'} for ${what}`, () => assert.deepEqual(inBrief(observationsIn(message)), expected));
  }

  it('is an error where a flow has made a reading into NaN', () => {
    const error = { code: 'BAD_PAYLOAD', status: 'bad payload', message: /is NaN\. Check the nodes that change/ };
    assert.throws(() => observationsIn(reading('A', NaN)), error);
  });

  it('has a bounded state and hint', () => {
    const [{ state, hint }] = observationsIn({ health: { state: 'x'.repeat(5000), hint: 'y'.repeat(5000) } });
    assert.ok(state.length <= 1000 && hint.length <= 1000 && hint.startsWith('yyy'));
  });

  it('is a number as MQTT delivers it', () => {
    for (const payload of [-6, '-6.00', Buffer.from(' -6,0\n')]) assert.deepEqual(bare(payload), ['A -6']);
    assert.deepEqual([-127.0625, -126.9375, 127].flatMap(bare), ['A -127.0625', 'A -126.9375', 'A 127']);
  });

  it("is a fault for the Arduino library's -127, and for the words that devices send for no value", () => {
    const words = 'nan NaN -nan +inf Infinity null nil None n/a unknown unavailable undefined disconnected err error';
    for (const payload of [null, -127, '-127.00', -196.6, '-196.60', ...words.split(' '), '--', '----', ' nan\n'])
      assert.deepEqual(bare(payload), ['A no-response'], String(payload));
    const [{ kind, hint }] = bareNumberIn({ payload: Buffer.from('nan') });
    assert.equal(kind, 'health');
    assert.match(hint, /^It sent "nan", which means that it has no value\. Check/);
  });

  it('is nothing for other words', () => {
    for (const payload of ['', '-', 'banana', 'no error', 'errors', ['nan'], true])
      assert.equal(bare(payload), undefined);
  });

  for (const [what, payload, sensor, unit] of [
    ['as it was sent', 20, { celsius: 20 }, 'C'],
    ['smoothed', 21.3, { celsius: 20 }, 'C'],
    ['converted by a flow', 68, { celsius: 20 }, 'F'],
    ['converted and smoothed', 66.6, { celsius: 20 }, 'F'],
    ['scaled to something else', 200, { celsius: 20 }, undefined],
    ['with nothing to check it against', 68, { celsius: null }, 'C'],
    ['with no label', 20, { celsius: 20, unit: undefined }, undefined],
  ]) {
    it(`is in ${unit ?? 'no unit'} for a value ${what}`, () => {
      const [{ ref }] = observationsIn(reading('A', payload, sensor));
      assert.deepEqual([ref.topic, ref.unit], ['A', unit]);
    });
  }

  it("points to the MQTT node for a device's JSON, and only for that", () => {
    for (const payload of [{}, ' {"t": 1', Buffer.from('{}')]) assert.match(deviceAdvice(payload), /ds18b20-from-mqtt/);
    for (const payload of ['warm {', Buffer.from('warm'), Buffer.alloc(0), [], 1])
      assert.equal(deviceAdvice(payload), '');
  });
});

describe('a silence', () => {
  for (const [setting, interval, ms] of [
    [undefined, 10, 30_000],
    [undefined, 1, 15_000],
    [undefined, 0, Infinity],
    [undefined, undefined, Infinity],
    [5, 10, 5000],
    [0, 10, Infinity],
  ]) {
    it(`may last ${ms} ms with the setting ${setting} and the interval ${interval}`, () => {
      assert.equal(staleAfterMs(setting, interval), ms);
    });
  }
});
