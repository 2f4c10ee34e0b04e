// Sending by the node's output: receipts, repeats and their order.
const assert = require('node:assert/strict');
const { FREEZER, FRIDGE, alert, sensor } = require('../support/site');
const { BOTH, COLD, WARM, freezerPhone, phone } = require('./phone-site');

describe('a phone node that sends by its output', () => {
  const gaps = ({ attempts }) => attempts.slice(1).map(({ at }, index) => Math.round((at - attempts[index].at) / 1000));

  async function unanswered(changes) {
    const site = await freezerPhone(changes);
    site.sender = 'silent';
    await site.reads(FREEZER, -5);
    return site;
  }

  for (const [sender, code, words] of [
    ['silent', 'NOTIFY_NO_RECEIPT', /Complete node/],
    ['fails', 'NOTIFY_SEND_FAILED', /"ECONNREFUSED". Check its settings/],
  ])
    it(`repeats after 30 s, and then up to 10 minutes apart, while the sending node ${sender === 'fails' ? sender : 'is silent'}`, async () => {
      const site = await freezerPhone();
      site.sender = sender;
      await site.reads(FREEZER, -5);
      await site.wait(2200);
      assert.deepEqual(gaps(site), [30, 60, 120, 240, 480, 600, 600]);
      assert.equal(new Set(site.attempts.map(({ deliveryId }) => deliveryId)).size, 1);
      assert.equal(site.notifier.deliveryProblem.code, code);
      assert.match(site.notifier.deliveryProblem.message, words);
      site.sender = 'works';
      await site.wait(3600);
      assert.deepEqual([site.news(), site.notifier.deliveryProblem], [[`${WARM} (TIME)`], undefined]);
    });

  it('sends one notification at a time, and keeps their order through a deploy and a power cut', async () => {
    const site = await unanswered();
    await site.reads(FREEZER, -20);
    await site.send({ payload: 'Hello' }, 'phone');
    await site.wait(20);
    assert.equal(site.attempts.length, 1);
    await site.deploy();
    await site.wait(10);
    site.sender = 'works';
    await site.cutPower();
    await site.wait(10);
    assert.deepEqual(site.news(), [`${WARM} (TIME)\n${COLD} (TIME)`, 'Hello (TIME)']);
  });

  for (const [fields, isDelivered] of [
    [{}, true],
    [{ statusCode: 204 }, true],
    [{ statusCode: '200', error: null }, true],
    [{ statusCode: 302 }, false],
    [{ statusCode: 500 }, false],
    [{ statusCode: 'ENOTFOUND' }, false],
    [{ error: 'refused' }, false],
    [{ error: { message: {} } }, false],
    [{ deliveryId: 'another' }, false],
    [{ deliveryId: undefined }, true],
  ])
    it(`takes a receipt with ${JSON.stringify(Object.entries(fields))} for ${isDelivered ? 'a' : 'no'} delivery`, async () => {
      const site = await unanswered();
      await site.send({ ...site.attempts[0], ...fields }, 'phone');
      await site.wait(40);
      assert.deepEqual(
        site.attempts.map(({ payload }) => payload),
        isDelivered ? [WARM] : [WARM, WARM],
      );
    });

  it('takes a receipt that comes late, and one that comes twice', async () => {
    const site = await unanswered();
    await site.wait(70);
    assert.equal(site.notifier.deliveryProblem.code, 'NOTIFY_NO_RECEIPT');
    await site.send(site.attempts[0], 'phone');
    assert.deepEqual([site.notifier.waiting, site.notifier.deliveryProblem], [0, undefined]);
    await site.reads(FREEZER, -20);
    await site.send(site.attempts[1], 'phone');
    assert.deepEqual([site.attempts.length, site.notifier.waiting], [3, 1]);
  });

  it("doesn't make a new alarm wait out a long pause, also where it comes during an attempt", async () => {
    const site = await unanswered({ sensor: sensor(BOTH, ['alert']) });
    await site.wait(935);
    assert.equal(site.attempts.length, 6);
    site.sender = 'works';
    await site.reads(FRIDGE, -5);
    await site.wait(30);
    assert.match(site.heard.join('|'), /^Freezer is -5 .*\nFridge is -5 [^|]*$/);
  });

  it('tries again at once after a deploy, which may have mended the sending node', async () => {
    const site = await unanswered();
    await site.wait(1000);
    site.sender = 'works';
    await site.deploy({});
    assert.deepEqual(site.news(), [`${WARM} (TIME)`]);
  });

  it('sends each notification once where nothing can come back', async () => {
    const site = await freezerPhone();
    site.wiring = 'one-way';
    await site.reads(FREEZER, -5);
    await site.reads(FREEZER, -20);
    await site.wait(3600);
    assert.deepEqual([site.heard, site.notifier.waiting], [[WARM, COLD], 0]);
  });

  it('keeps everything while its output is not wired, and during a deploy', async () => {
    const site = await freezerPhone();
    site.wiring = 'none';
    await site.reads(FREEZER, -5);
    assert.equal(site.notifier.deliveryProblem.code, 'NOTIFY_NOT_WIRED');
    site.wiring = 'one-way';
    site.registry.deploying();
    await site.send({ payload: 'Hello' }, 'phone');
    await site.wait(10);
    assert.deepEqual(site.attempts, []);
    await site.deploy({});
    assert.deepEqual(site.news(), [WARM, 'Hello']);
  });

  it('keeps what it is given while `via` is wrong', async () => {
    const site = await freezerPhone({ phone: phone({ via: 'pigeon' }) });
    await site.reads(FREEZER, -5);
    assert.match(site.notifier.settingProblem.message, /"via"/);
    await site.deploy({ phone: phone({ server: 'not an address', downAfter: 'soon' }) });
    await site.settle();
    assert.deepEqual([site.news(), site.notifier.settingProblem], [[WARM], undefined]);
  });

  it("puts the node's name before the title", async () => {
    const site = await freezerPhone({ phone: phone({ name: 'Cellar' }) });
    await site.reads(FREEZER, -5);
    await site.send({ payload: 'Hello' }, 'phone');
    assert.deepEqual(
      site.delivered.map(({ topic }) => topic),
      ['Cellar: Freezer', 'Cellar'],
    );
  });

  it('says what has become of a test alarm', async () => {
    const site = await freezerPhone({ alert: alert({}, ['phone']) });
    assert.equal(site.notifier.test, null);
    site.sender = 'fails';
    site.controller.testAlarm.raise();
    const since = site.clock.date();
    await site.wait(1);
    assert.deepEqual(site.notifier.test, { since, isDelivered: false });
    site.sender = 'works';
    await site.wait(30);
    assert.deepEqual(site.notifier.test, { since, isDelivered: true });
  });
});

describe("a notice that waits while the Pi's date jumps", () => {
  const HOURS_9 = 9 * 3_600_000;

  async function jumped() {
    const site = await freezerPhone();
    site.sender = 'fails';
    await site.reads(FREEZER, -5);
    await site.wait(2);
    site.clock.dateAtZero += HOURS_9;
    return site;
  }

  it('is not marked as old, also after a deploy', async () => {
    for (const deployed of [undefined, { phone: phone() }]) {
      const site = await jumped();
      site.sender = 'works';
      if (deployed) await site.deploy(deployed);
      await site.wait(30);
      assert.deepEqual(site.heard, [WARM]);
    }
  });

  it('has its true time after a long wait and a power cut', async () => {
    const site = await jumped();
    const time = new Date(site.clock.date() - 2000).toTimeString().slice(0, 5);
    await site.wait(600);
    site.sender = 'works';
    await site.cutPower();
    assert.match(site.heard[0], new RegExp(`^${WARM} \\(\\w{3} ${time}\\)$`));
  });
});
