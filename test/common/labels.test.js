// The runtime's errors, as the editor words them with a dialog's labels.
const assert = require('node:assert/strict');
const lib = require('../support/lib');

const { labelled } = lib('editor/labels');
const { Problem } = lib('common/problem');
const { fieldProblem } = lib('common/fields');
const { parseAlertSettings } = lib('alert/settings');

const TYPE = 'ds18b20-alert';

/** The editor's lookup of a text, with some texts translated. */
const editorWith = (translated = {}) => ({
  _(name, values = {}) {
    const [type, key] = name.split('/').at(-1).split(':');
    const catalogue = require(`../../nodes/locales/en-US/${type}.json`);
    const text = translated[key] ?? key.split('.').reduce((part, step) => part?.[step], catalogue) ?? key;
    return text.replace(/__(\w+)__/g, (_, each) => values[each]);
  },
});

function complaintAbout(settings) {
  try {
    return parseAlertSettings(settings);
  } catch (error) {
    return labelled(error, TYPE);
  }
}

describe('an error with labels', () => {
  beforeEach(() => (globalThis.RED = editorWith()));
  after(() => delete globalThis.RED);

  for (const [settings, expected] of [
    [{ staleSeconds: 'x' }, /^"Stale after" takes a number of seconds/],
    [{ low: 5, high: 1 }, /^"Alert below" \(5\) is above "Alert above" \(1\)/],
    [{ low: 'high' }, /^"Alert below" takes .*, not "high"\.$/],
    [{ limits: [{ sensor: 'delay' }, { sensor: 'delay' }] }, / has the sensor "delay" in rows 1 and 2/],
    [{ limits: [{ sensor: 'A', delay: 'x' }] }, /^In row 1 of "[^"]+", "After" takes/],
  ]) {
    it(`is worded for ${JSON.stringify(settings)}`, () => assert.match(complaintAbout(settings), expected));
  }

  it('is left alone when it is about no setting', () => {
    const message = 'msg.line takes a row number, not "high".';
    assert.equal(labelled(new Error(message), TYPE), message);
  });

  it('depends on no English word', () => {
    globalThis.RED = editorWith({
      'dialogs.in-cell': 'Zeile __row__, __cell__:',
      'list.low': 'Unter',
      'list.high': 'Über',
    });
    const [about] = fieldProblem('limits, row 2, low', 'liegt über "high", nicht "delay".', '"delay"').settings;
    const error = new Problem('BAD_SETTING', '', 'Falsch. Ende.', [{ ...about, text: 'Falsch.' }]);
    assert.equal(labelled(error, TYPE), 'Zeile 2, Unter: liegt über "Über", nicht "delay". Ende.');
  });
});
