// Which probe a message is about.
const assert = require('node:assert/strict');
const lib = require('../support/lib');

const { bounded, boundedSentence, probeKey, probeRefOf, topicOf } = lib('common/probe-ref');

describe('the probe that a message is about', () => {
  it('is what its sensor says', () => {
    const sensor = { id: 'x', unit: 'K', index: '2', interval: 10, simulated: true, bus: null };
    const expected = { topic: 'A', sensor, id: 'x', unit: 'K', index: 2, interval: 10, isSimulated: true };
    assert.deepEqual(probeRefOf({ topic: 'A', sensor }), expected);
  });

  it('is only a topic where it has no sensor', () => {
    assert.deepEqual(probeRefOf({ topic: 'A', sensor: 'B' }), { topic: 'A', isSimulated: false });
  });

  it('has no id, unit or simulation that is not plainly one', () => {
    for (const sensor of [{ id: '', unit: 'c', simulated: 'true' }, { id: 7 }]) {
      const { id, unit, isSimulated } = probeRefOf({ sensor });
      assert.deepEqual([id, unit, isSimulated], [undefined, undefined, false]);
    }
  });

  for (const [message, topic] of [
    [{ topic: 'A', sensor: { name: 'B', id: 'C' } }, 'A'],
    [{ topic: '', sensor: { name: 'B', id: 'C' } }, 'B'],
    [{ topic: {}, sensor: { id: 'C' } }, 'C'],
    [{ topic: 0 }, '0'],
    [{ topic: true }, ''],
  ]) {
    it(`is called "${topic}" for ${JSON.stringify(message)}`, () => assert.equal(topicOf(message), topic));
  }

  it('keeps nothing of a sensor that could not be stored', () => {
    const sensor = { rom: 1n, offset: NaN, read() {}, list: [], name: 'A' };
    sensor.self = sensor;
    assert.deepEqual(probeRefOf({ sensor }).sensor, { name: 'A' });
  });

  it('is bounded in its topic, and in the number, names and texts of its fields', () => {
    const [longest, tooLong] = ['k'.repeat(256), 'k'.repeat(257)];
    const { topic, sensor } = probeRefOf({ topic: tooLong, sensor: { [longest]: tooLong, [tooLong]: 1 } });
    assert.deepEqual([topic, sensor], [bounded(tooLong), { [longest]: bounded(tooLong) }]);
    const many = Object.fromEntries(Array.from({ length: 100 }, (_, index) => [`field${index}`, index]));
    assert.equal(Object.keys(probeRefOf({ sensor: many }).sensor).length, 32);
  });

  it('is the same probe under any topic where it has an id, and its simulation is another', () => {
    const keyOf = (topic, sensor) => probeKey(probeRefOf({ topic, sensor }));
    assert.equal(keyOf('A', { id: 'x' }), keyOf('B', { id: 'x' }));
    const others = [keyOf('x'), keyOf('y'), keyOf('x', { id: 'x' }), keyOf('x', { id: 'y' })];
    assert.equal(new Set([...others, keyOf('x', { id: 'x', simulated: true })]).size, 5);
  });
});

describe('a bounded text', () => {
  const long = 'x'.repeat(5000);

  it('is whole up to 256 characters, or 1,000 for a sentence', () => {
    assert.equal(bounded(long.slice(0, 256)), long.slice(0, 256));
    assert.equal(boundedSentence(long.slice(0, 1000)), long.slice(0, 1000));
    assert.ok(bounded(long).length <= 256 && boundedSentence(long).length <= 1000);
    assert.equal(boundedSentence({}), '');
  });

  it('shows its beginning and its cut, and splits no character', () => {
    assert.match(bounded(long), /^x{240,}…\w+$/);
    assert.ok(bounded(`x${'🧊'.repeat(500)}`).isWellFormed());
  });

  it('still differs from one that differed beyond the cut', () => {
    assert.equal(new Set(['ab', 'ba', 'ac'].map((end) => bounded(long + end))).size, 3);
  });
});
