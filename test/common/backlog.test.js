const assert = require('node:assert/strict');
const { setImmediate: nextTurn } = require('node:timers/promises');
const lib = require('../support/lib');

const { timerFailures } = lib('common/clock');
const { Backlog } = lib('common/backlog');

describe('a backlog', () => {
  let done, backlog;
  const add = (count) => Array.from({ length: count }, (_, index) => backlog.add(() => done.push(index)));
  beforeEach(() => {
    done = [];
    // Each job takes half of a turn's millisecond.
    backlog = new Backlog({ now: () => done.length / 2 });
  });
  afterEach(() => backlog.finish());

  it('does at once what there is room for, and the rest in later turns, in order', async () => {
    const seen = [];
    add(5);
    for (let turn = 0; turn < 3; turn++, await nextTurn()) seen.push(done.join(''));
    assert.deepEqual(seen, ['01', '0123', '01234']);
  });

  it('holds its sender up rather than grow without end, and loses nothing when it must finish', () => {
    add(10_003);
    assert.deepEqual(done, [0, 1, 2]);
    backlog.finish();
    assert.deepEqual([done.length, done.at(-1)], [10_003, 10_002]);
  });

  it('gives the result of a job, or its error', async () => {
    assert.equal(await backlog.run(() => 7), 7);
    await assert.rejects(
      backlog.run(() => assert.fail('thrown')),
      /thrown/,
    );
  });

  it('reports a job that throws, and goes on', async () => {
    const { report } = timerFailures;
    timerFailures.report = ({ message }) => done.push(message);
    backlog.add(() => assert.fail('thrown'));
    add(1);
    await nextTurn();
    timerFailures.report = report;
    assert.deepEqual(done, ['thrown', 0]);
  });
});
