const assert = require('node:assert/strict');
const { FakeClock } = require('../support/fake-clock');
const lib = require('../support/lib');

const { alertIdOf, ownerIdOf } = lib('standing/alarms');
const { Directory } = lib('standing/directory');

describe('the directory', () => {
  let clock, directory, errors, turns, leave;
  const deployed = () => directory.deployed(() => undefined);
  beforeEach(() => {
    [clock, errors, turns] = [new FakeClock(), [], []];
    directory = new Directory(clock, ({ message }) => errors.push(message));
    leave = directory.follow({ reconcile: () => turns.push(clock.now()) });
  });

  it('lets nobody draw conclusions before the first deploy is over, or during a later one', () => {
    for (let deploy = 0; deploy < 2; deploy++) {
      directory.changed();
      clock.jump(1000);
      deployed();
      directory.deploying();
    }
    assert.deepEqual([turns, errors], [[1000, 2000], []]);
  });

  it('passes a change on at once, and a burst of them ten times a second', () => {
    deployed();
    clock.jump(1000);
    for (let change = 0; change < 15; change++) {
      directory.changed();
      clock.jump(10);
    }
    clock.jump(1000);
    assert.deepEqual(turns, [0, 1000, 1100, 1200]);
  });

  for (const [workMs, pauseMs] of [
    [0.5, 100],
    [3, 300],
    [50, 1000],
  ]) {
    it(`waits ${pauseMs} ms for the next round after one that took ${workMs} ms`, () => {
      directory.follow({ reconcile: () => (clock.time += workMs) });
      deployed();
      for (let change = 0; change < 300; change++) {
        directory.changed();
        clock.jump(10);
      }
      assert.deepEqual([turns[1], turns[2] - turns[1], turns[3] - turns[2]], [100, pauseMs, pauseMs]);
    });
  }

  it('comes back at a time that is asked for', () => {
    deployed();
    directory.changed(700);
    clock.jump(1000);
    assert.deepEqual(turns, [0, 700]);
  });

  it('tells every follower, though one throws', () => {
    const heard = [];
    directory.follow({ reconcile: () => assert.fail('thrown') });
    directory.follow({
      deployed: () => heard.push('deployed'),
      reconcile: () => heard.push('reconcile'),
      alarmMoved: (alarm) => heard.push(alarm),
    });
    deployed();
    directory.alarmMoved('moved');
    assert.deepEqual([heard, errors], [['deployed', 'reconcile', 'moved'], ['thrown']]);
  });

  describe('with followers that take 150 ms', () => {
    let names, leaves;
    beforeEach(() => {
      names = [];
      const slow = (name) => ({ reconcile: () => (names.push(name), (clock.time += 150)) });
      leaves = [...'abc'].map((name) => directory.follow(slow(name)));
      deployed();
    });
    /** Fires the next timer alone, as one turn of the event loop would, and returns who was served. */
    function turn() {
      const [timer] = [...clock.timers].sort((a, b) => a.deadline - b.deadline);
      names = [];
      clock.timers.delete(timer);
      timer?.callback();
      return names.join('');
    }

    it('leaves the runtime a pause between two of them', () => {
      directory.changed();
      turn();
      assert.deepEqual(
        [...clock.timers].map(({ deadline }) => deadline - clock.now()),
        [1],
      );
    });

    it('serves them all at a deploy, and otherwise one in each turn of the event loop', () => {
      assert.deepEqual(names, ['a', 'b', 'c']);
      directory.changed();
      assert.deepEqual([turn(), turn(), turn(), turn()], ['a', 'b', 'c', '']);
    });

    it('serves each in turn, though changes come faster than that', () => {
      assert.deepEqual(
        [1, 2, 3, 4].map(() => (directory.changed(0), turn())),
        ['a', 'b', 'c', 'a'],
      );
    });

    it('serves none that has left meanwhile, and none once a deploy has begun', () => {
      directory.changed();
      turn();
      leaves[1]();
      assert.equal(turn(), 'c');
      directory.changed();
      turn();
      directory.deploying();
      assert.equal(turn(), '');
    });
  });

  it('has a timer only for as long as somebody follows', () => {
    directory.changed();
    directory.follow({})();
    assert.equal(clock.timers.size, 1);
    leave();
    directory.changed();
    assert.equal(clock.timers.size, 0);
  });

  it("keeps a node's successor when the node leaves late", () => {
    const leaves = ['old', 'new'].map((owner) => directory.enterAlarmOwner('a', owner));
    leaves[0]();
    assert.equal(directory.alarmOwners.get('a'), 'new');
    leaves[1]();
    assert.equal(directory.alarmOwners.size, 0);
  });

  it('knows the last 5,000 alerts that were told here', () => {
    for (const id of ['a', 'b', 'a', ...Array(4999).keys()]) directory.noteTold(id);
    assert.deepEqual(
      ['a', 'b', 'c'].map((id) => directory.wasToldHere(id)),
      [true, false, false],
    );
  });
});

describe("an alert's id", () => {
  it('is as released for a plain topic, and names its node', () => {
    assert.equal(alertIdOf('node', { topic: 'Freezer', isSimulated: false }), 'node\nFreezer');
    assert.deepEqual(['node\nFreezer\nx', 'Freezer'].map(ownerIdOf), ['node', undefined]);
  });

  it('differs for two probes of one name, and for a simulation', () => {
    const subjects = [{ id: 'x' }, { id: 'y' }, { id: 'x', isSimulated: true }];
    assert.equal(new Set(subjects.map((each) => alertIdOf('node', { topic: 'A', ...each }))).size, 3);
  });
});
