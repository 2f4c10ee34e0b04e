// The phone's last word on each alarm, behind real alert nodes: through deploys, snoozes, filters and power cuts.
const assert = require('node:assert/strict');
const { FREEZER, FRIDGE, SPARE, alert, only, sensor, through } = require('../support/site');
const { BOTH, COLD, WARM, freezerPhone, phone } = require('./phone-site');

describe("the phone's last word", () => {
  async function warmFreezer(changes) {
    const site = await freezerPhone(changes);
    await site.reads(FREEZER, -5);
    assert.deepEqual(site.news(), [WARM]);
    return site;
  }

  it('is an urgent alarm, and then an all-clear that is not', async () => {
    const site = await freezerPhone();
    await site.reads(FREEZER, -5);
    await site.reads(FREEZER, -20);
    await site.settle();
    assert.deepEqual(
      site.delivered.map(({ topic, payload, priority }) => [topic, payload, priority]),
      [
        ['Freezer', WARM, 5],
        ['Freezer', COLD, 3],
      ],
    );
  });

  it('is not repeated for a deploy or a restart, and once for a boot', async () => {
    const site = await warmFreezer();
    await site.deploy();
    await site.settle();
    site.card.bootId = undefined;
    await site.restart();
    await site.reads(FREEZER, -5);
    await site.wait(60);
    assert.deepEqual(site.news(), []);
    for (const bootId of ['first', 'second']) {
      site.card.bootId = bootId;
      await site.cutPower();
      await site.reads(FREEZER, -5);
      await site.wait(60);
    }
    assert.deepEqual(site.news(), [WARM]);
  });

  it('is stored before an all-clear leaves, so that an alarm that is back after a power cut is told', async () => {
    const site = await warmFreezer();
    await site.settle();
    site.card.diskTime = () => site.clock.sleep(50);
    await site.reads(FREEZER, -20);
    while (site.heard.length === 0) await site.wait(0.01);
    site.card.diskTime = async () => {};
    await site.cutPower();
    await site.reads(FREEZER, -5);
    await site.wait(60);
    assert.equal(site.heard[0], COLD);
    assert.match(site.heard.at(-1), /^Freezer is -5 °C, above the limit/);
  });

  it("doesn't wait for ever for a disk that hangs", async () => {
    const site = await warmFreezer();
    site.card.diskTime = () => new Promise(() => {});
    await site.reads(FREEZER, -20);
    await site.wait(10);
    assert.deepEqual(site.news(), [COLD]);
  });

  it('is no all-clear while the delay of an alarm that was reset runs', async () => {
    const site = await freezerPhone({ alert: alert({ high: -15, delay: 60 }, ['phone']) });
    await site.keepsReading(FREEZER, -5, 70);
    assert.deepEqual(site.news(), [WARM]);
    await site.send({ reset: true });
    await site.keepsReading(FREEZER, -5, 50);
    assert.deepEqual(site.news(), []);
    await site.keepsReading(FREEZER, -5, 20);
    assert.deepEqual(site.news(), [WARM]);
  });

  it('says of a reset with no reading after it that it is no all-clear', async () => {
    const site = await warmFreezer();
    await site.send({ reset: true });
    await site.settle();
    assert.deepEqual(site.news(), ['Freezer: its alarm was reset, or is no longer watched. This is no all-clear']);
  });

  it('keeps a snooze, and is what stands when that ends', async () => {
    const site = await warmFreezer({ sensor: sensor(BOTH, ['alert']) });
    await site.send({ snooze: '2 h' });
    await site.reads(FRIDGE, -5);
    await site.settle();
    assert.deepEqual(site.news(), []);
    await site.send({ snooze: 0 });
    await site.settle();
    assert.deepEqual(site.news().join('\n').split('\n').sort(), [WARM, WARM.replace('Freezer', 'Fridge')]);
  });

  it('keeps to what a Switch and a Function let through, and catches up on what it missed while disabled', async () => {
    const reword = (message) => message.alert.state !== 'ok' && { ...message, payload: `Achtung: ${message.topic}` };
    const site = await freezerPhone({
      sensor: sensor(BOTH, ['alert']),
      alert: alert({ high: -15 }, ['switch']),
      switch: only('Freezer', ['function']),
      function: through(reword, []),
      phone: null,
    });
    await site.reads(FREEZER, -5);
    await site.reads(FRIDGE, -5);
    await site.deploy({ function: through(reword, ['phone']), phone: phone() });
    await site.settle();
    assert.deepEqual(site.news(), ['Achtung: Freezer']);
    await site.reads(FREEZER, -20);
    await site.settle();
    await site.deploy();
    await site.reads(FREEZER, -5);
    assert.deepEqual(site.news(), ['Achtung: Freezer']);

    await site.disable('phone');
    await site.reads(FREEZER, -20);
    await site.deploy({ phone: phone() });
    await site.settle();
    assert.deepEqual(site.news(), ['Freezer is -20 °C, and its alarm is over']);
  });

  it('is only the all-clear when a probe with an alarm is replaced', async () => {
    const site = await freezerPhone();
    await site.fails(FREEZER);
    await site.wait(60);
    assert.match(site.news().join('|'), /^Freezer has a sensor fault[^|]*$/);
    site.forgotten.add(FREEZER);
    const replaced = { names: { [SPARE]: 'Freezer' }, replaces: { [SPARE]: FREEZER }, interval: 0 };
    await site.deploy({ sensor: sensor(replaced, ['alert']) });
    await site.reads(SPARE, -20);
    await site.wait(120);
    assert.deepEqual(site.news(), ['Freezer is -20 °C, and reporting again']);
  });

  it('follows a standing alarm to a probe that replaces its own under a new name', async () => {
    const site = await warmFreezer();
    site.forgotten.add(FREEZER);
    const replaced = { names: { [SPARE]: 'Chest' }, replaces: { [SPARE]: FREEZER }, interval: 0 };
    await site.deploy({ sensor: sensor(replaced, ['alert']) });
    await site.reads(SPARE, -5);
    await site.wait(120);
    assert.doesNotMatch(site.heard.join(), /no all-clear|no longer/);
    assert.equal(site.heard.at(-1), WARM.replace('Freezer', 'Chest'));
  });

  it("follows a renamed probe, whose alarm doesn't end by that", async () => {
    const site = await warmFreezer();
    await site.deploy({ sensor: sensor({ names: { [FREEZER]: 'Chest' }, interval: 0 }, ['alert']) });
    await site.settle();
    await site.reads(FREEZER, -20);
    await site.wait(120);
    assert.equal(site.heard.at(-1), COLD.replace('Freezer', 'Chest'));
    assert.doesNotMatch(site.heard.join(), /no all-clear|no longer/);
  });

  it('names the alarm of a second alert node that still stands', async () => {
    const site = await freezerPhone({
      sensor: sensor({ interval: 0 }, ['alert', 'lax']),
      lax: alert({ high: -8 }, ['phone']),
    });
    await site.reads(FREEZER, -5);
    site.news();
    await site.reads(FREEZER, -12);
    assert.deepEqual(site.news(), [
      'Freezer is -12 °C, back within its limits. Another alarm still stands: Freezer is -12 °C, above the limit of -15 °C',
    ]);
  });
});
