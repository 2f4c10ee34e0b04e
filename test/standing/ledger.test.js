const assert = require('node:assert/strict');
const lib = require('../support/lib');

const { Ledger } = lib('standing/ledger');

const subject = (topic, id, isSimulated = false) => ({ topic, id, isSimulated });

describe('a ledger', () => {
  let ledger;
  beforeEach(() => (ledger = new Ledger()));

  /** What its users do with a reading. */
  function hear(...subjects) {
    for (const each of subjects) {
      const entry = ledger.find(each) ?? { first: each.topic };
      ledger.put(entry, each);
      ledger.claim(entry);
    }
    return [...ledger].map(({ first, subject }) => (first === subject.topic ? first : `${first} > ${subject.topic}`));
  }

  it('keeps nothing of probes that have come and gone', () => {
    hear(subject('A', 'x'), subject('B'));
    for (const entry of [...ledger]) ledger.delete(entry);
    assert.deepEqual([ledger.size, ledger.byProbe.size], [0, 0]);
  });

  it('keeps two probes of one name apart', () => {
    assert.deepEqual(hear(subject('A', 'x'), subject('A', 'y'), subject('A'), subject('A', 'x')), ['A', 'A', 'A']);
  });

  it('takes a second topic of one probe, such as its average, for no rename', () => {
    assert.deepEqual(hear(subject('A', 'x'), subject('Mean', 'x'), subject('A', 'x')), ['A', 'Mean']);
    assert.equal(ledger.ofProbe(subject('', 'x')).length, 2);
  });

  it('takes a new topic after a deploy for a rename of the one that has not been heard since', () => {
    hear(subject('Mean', 'x'), subject('A', 'x'));
    ledger.noteDeploy();
    assert.deepEqual(hear(subject('Mean', 'x'), subject('B', 'x')), ['Mean', 'A > B']);
    assert.equal(ledger.get(subject('A', 'x')), undefined);
  });

  it('keeps its order while topics stay', () => {
    assert.deepEqual(hear(subject('A'), subject('B'), subject('A')), ['A', 'B']);
  });

  it("gives a simulation's entry to the real probe after a deploy, and never the other way round", () => {
    hear(subject('A', 'x', true), subject('B', 'y'));
    ledger.noteDeploy();
    assert.deepEqual(hear(subject('Real', 'x'), subject('Fake', 'y', true)), ['B', 'A > Real', 'Fake']);
  });

  it('has one entry for a subject, and deleting the displaced one leaves it', () => {
    const [old, latest] = [{ subject: subject('A', 'x') }, { subject: subject('A', 'x') }];
    for (const entry of [old, latest]) ledger.put(entry);
    ledger.delete(old);
    assert.equal(ledger.size, 1);
    assert.equal(ledger.get(old.subject), latest);
  });

  it("deletes one of a probe's topics, and leaves the other", () => {
    hear(subject('A', 'x'), subject('Mean', 'x'));
    ledger.delete(ledger.get(subject('A', 'x')));
    assert.deepEqual([ledger.size, ledger.ofProbe(subject('', 'x'))[0].first], [1, 'Mean']);
  });
});
