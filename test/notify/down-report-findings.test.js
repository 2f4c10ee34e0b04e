// What "Back online" says of the probes, and how long it waits for them.
const assert = require('node:assert/strict');
const { FakeClock } = require('../support/fake-clock');
const lib = require('../support/lib');

const { findingsOfFirstSweep } = lib('notify/down-report-findings');
const { backOnline } = lib('notify/down-report-texts');

describe('the findings of the first sweep', () => {
  /** `probes` are `{topic, state, value, high, low}`: `state` is the source's, and `value` the alert node's. */
  function watch(probes) {
    const clock = new FakeClock();
    const refOf = ({ topic }) => ({ topic, id: topic, unit: 'C', isSimulated: false });
    const source = { isReady: true, probes: () => probes, probe: (id) => probes.find(({ topic }) => topic === id) };
    const owner = {
      isReady: true,
      alerts: () => probes.map((probe) => ({ ref: refOf(probe), value: probe.value })),
      watched: () => probes.map((probe) => ({ high: null, low: null, ...probe, ref: refOf(probe) })),
    };
    const registry = {
      sources: new Map([['in', source]]),
      alertOwners: new Map([['alert', owner]]),
      pathsFrom: (id) => new Map([[id === 'in' ? 'alert' : 'phone', { isDirect: true }]]),
    };
    let findings;
    void findingsOfFirstSweep('phone', registry, clock, new AbortController().signal).then((all) => (findings = all));
    return async (seconds) => (await clock.advance(1000 * seconds), findings);
  }

  it('waits for the sweep, and names the probes beyond a limit, and those with a limit and no reading', async () => {
    const freezer = { topic: 'Freezer', state: null, value: -18, high: -15 };
    const after = watch([
      freezer,
      { topic: 'Fridge', state: 'ok', value: 7, high: 7 },
      { topic: 'Greenhouse', state: 'ok', value: 1.26, low: 4 },
      { topic: 'Boiler', state: 'missing', value: 95, high: 90 },
      { topic: 'Room', state: 'missing', value: null },
    ]);
    assert.equal(await after(20), undefined);
    Object.assign(freezer, { state: 'ok', value: -2 });
    assert.deepEqual(await after(3), {
      beyondLimits: ['Freezer is -2 °C, above the limit of -15 °C', 'Greenhouse is 1.3 °C, below the limit of 4 °C'],
      unread: ['Boiler has no reading'],
    });
  });

  it('gives up after a minute, and never passes off the value from before the stop', async () => {
    const after = watch([{ topic: 'Freezer', state: null, value: -18, high: -15 }]);
    assert.deepEqual(await after(61), { beyondLimits: [], unread: ['Freezer has no reading'] });
  });

  it('makes the message urgent only for a probe beyond its limit, and keeps it short', () => {
    const many = Array.from({ length: 1000 }, (_, index) => `Probe ${index}`);
    const [beyond, unread] = [
      backOnline('', 11_520, { beyondLimits: many, unread: [] }),
      backOnline('', 11_520, { beyondLimits: [], unread: ['Probe'] }),
    ];
    assert.deepEqual([beyond.priority, unread.priority], [5, 3]);
    assert.match(beyond.text, /away for up to 3\.2 h\.\nProbe 0\n[^]*Probe 9\nAnd 990 more$/);
  });
});
