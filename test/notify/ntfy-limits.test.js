// ntfy as it is met: its limits, what stands in front of it, and a server that is dead while there is nothing to send.
const assert = require('node:assert/strict');
const { TOPIC, alertOf, notifierBenches } = require('./support');

const answer = (status, json) => (response) => response.writeHead(status).end(JSON.stringify(json));

describe("ntfy's limits", () => {
  const start = notifierBenches();
  const firstWords = ({ heard }) => heard.map((message) => message.slice(0, 6));

  for (const [what, settings, fault] of [
    ['a wrong token', { token: 'tk_wrong' }, null],
    ['the daily limit', { token: 'tk_right' }, 'quota'],
    ['a lockout', { token: 'tk_right' }, 'lockedOut'],
  ])
    it(`tries seldom after ${what}, though new alarms keep coming, and at once after an edit`, async () => {
      const bench = await start({ ...settings, downAfter: '10 s' }, { token: 'tk_right' });
      bench.ntfy.fault = fault;
      for (let minute = 0; minute < 120; minute++) {
        await bench.send(alertOf(`P${minute}`, 'high'));
        await bench.wait(60);
      }
      // Three Pis together stay under the one wrong token a minute that ntfy allows.
      assert.ok(bench.ntfy.requests.length <= 42, `${bench.ntfy.requests.length}`);
      bench.ntfy.fault = null;
      await bench.deploy({ token: 'tk_right' });
      assert.match(bench.heard.join('\n'), /P0 high[^]*P119 high/);
    });

  it('tries at once after a test', async () => {
    const bench = await start({ downAfter: '1 h' }, { token: 'tk_other' });
    await bench.send(alertOf('A', 'high'));
    bench.ntfy.token = undefined;
    await bench.wait(300);
    assert.deepEqual(bench.heard, []);
    bench.notifier.retryNow();
    await bench.wait(0.1);
    assert.deepEqual(
      [firstWords(bench), bench.ntfy.scheduled.length, bench.notifier.deliveryProblem],
      [['A high'], 1, undefined],
    );
  });

  it('sends what the daily limit has held back as soon as it is midnight UTC', async () => {
    const bench = await start({}, { dailyLimit: 1 });
    await bench.wait(86_400 - 120);
    await bench.send(alertOf('A', 'high'));
    await bench.send(alertOf('B', 'high'));
    await bench.wait(110);
    assert.deepEqual(firstWords(bench), ['A high']);
    await bench.wait(30);
    assert.deepEqual(firstWords(bench), ['A high', 'B high']);
  });

  for (const [what, json] of [
    ['a refusal', { success: false }],
    ['an echo', { topic: TOPIC, message: 'A high' }],
    ["another topic's message", { id: 'x', time: 1, event: 'message', topic: 'other' }],
  ])
    it(`takes ${what} with the status 200 for a portal's answer, for an alarm and for a renewal`, async () => {
      const bench = await start({ downAfter: '1 h' });
      bench.ntfy.fault = answer(200, json);
      await bench.send(alertOf('A', 'high'));
      await bench.wait(2000);
      assert.match(bench.notifier.deliveryProblem.message, /not ntfy's own: it comes from a proxy, a portal/);
      bench.ntfy.fault = null;
      await bench.wait(4 * 3600);
      assert.deepEqual([firstWords(bench), bench.ntfy.scheduled.length, bench.warnings], [['A high'], 1, []]);
    });

  it("doesn't pause for long after a portal's 403, which ends when somebody logs in", async () => {
    const bench = await start();
    bench.ntfy.fault = answer(403, { error: 'Log in first' });
    await bench.send(alertOf('A', 'high'));
    await bench.wait(300);
    bench.ntfy.fault = null;
    await bench.wait(45);
    assert.deepEqual(firstWords(bench), ['A high']);
  });

  it('gets everything through a proxy that opens the topic and what is below it', async () => {
    const bench = await start();
    bench.ntfy.openPaths = new RegExp(`^/${TOPIC}`);
    await bench.deploy({ downAfter: '1 h' });
    await bench.send(alertOf('A', 'high'));
    assert.deepEqual([bench.heard, bench.ntfy.scheduled.length, bench.warnings], [['A high'], 1, []]);
  });

  it('sends alarms through one that opens only the topic, and says that it blocks the report of a stop', async () => {
    const bench = await start();
    bench.ntfy.openPaths = new RegExp(`^/${TOPIC}$`);
    await bench.deploy({ downAfter: '1 h' });
    await bench.send(alertOf('A', 'high'));
    const { ntfy, deliveryProblem } = bench.notifier;
    assert.deepEqual([bench.heard, deliveryProblem], [['A high'], undefined]);
    assert.match(ntfy.downReport.obstacle.message, /A proxy .* passes alarms, but answers 302 to the report of a stop/);
    bench.ntfy.openPaths = /^/;
    bench.notifier.retryNow();
    await bench.wait(0.1);
    assert.deepEqual([bench.ntfy.scheduled.length, ntfy.downReport.obstacle], [1, undefined]);
  });

  it('keeps a title whole that no header could carry as it is', async () => {
    const bench = await start();
    const titles = ['Two\r\nlines', '=?UTF-8?B?QQ==?=', '冷凍庫'];
    for (const topic of titles) await bench.send({ topic, payload: 'Hello' });
    for (const [index, { title }] of bench.ntfy.delivered.entries()) assert.ok(title.endsWith(titles[index]), title);
    assert.equal(bench.heard.length, 3);
  });

  describe('with nothing to send', () => {
    it('finds within 15 minutes that the server has died, and uses none of the allowance', async () => {
      const bench = await start();
      assert.equal(bench.notifier.ntfy.hasAnswered, true);
      bench.ntfy.fault = 'down';
      await bench.wait(900);
      assert.equal(bench.notifier.deliveryProblem.code, 'NOTIFY_UNREACHABLE');
      bench.ntfy.fault = null;
      await bench.wait(45);
      assert.deepEqual([bench.notifier.deliveryProblem, bench.ntfy.usedToday], [undefined, 0]);
    });

    it("doesn't count on a server that has not answered yet", async () => {
      const bench = await start();
      bench.ntfy.fault = 'silent';
      await bench.deploy();
      assert.deepEqual([bench.notifier.ntfy.hasAnswered, bench.notifier.deliveryProblem], [false, undefined]);
      await bench.wait(10);
      assert.match(bench.notifier.deliveryProblem.message, /no answer in 10 s/);
    });

    it('stops checking where the check has reached the phone', async () => {
      const bench = await start({ topic: '' });
      bench.ntfy.fault = answer(200, { id: 'x', time: 1, event: 'message', topic: TOPIC });
      await bench.deploy({ topic: TOPIC });
      await bench.wait(7200);
      assert.deepEqual([bench.ntfy.requests.length, bench.notifier.deliveryProblem], [1, undefined]);
    });
  });
});
