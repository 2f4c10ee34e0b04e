// The message that the server sends when the Pi has fallen silent.
const assert = require('node:assert/strict');
const { notifierBenches } = require('./support');

const [DOWN, BACK] = ['Temperatures are not being watched', 'Back online'];

describe('the report of a stop', () => {
  const open = notifierBenches();
  const start = (serverOptions) => open({ downAfter: '30 min' }, serverOptions);
  const titles = ({ ntfy }) => ntfy.delivered.map(({ title }) => title);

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
