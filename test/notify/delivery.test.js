// What reaches the phone, and when: through outages, limits, deploys and power cuts.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { TOPIC, alertOf, notifierBenches } = require('./support');

describe('delivery to the phone', () => {
  const start = notifierBenches();
  const styles = ({ ntfy }) => ntfy.delivered.map(({ title, message, priority }) => [title, message, priority]);

  it('sends alarms as urgent, and all-clears and texts as not', async () => {
    const bench = await start();
    await bench.send(alertOf('Kühltruhe "Süd"', 'high'));
    await bench.send(alertOf('Kühltruhe "Süd"', 'ok'));
    await bench.send({ payload: 'Hello' }, { topic: 'Door', payload: 12, priority: '4' });
    assert.deepEqual(styles(bench), [
      ['Cellar: Kühltruhe "Süd"', 'Kühltruhe "Süd" high', 5],
      ['Cellar: Kühltruhe "Süd"', 'Kühltruhe "Süd" ok', 3],
      ['Cellar', 'Hello', 3],
      ['Cellar: Door', '12', 4],
    ]);
  });

  it('refuses readings, the buzzer output and what is no text, and keeps an alarm whose sentence is spoilt', async () => {
    const bench = await start();
    assert.throws(() => bench.notifier.take({ payload: 4, sensor: { id: 'x' } }), /Wire an alert node between/);
    assert.throws(() => bench.notifier.take({ topic: 'alarm', payload: true }), /upper output/);
    for (const payload of [undefined, ' ', {}]) assert.throws(() => bench.notifier.take({ payload }), /or text in/);
    assert.throws(() => bench.notifier.take({ payload: 'x', priority: 9 }), /msg.priority takes/);
    await bench.send({ ...alertOf('Freezer', 'high'), payload: {} });
    assert.deepEqual(bench.heard, ['Freezer: high']);
  });

  it('puts alarms that come together into one message, and a thousand into a few that name them all', async () => {
    const bench = await start();
    await bench.send(alertOf('A', 'high'), alertOf('B', 'fault'));
    assert.deepEqual(styles(bench), [['Cellar: A, B', 'A high\nB fault', 5]]);
    const many = Array.from({ length: 1000 }, (_, index) => alertOf(`Probe ${index}`, 'stale'));
    await bench.send(...many);
    assert.deepEqual(
      bench.heard.slice(1).flatMap((message) => message.split('\n')),
      many.map(({ payload }) => payload),
    );
    assert.ok(bench.heard.length < 8);
  });

  it('cuts a long text, so that it becomes no attachment', async () => {
    const bench = await start();
    await bench.send({ payload: '😀'.repeat(5000) }, { payload: '\u0001'.repeat(5000) });
    assert.match(bench.heard[0], /^(😀){700,}…$/u);
    assert.equal(bench.heard.length, 2);
  });

  it('contacts nobody without a topic, and then tells only what stands', async () => {
    const bench = await start({ topic: '', downAfter: '30 min' });
    await bench.send(alertOf('A', 'high'), alertOf('B', 'high'), alertOf('B', 'ok'), { payload: 'Hello' });
    await bench.wait(3600);
    assert.deepEqual(bench.ntfy.requests, []);
    await bench.deploy({ topic: TOPIC });
    await bench.wait(3);
    assert.match(bench.heard.join('|'), /^A high \(\w{3} \d\d:\d\d\)$/);
  });

  it('keeps the alarms that wait, and their all-clears, while the topic is cleared', async () => {
    const bench = await start();
    bench.ntfy.fault = 'down';
    await bench.send(alertOf('A', 'high'), alertOf('B', 'high'), alertOf('B', 'ok'));
    await bench.deploy({ topic: '' });
    await bench.cutPower(1);
    await bench.send(alertOf('A', 'ok'), { payload: 'Hello' });
    bench.ntfy.fault = null;
    await bench.deploy({ topic: TOPIC });
    await bench.wait(10);
    assert.deepEqual(bench.heard, ['B high\nB ok\nA high\nA ok']);
  });

  it('keeps what it is given while a setting is wrong, and delivers with a wrong downAfter', async () => {
    const bench = await start();
    await bench.send(alertOf('A', 'high'));
    await bench.deploy({ topic: 'two words' });
    await bench.send(alertOf('B', 'low'));
    await bench.deploy({ topic: TOPIC, downAfter: 'soon' });
    await bench.wait(5);
    assert.deepEqual(bench.heard, ['A high', 'B low']);
    assert.match(bench.notifier.settingProblem.message, /downAfter/);
  });

  it('repeats nothing for a deploy, a power cut or a retelling, but tells the next alarm and a new topic', async () => {
    const bench = await start();
    await bench.send(alertOf('A', 'high'));
    await bench.deploy();
    await bench.cutPower(60);
    await bench.send(alertOf('A', 'high', { retold: true }));
    await bench.wait(10);
    assert.deepEqual(bench.heard, ['A high']);
    await bench.send(alertOf('A', 'high', { since: 2 }));
    await bench.deploy({ topic: 'other' });
    await bench.wait(3);
    assert.deepEqual(
      bench.ntfy.delivered.map(({ topic }) => topic),
      [TOPIC, TOPIC, 'other'],
    );
  });

  it('repeats an alarm where the card may have missed its all-clear', async () => {
    const bench = await start();
    await bench.send(alertOf('A', 'high'));
    bench.card.isReadOnly = true;
    await bench.send(alertOf('A', 'ok'));
    bench.card.context.clear();
    await bench.cutPower(1);
    await bench.send(alertOf('A', 'high', { retold: true }));
    assert.deepEqual(bench.heard, ['A high', 'A ok', 'A high']);
  });

  it('repeats it also where the boot has made the card writable again', async () => {
    const bench = await start();
    bench.card.bootId = 'first';
    await bench.cutPower(1);
    await bench.send(alertOf('A', 'high'));
    bench.card.isReadOnly = true;
    await bench.send(alertOf('A', 'ok'));
    bench.card.context.clear();
    Object.assign(bench.card, { isReadOnly: false, bootId: 'second' });
    await bench.cutPower(1);
    await bench.send(alertOf('A', 'high', { retold: true }));
    assert.deepEqual(bench.heard, ['A high', 'A ok', 'A high']);
  });

  it('repeats it also where a deploy comes before the first save has ended', async () => {
    const bench = await start();
    bench.card.bootId = 'first';
    await bench.cutPower(1);
    await bench.send(alertOf('A', 'high'));
    bench.card.bootId = 'second';
    bench.card.diskTime = () => bench.clock.sleep(100);
    await bench.cutPower(1);
    await bench.deploy();
    await bench.wait(10);
    assert.deepEqual(
      bench.heard.map((text) => text.slice(0, 6)),
      ['A high', 'A high'],
    );
  });

  it('tells of an alarm that came and went during an outage, a deploy and a power cut', async () => {
    const bench = await start();
    bench.ntfy.fault = 'down';
    for (const since of [1, 2, 3]) await bench.send(alertOf('A', 'high', { since }), alertOf('A', 'ok'));
    await bench.deploy();
    await bench.wait(120);
    await bench.cutPower(600);
    bench.ntfy.fault = null;
    await bench.wait(60);
    assert.match(bench.heard.join('|'), /^A high \(3 times, last on \w{3} \d\d:\d\d\)\nA ok \(\w{3} \d\d:\d\d\)$/);
    assert.equal(bench.notifier.deliveryProblem, undefined);
  });

  it('backs off, but tries at least once a minute, also where the server never answers', async () => {
    const bench = await start();
    bench.ntfy.fault = 'silent';
    await bench.send(alertOf('A', 'high'));
    const gaps = [];
    while (gaps.length < 7) {
      const { length } = bench.ntfy.requests;
      const before = bench.clock.time;
      while (bench.ntfy.requests.length === length) await bench.wait(1);
      gaps.push(Math.round((bench.clock.time - before) / 1000));
    }
    assert.ok(gaps[0] < 15 && gaps[3] > gaps[1] && gaps[6] > 45 && Math.max(...gaps) <= 60, `${gaps}`);
    assert.match(bench.notifier.deliveryProblem.message, /no answer in 10 s/);
  });

  it("doesn't make a new alarm wait for the next retry", async () => {
    const bench = await start();
    bench.ntfy.fault = 'broken';
    await bench.send({ payload: 'Hello' });
    await bench.wait(200);
    bench.ntfy.fault = null;
    await bench.send(alertOf('A', 'high'));
    assert.equal(bench.heard[0], 'A high');
  });

  const answer = (status, body, headers) => (response) => response.writeHead(status, headers).end(body);
  for (const [what, fault, code, advice] of [
    ['no connection', 'down', 'NOTIFY_UNREACHABLE', /internet connection/],
    ['too many requests', 'busy', 'NOTIFY_LIMIT', /what else sends/],
    ['the daily limit', 'quota', 'NOTIFY_LIMIT', /daily allowance is used up/],
    ['a faulty server', 'broken', 'NOTIFY_SERVER', /its log/],
    ['a redirect', answer(301, '', { location: `/${TOPIC}` }), 'NOTIFY_REFUSED', /redirects/],
    ["a network's login page", answer(200, '<html>'), 'NOTIFY_REFUSED', /asks for no login/],
    ['another kind of server', answer(404, 'Not found'), 'NOTIFY_NOT_FOUND', /address of an ntfy server/],
    ['a refusal that quotes', answer(403, `{"error":"${TOPIC} tk_secret"}`), 'NOTIFY_DENIED', /access token/],
  ])
    it(`explains ${what} without a secret, and loses nothing`, async () => {
      const bench = await start({ token: 'tk_secret' }, { token: 'tk_secret' });
      bench.ntfy.fault = fault;
      await bench.send(alertOf('A', 'high'));
      const problem = bench.notifier.deliveryProblem;
      assert.equal(problem.code, code);
      assert.match(problem.message, advice);
      assert.doesNotMatch(problem.message + bench.card.textOf('phone.json'), /secret/);
      bench.ntfy.fault = null;
      await bench.wait(fault === 'quota' ? 600 : 3);
      assert.deepEqual(
        bench.heard.map((text) => text.slice(0, 6)),
        ['A high'],
      );
    });

  it('leaves room for alarms in a day of reminders each minute, with the report of a stop', async () => {
    const bench = await start({ downAfter: '30 min' });
    await bench.send(alertOf('A', 'high'), alertOf('B', 'low'));
    for (let minute = 0; minute < 24 * 60 - 1; minute++) {
      for (const [topic, state] of Object.entries({ A: 'high', B: 'low' }))
        bench.notifier.take(alertOf(topic, state, { reminder: true }));
      await bench.wait(60);
    }
    assert.deepEqual(new Set(bench.heard.slice(1)), new Set(['Still: A high\nStill: B low']));
    assert.equal(bench.heard.length, 60);
    assert.ok(bench.ntfy.usedToday <= 60 + 96 + 30, `${bench.ntfy.usedToday}`);
    await bench.send(alertOf('C', 'fault'));
    assert.equal(bench.heard.at(-1), 'C fault');
  });

  it('gives up a reminder that hangs for a new alarm, and sends none after the all-clear', async () => {
    const bench = await start();
    await bench.send(alertOf('A', 'high'));
    bench.ntfy.fault = 'silent';
    await bench.send(alertOf('A', 'high', { reminder: true }));
    bench.ntfy.fault = null;
    await bench.send(alertOf('A', 'ok'), alertOf('B', 'high'));
    await bench.wait(0.1);
    assert.deepEqual(bench.heard, ['A high', 'A ok\nB high']);
    await bench.wait(3600);
    assert.equal(bench.heard.length, 2);
  });

  it('bounds what waits, keeps the alarms that stand, and says how much was dropped', async () => {
    const bench = await start();
    bench.ntfy.fault = 'down';
    await bench.send(alertOf('Freezer', 'high'));
    for (let index = 0; index < 2100; index++)
      for (const message of [alertOf(`P${index}`, 'low'), alertOf(`P${index}`, 'ok'), { payload: `Text ${index}` }])
        bench.notifier.take(message);
    assert.equal(bench.notifier.waiting, 2100);
    bench.ntfy.fault = null;
    await bench.wait(30);
    assert.match(bench.heard[0], /^Freezer high\n[^]*too many were waiting: 2101\.$/);
    assert.match(bench.heard.at(-1), /^Text 2000\n[^]*Text 2099$/);
  });

  it("doesn't let one alarm's end read as if all were well with its probe", async () => {
    const bench = await start();
    const from = (alertId, state) => ({ ...alertOf('Freezer', state), alertId });
    await bench.send(from('strict', 'high'), from('lax', 'high'));
    await bench.send(from('lax', 'ok'));
    await bench.send(from('strict', 'ok'));
    assert.deepEqual(bench.heard, [
      'Freezer high',
      'Freezer ok. Another alarm still stands: Freezer high',
      'Freezer ok',
    ]);
  });

  it('opens version 1 of its file whole', async () => {
    const bench = await start({ topic: '' });
    await bench.close();
    bench.card.put('phone.json', fs.readFileSync(require.resolve('../fixtures/notify-1.json')));
    bench.card.boot();
    await bench.deploy({ topic: TOPIC });
    await bench.wait(3);
    assert.deepEqual(bench.card.problems, []);
    assert.deepEqual(
      bench.heard.map((message) => message.replace(/\w{3} \d\d:\d\d/g, 'TIME')),
      [
        'Fridge is 9 °C, above the limit of 8 °C (2 times, last on TIME)\nFridge is 5 °C, back within its limits (TIME)\nOlder messages that were dropped, because too many were waiting: 1.',
        'The door is open (TIME)',
        'Freezer is -9.5 °C, above the limit of -15 °C (TIME)',
      ],
    );
  });
});
