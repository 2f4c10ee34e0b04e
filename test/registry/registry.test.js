// When the registry calls its subscribers, and the ids of alerts.
const assert = require('node:assert/strict');
const { FakeClock } = require('../support/fake-clock');
const lib = require('../support/lib');

const { alertIdOf, ownerIdOf } = lib('registry/alert-owner');
const { Registry } = lib('registry/registry');

describe('the registry', () => {
  let clock, registry, errors, turns, leave;
  const deployed = () => registry.deployed(() => undefined);
  beforeEach(() => {
    [clock, errors, turns] = [new FakeClock(), [], []];
    registry = new Registry(clock, ({ message }) => errors.push(message));
    leave = registry.subscribe({ reconcile: () => turns.push(clock.now()) });
  });

  it('lets nobody draw conclusions before the first deploy is over, or during a later one', () => {
    for (let deploy = 0; deploy < 2; deploy++) {
      registry.changed();
      clock.jump(1000);
      deployed();
      registry.deploying();
    }
    assert.deepEqual([turns, errors], [[1000, 2000], []]);
  });

  it('passes a change on at once, and a burst of them ten times a second', () => {
    deployed();
    clock.jump(1000);
    for (let change = 0; change < 15; change++) {
      registry.changed();
      clock.jump(10);
    }
    clock.jump(1000);
    assert.deepEqual(turns, [0, 1000, 1100, 1200]);
  });

  it('comes back at a time that is asked for', () => {
    deployed();
    registry.changed(700);
    clock.jump(1000);
    assert.deepEqual(turns, [0, 700]);
  });

  it('tells every subscriber, though one throws', () => {
    const heard = [];
    registry.subscribe({ reconcile: () => assert.fail('thrown') });
    registry.subscribe({
      deployed: () => heard.push('deployed'),
      reconcile: () => heard.push('reconcile'),
      alertValueChanged: (alarm) => heard.push(alarm),
    });
    deployed();
    registry.alertValueChanged('moved');
    assert.deepEqual([heard, errors], [['deployed', 'reconcile', 'moved'], ['thrown']]);
  });

  it('does not call a subscriber that has left during the round', () => {
    registry.subscribe({ reconcile: () => leaveLast() });
    const leaveLast = registry.subscribe({ reconcile: () => assert.fail('called') });
    deployed();
    assert.deepEqual([turns, errors], [[0], []]);
  });

  it('has a timer only for as long as there is a subscriber', () => {
    registry.changed();
    registry.subscribe({})();
    assert.equal(clock.timers.size, 1);
    leave();
    registry.changed();
    assert.equal(clock.timers.size, 0);
  });

  it("keeps a node's successor when the node leaves late", () => {
    const leaves = ['old', 'new'].map((owner) => registry.addAlertOwner('a', owner));
    leaves[0]();
    assert.equal(registry.alertOwners.get('a'), 'new');
    leaves[1]();
    assert.equal(registry.alertOwners.size, 0);
  });

  it('knows the last 5,000 alerts that were sent here', () => {
    for (const id of ['a', 'b', 'a', ...Array(4999).keys()]) registry.noteSent(id);
    assert.deepEqual(
      ['a', 'b', 'c'].map((id) => registry.wasSentHere(id)),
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
    const refs = [{ id: 'x' }, { id: 'y' }, { id: 'x', isSimulated: true }];
    assert.equal(new Set(refs.map((each) => alertIdOf('node', { topic: 'A', ...each }))).size, 3);
  });
});
