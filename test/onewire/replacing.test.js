// Replacing a probe, as the runtime sees it: from one deploy to the next, with one memory.
const assert = require('node:assert/strict');
const { FakeCard } = require('../support/fake-card');
const lib = require('../support/lib');
const { onFakeBus } = require('../support/monitored');

const { PROBES_FORMAT, ProbeMemory } = lib('storage/probe-memory');

const [A, B, C] = ['28-00000000000a', '28-00000000000b', '28-00000000000c'];
const freezer = (id, replaces) => ({ id, name: 'Freezer', replaces });

describe('a replaced probe', () => {
  let bus, card, memory, node;

  async function restart() {
    await memory?.stored();
    card.cutPower();
    memory = new ProbeMemory(() => {}, card.keep(PROBES_FORMAT));
    await memory.loading;
  }

  /** Returns the changes of place, as pairs of the old and the new id. */
  async function deploy(...sensors) {
    node?.real.stop();
    node = bus.monitor({ sensors }, { memory });
    const handovers = [...node.table.applyReplacements(), ...node.table.undoReplacements()];
    await bus.clock.advance(9000);
    return handovers.map(({ oldId, newId }) => [oldId, newId]);
  }

  const heardOf = () => [...new Set([...node.readings, ...node.health].map(({ sensor }) => sensor.id))].sort();

  beforeEach(async () => {
    [bus, card, memory, node] = [onFakeBus([{ id: A }, { id: B }]), new FakeCard()];
    await restart();
    await deploy(freezer(A));
  });

  it('that is left wired, and works now and then, gives nothing until it is named again', async () => {
    await deploy(freezer(B, A));
    for (const unlisted of [true, false, true, false]) {
      Object.assign(bus.port.sensor(A), { unlisted });
      await bus.clock.advance(20_000);
    }
    assert.deepEqual([heardOf(), memory.expected()], [[B], [B]]);
    await restart();
    await deploy(freezer(B, A));
    assert.deepEqual(heardOf(), [B]);

    assert.deepEqual(await deploy(freezer(B, A), { id: A, name: 'Attic' }), []);
    assert.deepEqual(
      [heardOf(), memory.expected().sort()],
      [
        [A, B],
        [A, B],
      ],
    );
    assert.deepEqual(await deploy(freezer(B, A)), [], 'it is in service, and keeps the history of the attic');
    assert.deepEqual(heardOf(), [A, B]);
  });

  it('gives no reading from a read that was under way in another node', async () => {
    const other = bus.monitor({}, { memory });
    await bus.clock.advance(100);
    await deploy(freezer(B, A));
    assert.deepEqual([other.readings.map(({ sensor }) => sensor.id), memory.isRetired(A)], [[B], true]);
  });

  it('hands its place on each time that it goes from A to B, to A, and to B again', async () => {
    for (const [oldId, newId] of [
      [A, B],
      [B, A],
      [A, B],
    ]) {
      assert.deepEqual(await deploy(freezer(newId, oldId)), [[oldId, newId]]);
      assert.deepEqual([heardOf(), node.table.probe(newId).replaces], [[newId], oldId]);
      await restart();
      assert.deepEqual(await deploy(freezer(newId, oldId)), []);
    }
  });

  it('that is used elsewhere, and replaced there too, is handed over once for each place', async () => {
    await deploy(freezer(B, A));
    await deploy(freezer(B, A), { id: A, name: 'Attic' });
    const rows = [freezer(B, A), { id: C, name: 'Attic', replaces: A }];
    assert.deepEqual([await deploy(...rows), await deploy(...rows)], [[[A, C]], []]);
  });

  it('gets its place back when the replacement is undone, and can then be replaced again', async () => {
    await deploy(freezer(B, A));
    assert.deepEqual(await deploy(freezer(A)), [[B, A]]);
    assert.deepEqual(heardOf(), [A, B]);
    assert.deepEqual(await deploy(freezer(B, A)), [[A, B]]);
  });

  it('is not replaced a second time when the replacement of its successor is undone', async () => {
    await deploy(freezer(B, A));
    await deploy(freezer(C, B));
    assert.deepEqual([await deploy(freezer(B, A)), await deploy(freezer(B, A))], [[[C, B]], []]);
  });

  it('that is the only one left is not passed over in silence', async () => {
    await deploy(freezer(B, A));
    Object.assign(bus.port.sensor(B), { unlisted: true });
    memory.forget(B);
    await deploy();
    assert.match(node.table.problem.message, /were replaced, so they are not read.*give it a name/);
  });
});
