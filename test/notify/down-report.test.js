// The message that the server sends when the Pi has fallen silent.
const assert = require('node:assert/strict');
const lib = require('../support/lib');
const { TOPIC, alertOf, notifierBenches } = require('./support');

const { digestOf } = lib('notify/down-report-state');

const [DOWN, BACK] = ['Temperatures are not being watched', 'Back online'];

describe('the report of a stop', () => {
  const open = notifierBenches();
  const start = (serverOptions) => open({ downAfter: '30 min' }, serverOptions);
  const titles = ({ ntfy }) => ntfy.delivered.map(({ title }) => title.replace('Cellar: ', ''));

  const obstacleOf = ({ notifier }) => notifier.ntfy.downReport.obstacle?.status;

  it('is off when blank', async () => {
    const bench = await open();
    await bench.wait(7200);
    assert.equal(bench.ntfy.usedToday, 0);
  });

  it('is one message, which time, deploys and a short power cut only postpone', async () => {
    const bench = await start();
    await bench.wait(7200 + 890);
    await bench.cutPower(14 * 60);
    await bench.deploy();
    await bench.wait(7200);
    assert.deepEqual([titles(bench), bench.ntfy.scheduled.length], [[], 1]);
  });

  it('goes out in a long power cut, and the Pi says once that it is back, though its date is wrong', async () => {
    const bench = await start();
    await bench.cutPower(1801);
    await bench.deploy();
    await bench.wait(3600);
    assert.deepEqual(titles(bench), [DOWN, BACK]);
    assert.match(bench.heard[0], /\(Cellar\) has not been heard from for 30 min/);
    assert.deepEqual(
      bench.ntfy.delivered.map(({ priority }) => priority),
      [5, 3],
    );
  });

  it('goes out in a long outage, which shows as a failure meanwhile', async () => {
    const bench = await start();
    bench.ntfy.fault = 'down';
    await bench.wait(1900);
    assert.equal(bench.notifier.deliveryProblem.code, 'NOTIFY_UNREACHABLE');
    bench.ntfy.fault = null;
    await bench.wait(60);
    assert.deepEqual([titles(bench), bench.notifier.deliveryProblem], [[DOWN, BACK], undefined]);
  });

  it('says how long the Pi was away, also where a second power cut comes before it could', async () => {
    const bench = await start();
    await bench.cutPower(3 * 3600);
    await bench.cutPower(5);
    await bench.wait(5);
    assert.deepEqual(titles(bench), [DOWN, BACK]);
    assert.match(bench.heard[1], /is back, and alarms reach you again\. It was away for up to 3 h\.$/);
  });

  it('has a new id for each power cut, and leaves no report under the old one', async () => {
    const bench = await start();
    for (let cuts = 0; cuts < 2; cuts++) {
      await bench.cutPower(3600);
      await bench.wait(7200);
    }
    assert.deepEqual([titles(bench), bench.ntfy.scheduled.length], [[DOWN, BACK, DOWN, BACK], 1]);
    assert.notEqual(bench.ntfy.delivered[0].sequence_id, bench.ntfy.delivered[2].sequence_id);
  });

  it('reaches a phone that went offline after an alarm', async () => {
    const bench = await start();
    await bench.send(alertOf('A', 'high'));
    await bench.wait(3);
    await bench.cutPower(3600);
    assert.equal(bench.ntfy.since(bench.ntfy.delivered[0].id)[0]?.title, DOWN);
  });

  it('takes 48 messages in a quiet day with 1 h, and at most 30 more however much else is sent', async () => {
    const bench = await open({ downAfter: '1 h' }, { dailyLimit: 1000 });
    await bench.wait(86_399);
    assert.equal(bench.ntfy.usedToday, 48);
    await bench.wait(1);
    for (let texts = 0; texts < 143; texts++) {
      await bench.send({ payload: 'Hello' });
      await bench.wait(600);
    }
    assert.ok(bench.ntfy.usedToday - 143 <= 78, `${bench.ntfy.usedToday}`);
  });

  it('goes out for a Pi that has died, while a copy of its card runs in another', async () => {
    const bench = await start();
    bench.installation = { ...bench.installation, id: 'another Pi' };
    await bench.cutPower(1);
    await bench.deploy();
    await bench.wait(7200);
    assert.deepEqual([titles(bench), bench.ntfy.scheduled.length], [['Moved or copied', DOWN], 1]);
  });

  for (const [awayS, expected] of [
    [60, []],
    [3600, [DOWN, BACK]],
  ]) {
    /** Leaves only a report, as release 1.2 stored it, of a Pi that has been off for `awayS`. */
    async function leaveReport() {
      const bench = await start();
      await bench.close();
      const [{ sequence_id: sequenceId, time: dueAt }] = bench.ntfy.scheduled;
      const destination = digestOf({ server: bench.ntfy.url, topic: TOPIC });
      const outbox = { alerts: [], texts: [], lost: 0 };
      const store = (report) =>
        bench.card.put(
          'phone.json',
          JSON.stringify({ version: 1, destination, raised: [], outbox, downReport: { ...report, ignoredWith: null } }),
        );
      return { bench, store, report: { sequenceId, dueAt } };
    }

    async function checkAfterStart(bench, report) {
      await bench.cutPower(awayS);
      await bench.wait(7200);
      const ids = bench.ntfy.scheduled.map(({ sequence_id }) => sequence_id);
      assert.deepEqual([titles(bench), ids.length, ids.includes(report.sequenceId)], [expected, 1, false]);
    }

    it(`replaces the report of release 1.2, which a copied card may share, after ${awayS} s`, async () => {
      const { bench, store, report } = await leaveReport();
      store(report);
      await checkAfterStart(bench, report);
    });

    it(`takes over the report of flows that were replaced, after ${awayS} s`, async () => {
      const { bench, store, report } = await leaveReport();
      store({ sequenceId: 'unused', dueAt: null });
      bench.installation = { id: 'pi', handOverReports: (_destination, takeOver) => takeOver({ ...report }) };
      await checkAfterStart(bench, report);
    });
  }

  it('goes on from a file that was stored in the middle of a return', async () => {
    const stored = require('../fixtures/notify-1-returning.json');
    const bench = await open();
    await bench.close();
    const destination = digestOf({ server: bench.ntfy.url, topic: TOPIC });
    bench.card.put('phone.json', JSON.stringify({ ...stored, destination }));
    bench.card.boot();
    await bench.deploy({ downAfter: '30 min' });
    await bench.wait(5);
    const { sequenceId, former } = stored.downReport;
    assert.deepEqual(
      [bench.ntfy.scheduled[0].sequence_id, bench.ntfy.requests.find(({ method }) => method === 'DELETE').path],
      [sequenceId, `/${TOPIC}/${former[0].sequenceId}`],
    );
    assert.match(bench.heard.join('|'), /^[^|]*away for up to 3\.2 h\.$/);
  });

  it('is called off when the setting is cleared, also where the answer to it was lost', async () => {
    const bench = await open();
    bench.ntfy.fault = 'deaf';
    await bench.deploy({ downAfter: '30 min' });
    assert.equal(bench.ntfy.scheduled.length, 1);
    bench.ntfy.fault = null;
    await bench.deploy({ downAfter: '' });
    await bench.wait(3600);
    assert.deepEqual([titles(bench), bench.ntfy.scheduled], [[], []]);
  });

  it('is called off for a node that is deleted during a short outage', async () => {
    const bench = await start();
    bench.ntfy.fault = 'down';
    const calledOff = (await bench.close()).callOffDownReport(async () => undefined);
    await bench.wait(300);
    bench.ntfy.fault = null;
    await bench.wait(3600);
    assert.deepEqual([await calledOff, titles(bench)], [true, []]);
  });

  it('is called off too where "downAfter" was cleared in that outage', async () => {
    const bench = await start();
    bench.ntfy.fault = 'down';
    await bench.deploy({ downAfter: '' });
    const calledOff = (await bench.close()).callOffDownReport(async () => undefined);
    await bench.wait(300);
    bench.ntfy.fault = null;
    await bench.wait(3600);
    assert.deepEqual([await calledOff, titles(bench)], [true, []]);
  });

  it('is left to the restarted node, unless that has another topic', async () => {
    const bench = await start();
    for (const [topic, isCalledOff] of [
      [bench.settings.topic, false],
      ['other', true],
    ]) {
      const old = bench.notifier;
      await bench.deploy({ topic });
      assert.equal(await old.callOffDownReport(async () => bench.notifier), isCalledOff);
      assert.deepEqual(
        bench.ntfy.scheduled.map((each) => each.topic),
        [topic],
      );
    }
  });

  it('warns of an older server, which gets no report, and works once that is updated', async () => {
    const bench = await start({ sequenceIds: false });
    await bench.wait(4 * 3600);
    await bench.send({ payload: 'Hello' });
    assert.deepEqual([bench.heard, bench.notifier.deliveryProblem], [['Hello'], undefined]);
    assert.match(bench.warnings.join('|'), /^[^|]*ntfy 2.16 or newer[^|]*$/);
    bench.ntfy.sequenceIds = true;
    await bench.wait(3600);
    assert.deepEqual([bench.ntfy.scheduled.length, obstacleOf(bench)], [1, undefined]);
  });

  it('schedules only once on a server that ignores the id, whatever deploys and restarts follow', async () => {
    const bench = await start({ sequenceIds: 'ignored' });
    await bench.deploy();
    await bench.cutPower(5);
    await bench.wait(4 * 3600);
    assert.deepEqual([bench.ntfy.usedToday, obstacleOf(bench)], [1, 'old server']);
  });

  it("doesn't take a proxy's passing 404 for an older server", async () => {
    const bench = await start();
    bench.ntfy.fault = (response) => response.writeHead(404).end();
    await bench.wait(1000);
    bench.ntfy.fault = null;
    await bench.wait(3600);
    assert.deepEqual([titles(bench), bench.warnings], [[], []]);
  });
});
