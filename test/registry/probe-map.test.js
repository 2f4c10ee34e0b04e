// The collection that has one entry for each probe and topic.
const assert = require('node:assert/strict');
const lib = require('../support/lib');

const { ProbeMap } = lib('registry/probe-map');

const ref = (topic, id, isSimulated = false) => ({ topic, id, isSimulated });

describe('a probe map', () => {
  let map;
  beforeEach(() => (map = new ProbeMap()));

  /** What its users do with a reading. */
  function hear(...refs) {
    for (const each of refs) {
      const entry = map.find(each) ?? { first: each.topic };
      map.put(entry, each);
      map.claim(entry);
    }
    return [...map].map(({ first, ref }) => (first === ref.topic ? first : `${first} > ${ref.topic}`));
  }

  it('keeps nothing of probes that have come and gone', () => {
    hear(ref('A', 'x'), ref('B'));
    for (const entry of [...map]) map.delete(entry);
    assert.deepEqual([map.size, map.byProbe.size], [0, 0]);
  });

  it('keeps two probes of one name apart', () => {
    assert.deepEqual(hear(ref('A', 'x'), ref('A', 'y'), ref('A'), ref('A', 'x')), ['A', 'A', 'A']);
  });

  it('takes a second topic of one probe, such as its average, for no rename', () => {
    assert.deepEqual(hear(ref('A', 'x'), ref('Mean', 'x'), ref('A', 'x')), ['A', 'Mean']);
    assert.equal(map.ofProbe(ref('', 'x')).length, 2);
  });

  it('takes a new topic after a deploy for a rename of the one that has not been heard since', () => {
    hear(ref('Mean', 'x'), ref('A', 'x'));
    map.noteDeploy();
    assert.deepEqual(hear(ref('Mean', 'x'), ref('B', 'x')), ['Mean', 'A > B']);
    assert.equal(map.get(ref('A', 'x')), undefined);
  });

  it('keeps its order while topics stay', () => {
    assert.deepEqual(hear(ref('A'), ref('B'), ref('A')), ['A', 'B']);
  });

  it("gives a simulation's entry to the real probe after a deploy, and never the other way round", () => {
    hear(ref('A', 'x', true), ref('B', 'y'));
    map.noteDeploy();
    assert.deepEqual(hear(ref('Real', 'x'), ref('Fake', 'y', true)), ['B', 'A > Real', 'Fake']);
  });

  it('has one entry for a probe and topic, and deleting the displaced one leaves it', () => {
    const [old, latest] = [{ ref: ref('A', 'x') }, { ref: ref('A', 'x') }];
    for (const entry of [old, latest]) map.put(entry);
    map.delete(old);
    assert.equal(map.size, 1);
    assert.equal(map.get(old.ref), latest);
  });

  it("deletes one of a probe's topics, and leaves the other", () => {
    hear(ref('A', 'x'), ref('Mean', 'x'));
    map.delete(map.get(ref('A', 'x')));
    assert.deepEqual([map.size, map.ofProbe(ref('', 'x'))[0].first], [1, 'Mean']);
  });
});
