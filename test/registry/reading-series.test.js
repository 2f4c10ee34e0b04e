// Which of a probe's readings a node takes, and in which unit.
const assert = require('node:assert/strict');
const { ReadingSeries } = require('../support/lib')('registry/reading-series');

/** Each step is what the probe measured, the number that arrives, and the unit which that number seems to be in. */
function unitsOf(steps, series = new ReadingSeries()) {
  return steps
    .map(([celsius, value, unit, more]) => {
      const ref = { topic: 'Tank', unit, sensor: { unit: more?.label ?? 'C', celsius } };
      return series.add({ kind: 'measurement', ref, value, ...more }).ref.unit ?? '?';
    })
    .join(' ');
}

describe("a series' unit", () => {
  for (const [what, expected, ...steps] of [
    ['stays for an average that lags, and so seems to be in another', 'C C', [40, 40, 'C'], [0, 31, 'F']],
    ['stays for one that fits no unit', 'C C', [40, 40, 'C'], [0, 90, undefined]],
    ['stays for a number a degree above all that the probe has had', 'C C', [30, 30, 'C'], [0, 31, 'F']],
    ['changes for one that is further above', 'C F', [30, 30, 'C'], [0, 31.5, 'F']],
    ['stays for a number a degree below all that it has had', 'F F', [0, 32, 'F'], [30, 30.2, 'C']],
    ['changes for one that is further below', 'F C', [0, 32, 'F'], [29, 29, 'C']],
    ['changes at the third exact match in a row', 'C C C F', [40, 40, 'C'], ...Array(3).fill([0, 32, 'F'])],
    ['stays through any number of rough matches', 'C C C C', [40, 40, 'C'], ...Array(3).fill([0, 30, 'F'])],
    [
      'counts those matches anew after a reading in its own unit',
      'C C C C C',
      [40, 40, 'C'],
      [0, 32, 'F'],
      [0, 32, 'F'],
      [0, 0, 'C'],
      [0, 32, 'F'],
    ],
    ['does not count its own readings as matches', 'C C C C', ...Array(3).fill([40, 40, 'C']), [0, 32, 'F']],
    ['is the one that a text states', 'C F', [40, 40, 'C'], [0, 32, 'F', { isUnitStated: true }]],
    ["changes at once with the sensor node's", 'C F', [40, 40, 'C'], [0, 32, 'F', { label: 'F' }]],
    [
      "is each reading's own where the probe's temperature is not known",
      'C ?',
      [undefined, 1, 'C'],
      [undefined, 1, undefined],
    ],
    ['is unknown until a reading shows it', '? F', [0, 90, undefined], [0, 32, 'F']],
  ])
    it(what, () => assert.equal(unitsOf(steps), expected));

  it('is worked out anew after a deploy', () => {
    const series = new ReadingSeries();
    unitsOf([[40, 40, 'C']], series);
    series.forgetUnit();
    assert.equal(unitsOf([[0, 32, 'F']], series), 'F');
  });
});

describe('a series', () => {
  function orderOf(timestamp, date = 200) {
    const series = new ReadingSeries();
    series.noteFault(100);
    return series.orderOf({ kind: 'measurement', ref: { topic: 'Tank' }, value: 1, timestamp }, date);
  }

  it('knows a reading from before a fault', () =>
    assert.deepEqual([orderOf(99), orderOf(99, 100), orderOf(100)], ['older', 'older', 'new']));

  it('takes one for new whose date says nothing: it has none, or the clock was set back', () =>
    assert.deepEqual([orderOf(undefined), orderOf(99, 99)], ['new', 'new']));
});
