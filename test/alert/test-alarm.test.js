// The alarm that a person starts from the editor.
const assert = require('node:assert/strict');
const { reading } = require('../support/board');
const { Site, alert, display, through } = require('../support/site');

describe('a test alarm', () => {
  let site;
  beforeEach(async () => {
    const pass = through((message) => message, ['lcd']);
    site = await Site.with({ alert: alert({ high: 0 }, ['mail', 'pass']), pass, lcd: display() });
    site.controller.testAlarm.raise();
    await site.wait(1);
  });

  it('goes the way of a real one, is marked as a test, and ends by itself after 10 s', async () => {
    assert.deepEqual([(await site.wait(8)).glass[0], site.standing()], ['TEST ALARM', ['TEST ALARM high']]);
    assert.deepEqual([(await site.wait(2)).glass, site.standing()], [['', ''], []]);
    const { since } = site.mail[0].alert;
    const none = { value: null, limit: null, test: true };
    assert.deepEqual(
      site.mail.map(({ payload, alert }) => [payload, alert]),
      [
        ['TEST: this is a test alarm. Nothing is wrong', { ...none, state: 'high', previous: 'ok', since }],
        ['TEST: the test alarm is over', { ...none, state: 'ok', previous: 'high', since: since + 10_000 }],
      ],
    );
  });

  it('is told apart from real ones by those who ask, and leaves them standing', async () => {
    await site.send(reading('Freezer', 5));
    assert.deepEqual(
      site.controller.alerts().map(({ isTest }) => isTest),
      [false, true],
    );
    assert.deepEqual((await site.wait(10)).glass, ['Freezer', 'HIGH      5.00°C']);
  });

  it('proves the way to the display anew each time', async () => {
    await (await site.wait(10)).rewire('pass', []);
    site.controller.testAlarm.raise();
    assert.deepEqual((await site.wait(1)).glass, ['', '']);
  });

  for (const stop of ['deploy', 'restart', 'cutPower'])
    it(`gets its all-clear, once, after ${stop}`, async () => {
      await (await site[stop]()).wait(20);
      await (await site[stop]()).wait(20);
      assert.deepEqual([site.told, site.standing()], [['TEST ALARM high', 'TEST ALARM ok'], []]);
      assert.equal(site.buzzer.at(-1), false);
    });

  it('gets its all-clear as its node is deleted', async () => {
    await site.controller.close(true);
    assert.deepEqual([site.told, site.buzzer.at(-1)], [['TEST ALARM high', 'TEST ALARM ok'], false]);
  });
});
