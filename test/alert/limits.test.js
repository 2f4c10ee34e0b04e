// An alert node's settings, and the limits for each probe.
const assert = require('node:assert/strict');
const { health, reading } = require('../support/board');
const lib = require('../support/lib');
const { Watched, wait } = require('../support/watched');

const { warningsAboutAlert, parseAlertSettings } = lib('alert/settings');

const ID = '28-000005faee71';
const limitsMet = (config, ...messages) =>
  new Watched(config).meets(...messages).sent.map(({ topic, alert }) => `${topic} ${alert.state} ${alert.limit}`);

describe('limits for each sensor', () => {
  it("give a freezer and a fridge their own, and any other sensor the node's", () => {
    const limits = [
      { sensor: 'Freezer', high: -15 },
      { sensor: 'Fridge', low: 1, high: 7 },
    ];
    const messages = [reading('Freezer', 5), reading('Fridge', 5), reading('Fridge', 0), reading('Hall', 31)];
    assert.deepEqual(limitsMet({ high: 30, limits }, ...messages), [
      'Freezer high -15',
      'Fridge low 1',
      'Hall high 30',
    ]);
  });

  for (const sensor of [ID, ID.toUpperCase(), '28.71EEFA050000', 'FREEZER', ' home/Cellar ']) {
    it(`find their sensor as "${sensor}"`, () => {
      const message = reading('Home/cellar ', 5, { id: ID, name: 'Freezer' });
      assert.deepEqual(limitsMet({ limits: [{ sensor, high: 1 }] }, message), ['Home/cellar  high 1']);
    });
  }

  it('go by the id first, which outlives a rename', () => {
    const limits = [
      { sensor: 'Fridge', high: 7 },
      { sensor: ID, high: -15 },
    ];
    assert.deepEqual(limitsMet({ limits }, reading('Fridge', 5, { id: ID })), ['Fridge high -15']);
  });

  for (const [what, own, row, expected] of [
    ["take what they leave out from the node's", { low: -30, high: 30 }, {}, ['A high 30', 'A low -30']],
    ['have none where they say so', { low: -30, high: 30 }, { low: 'None', high: 'none' }, []],
    ['take no high limit that is below their low one', { high: -15 }, { low: 1 }, ['A low 1']],
    ['take no low limit that is above their high one', { low: 1 }, { high: -15 }, ['A high -15', 'A ok -15']],
  ]) {
    it(what, () => {
      const config = { ...own, limits: [{ sensor: 'A', ...row }] };
      assert.deepEqual(limitsMet(config, reading('A', 99), reading('A', -99)), expected);
    });
  }

  it("have their own delay, also one of 0, or else the node's", () => {
    const limits = JSON.stringify([{ sensor: 'A', delay: '10 min' }, { sensor: 'B', delay: 0 }, { sensor: 'C' }]);
    const watched = new Watched({ high: 0, delay: 60, staleSeconds: 0, limits });
    watched.meets(...[...'ABC'].map((topic) => reading(topic, 5)));
    assert.deepEqual(
      [0, 60, 539, 1].map((seconds) => watched.meets(wait(seconds)).sent.length),
      [1, 2, 2, 3],
    );
  });

  it('with onlyListed, leave other sensors alone and call that no error', () => {
    const watched = new Watched({ high: 0, onlyListed: true, limits: [{ sensor: 'A' }] });
    assert.equal(watched.observe(reading('B', 5), health('C', 'missing'), reading('A', 5)), undefined);
    assert.deepEqual(watched.raised, ['A high']);
  });
});

describe("an alert's settings", () => {
  it('take limits that meet, and limits of which only a reading can tell the order', () => {
    for (const limits of [
      { low: 5, high: 5 },
      { low: '33 °F', high: '4 °C' },
      { low: '33 °F', high: 4 },
    ])
      assert.equal(parseAlertSettings(limits).low.amount, parseInt(limits.low));
  });

  const inRow = (row) => ({ limits: [{ sensor: 'A' }, { sensor: 'B', ...row }] });
  for (const [raw, message] of [
    [{ high: 'warm' }, /"high" takes/],
    [{ low: 'cold' }, /"low" takes/],
    [{ delay: 'long' }, /"delay" takes/],
    [{ repeat: 'often' }, /"repeat" takes/],
    [{ staleSeconds: 'long' }, /"staleSeconds" takes/],
    [{ onlyListed: 'maybe' }, /"onlyListed" takes/],
    [{ hysteresis: 'some' }, /"hysteresis" takes a number of degrees, 0 or more/],
    [{ hysteresis: -1 }, /"hysteresis" takes/],
    [{ low: -15, high: -25 }, /"low" \(-15\) is above "high" \(-25\)\. Swap them/],
    [{ low: '5 °C', high: '40 °F' }, /"low" \(5 °C\) is above "high" \(40 °F\)/],
    [{ onlyListed: true }, /"onlyListed" is on, but no sensor is listed/],
    [{ limits: {} }, /"limits" takes a list of \{sensor, high, low, delay\} rows/],
    [{ limits: ['A'] }, /"limits, row 1" takes \{sensor, high, low, delay\}, not "A"/],
    [inRow({ sensor: undefined }), /"limits, row 2, sensor" takes a sensor's id, name or topic/],
    [inRow({ sensor: [] }), /"limits, row 2, sensor" takes/],
    [inRow({ high: [] }), /"limits, row 2, high" takes .*, or none/],
    [inRow({ low: 'cold' }), /"limits, row 2, low" takes/],
    [inRow({ delay: 'long' }), /"limits, row 2, delay" takes/],
    [inRow({ low: 5, high: 1 }), /"limits, row 2, low" \(5\) is above/],
    [inRow({ sensor: 'a' }), /"limits" has the sensor "a" in rows 1 and 2\. Change one/],
  ]) {
    it(`refuse ${JSON.stringify(raw)}`, () => {
      assert.throws(() => parseAlertSettings(raw), { code: 'BAD_SETTING', message });
    });
  }

  it('run "3,600" as before, with a warning that quotes it', () => {
    const raw = { repeat: '3,600', ...inRow({ delay: '1,200' }) };
    assert.equal(parseAlertSettings(raw).repeat, 3.6);
    assert.match(warningsAboutAlert(raw).join('\n'), /^.*"repeat".*3,600.*\n.*"limits, row 2, delay".*1,200.*$/);
    assert.deepEqual(warningsAboutAlert({ repeat: '3,6' }), []);
  });
});
