const assert = require('node:assert/strict');
const { FakeCard } = require('../support/fake-card');
const lib = require('../support/lib');

const { PROBES_FORMAT, ProbeMemory } = lib('storage/probe-memory');

const STORED = { version: 1, expected: ['a'], forgotten: ['b'], replaced: { b: 'a' } };

describe('the memory of probes', () => {
  let card, changes;
  beforeEach(() => ([card, changes] = [new FakeCard(), 0]));

  const loading = () => new ProbeMemory(() => changes++, card.keep(PROBES_FORMAT));
  const loaded = (memory = loading()) => memory.loading.then(() => memory);
  const afterPowerCut = (memory) => memory.stored().then(() => (card.cutPower(), loaded()));

  it('expects a probe that has once given a reading, until a person forgets it', async () => {
    let memory = await loaded();
    for (const id of 'ab') memory.noteReading(id);
    memory = await afterPowerCut(memory);
    assert.deepEqual(memory.expected(), ['a', 'b']);
    memory.forget('a');
    memory = await afterPowerCut(memory);
    assert.deepEqual(memory.expected(), ['b']);
    assert.deepEqual(
      [...'abc'].map((id) => memory.isForgotten(id)),
      [true, false, false],
    );
  });

  it('expects a forgotten probe again once it gives a reading', async () => {
    const memory = await loaded();
    memory.forget('a');
    memory.noteReading('a');
    assert.deepEqual((await afterPowerCut(memory)).expected(), ['a']);
  });

  it('tells of its load and of each change, and neither tells nor writes for a further reading', async () => {
    const memory = loading();
    assert.equal(memory.isReady, false);
    await memory.loading;
    assert.deepEqual([memory.isReady, changes], [true, 1]);
    for (let sweep = 0; sweep < 3; sweep++) await memory.stored(memory.noteReading('a'));
    assert.deepEqual([changes, card.disk.writes], [2, 1]);
  });

  it('loses neither what is stored nor what happens while that is loaded', async () => {
    card.put('probes.json', JSON.stringify({ ...STORED, replaced: {} }));
    const memory = loading();
    memory.noteReading('b');
    assert.deepEqual((await afterPowerCut(memory)).expected().sort(), ['a', 'b']);
  });

  it('forgets a replaced probe only once, as it may be put to another use', async () => {
    let memory = await loaded();
    memory.replace('old', 'new');
    memory = await afterPowerCut(memory);
    assert.deepEqual([memory.isForgotten('old'), memory.expected()], [true, ['new']]);
    memory.noteReading('old', true);
    assert.deepEqual([memory.replace('old', 'new'), memory.expected()], [false, ['new', 'old']]);
    assert.deepEqual([memory.replace('old', 'newer'), memory.expected()], [true, ['new', 'newer']]);
  });

  it('knows whose place a probe has taken, until the old one is back in service', async () => {
    const memory = await loaded();
    memory.replace('a', 'new a');
    memory.replace('b', 'new b');
    for (const id of ['new b', 'a']) memory.noteReading(id, true);
    assert.deepEqual([memory.predecessorOf('new a'), memory.predecessorOf('new b')], [undefined, 'b']);
  });

  it('opens version 1 whole', async () => {
    const { serial, ...stored } = require('../fixtures/probes-1.json');
    card.put('probes.json', JSON.stringify({ ...stored, serial }));
    const memory = await loaded();
    assert.deepEqual(memory.expected(), ['28-000000000001', '28-000000000003']);
    await memory.stored(memory.noteReading('new'));
    const expected = [...stored.expected, 'new'];
    assert.deepEqual(JSON.parse(card.textOf('probes.json')), {
      ...stored,
      expected,
      places: { '28-000000000003': { oldId: '28-000000000002' } },
      retired: ['28-000000000002'],
      serial: serial + 1,
    });
  });

  it('keeps in service a replaced probe that release 1.2 expected again, and repeats no replacement', async () => {
    card.put('probes.json', JSON.stringify({ ...STORED, expected: ['a', 'b'], forgotten: [] }));
    const memory = await loaded();
    assert.deepEqual([memory.isRetired('b'), memory.replace('b', 'a')], [false, false]);
  });

  it('opens what release 1.3 writes', async () => {
    const { serial, ...stored } = require('../fixtures/probes-1-retired.json');
    card.put('probes.json', JSON.stringify({ ...stored, serial }));
    const memory = await loaded();
    await memory.stored(memory.noteReading('new'));
    const expected = [...stored.expected, 'new'];
    assert.deepEqual(JSON.parse(card.textOf('probes.json')), { ...stored, expected, serial: serial + 1 });
  });

  it('is ready at once, and stores nothing, for simulated probes', async () => {
    const memory = new ProbeMemory(() => {});
    assert.equal(memory.isReady, true);
    await memory.stored(memory.noteReading('a'));
    assert.deepEqual(memory.expected(), ['a']);
  });

  it('is kept in context where the card is read-only', async () => {
    card.isReadOnly = true;
    const memory = await loaded();
    memory.noteReading('a');
    memory.replace('b', 'a');
    await memory.stored();
    assert.deepEqual(card.context.get('thermopanelProbes'), {
      ...STORED,
      places: { a: { oldId: 'b' } },
      retired: ['b'],
      serial: 1,
    });
  });

  for (const damage of [
    { version: 2 },
    { expected: 'a' },
    { expected: ['a', 1] },
    { forgotten: null },
    { replaced: [] },
    { replaced: { b: 1 } },
    { retired: 'b' },
    { places: { a: 'b' } },
  ]) {
    it(`starts empty, and says so, from a file with ${JSON.stringify(damage)}`, async () => {
      card.put('probes.json', JSON.stringify({ ...STORED, ...damage }));
      assert.deepEqual((await loaded()).expected(), []);
      assert.match(card.problems[0].message, /^The stored list of probes is damaged/);
    });
  }
});
