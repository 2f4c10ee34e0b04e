// The runtime's errors, as the editor words them with a dialog's labels.
const assert = require('node:assert/strict');
const lib = require('../support/lib');

const { withLabels } = lib('common/fields');
const { parseAlertSettings } = lib('alert/settings');
const { label, list } = require('../../nodes/locales/en-US/ds18b20-alert.json');

function complaintAbout(settings) {
  try {
    return parseAlertSettings(settings);
  } catch ({ message }) {
    return withLabels(message, (key, isInRow) => (isInRow && list?.[key]) || label[key]);
  }
}

describe('an error with labels', () => {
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
    assert.equal(
      withLabels(message, () => 'Label'),
      message,
    );
  });
});
