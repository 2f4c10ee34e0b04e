const assert = require('node:assert/strict');
const { setImmediate: turn } = require('node:timers/promises');
const { FakeCard } = require('../support/fake-card');

const FORM = { file: 'note.json', key: 'note', what: 'note', read: (it) => (it.version === 1 ? it.text : undefined) };
const note = (text, more) => ({ version: 1, text, ...more });

describe('a kept value', () => {
  let card;
  beforeEach(() => (card = new FakeCard()));

  async function saved(...texts) {
    const kept = card.keep(FORM);
    await kept.load();
    for (const text of texts) await kept.save(() => note(text));
    return kept;
  }
  const load = () => card.keep(FORM).load();
  const afterPowerCut = async () => (card.cutPower(), (await load())?.value);

  it('is absent at first, which is no error', async () => {
    card.context.set('note', null);
    assert.deepEqual([await load(), card.problems, card.names], [undefined, [], []]);
  });

  it('outlives a power cut once it is saved, with no use of context', async () => {
    card.places.fallback.set = () => assert.fail('context was written');
    await saved('a', 'b');
    assert.deepEqual(card.refusals, []);
    assert.deepEqual(JSON.parse(card.textOf('note.json')), note('b', { serial: 2 }));
    card.cutPower();
    assert.deepEqual([await load(), card.problems], [{ value: 'b', isHandedOver: false }, []]);
  });

  for (const [savedIn, loadedIn, isReadOnly, expected] of [
    ['first', 'first', false, false],
    ['first', 'first', true, true],
    ['first', 'second', false, true],
    [undefined, 'second', false, false],
  ]) {
    it(`may have missed saves: ${expected}, from boot ${savedIn} to ${loadedIn}, read-only: ${isReadOnly}`, async () => {
      Object.assign(card, { bootId: savedIn }).boot();
      await saved('a');
      Object.assign(card, { bootId: loadedIn, isReadOnly }).cutPower();
      const file = card.keep(FORM);
      await file.load();
      await file.save(() => note('a'));
      assert.equal(file.mayHaveMissedSaves, expected);
    });
  }

  it('knows after a restart that a full disk has refused its last save, until a save works', async () => {
    const afterRestart = async () => {
      card.context.clear();
      const file = card.boot().keep(FORM);
      return [(await file.load()).value, file.wasLastSaveLost];
    };
    const kept = await saved('on');
    card.disk.isFull = true;
    await kept.save(() => note('off'));
    assert.equal(await kept.isReadOnly(), false);
    card.disk.isFull = false;
    assert.deepEqual(await afterRestart(), ['on', true]);
    await saved('off');
    assert.deepEqual(await afterRestart(), ['off', false]);
  });

  it('knows when only a deploy lies in between', async () => {
    await saved('a');
    assert.deepEqual(await load(), { value: 'a', isHandedOver: true });
  });

  it('is not written again while it is the same', async () => {
    await saved('a', 'a', 'a');
    assert.equal(card.disk.writes, 1);
  });

  it('shares one write among the saves that come during another, and stores the newest', async () => {
    const kept = await saved();
    let goOn;
    const gate = new Promise((resolve) => (goOn = resolve));
    card.diskTime = () => gate;
    const saves = [];
    for (const text of 'abcd') await turn(saves.push(kept.save(() => note(text))));
    goOn();
    await saves[1];
    assert.deepEqual([card.disk.writes, await afterPowerCut()], [2, 'd']);
  });

  it('reports a value that cannot be written as JSON, and goes on', async () => {
    const kept = await saved();
    await kept.save(() => note(1n));
    await kept.save(() => note('a'));
    assert.match(card.refusals.join(), /BigInt/);
    assert.equal(await afterPowerCut(), 'a');
  });

  for (const [what, text] of [
    ['cut short', '{"version":1,"te'],
    ['empty', ''],
    ['null', 'null'],
    ['of a newer release', '{"version":2}'],
  ]) {
    it(`puts a file that is ${what} aside, says where, and goes on`, async () => {
      card.put('note.json', text);
      await saved('a');
      const [, aside] = card.names;
      const [{ code, status, message }, ...more] = card.problems;
      assert.deepEqual([card.textOf(aside), code, status, more], [text, 'BAD_STORED_STATE', 'state unreadable', []]);
      assert.match(
        message,
        new RegExp(`^The stored note is damaged, or .* newer .* kept as /pi/thermopanel/${aside},`),
      );
      assert.equal(await afterPowerCut(), 'a');
    });
  }

  it('reads a file that an editor has given a byte order mark', async () => {
    card.put('note.json', `\ufeff${JSON.stringify(note('a'))}`);
    assert.equal(await afterPowerCut(), 'a');
  });

  describe('in context', () => {
    it('is taken over, and leaves context only once the file has it', async () => {
      card.context.set('note', note('old'));
      const kept = card.keep(FORM);
      assert.deepEqual(await kept.load(), { value: 'old', isHandedOver: false });
      assert.deepEqual([[...card.context.keys()], card.problems], [['note'], []]);
      await kept.save(() => note('new'));
      assert.deepEqual([card.context.size, await afterPowerCut()], [0, 'new']);
    });

    it('does not win over a file that was written since', async () => {
      await saved('new');
      card.context.set('note', note('old', { serial: 'many' }));
      assert.equal(await afterPowerCut(), 'new');
    });

    for (const stored of [{ version: 2 }, 'text']) {
      it(`is put aside where it is ${JSON.stringify(stored)}`, async () => {
        card.context.set('note', stored);
        assert.equal(await load(), undefined);
        assert.deepEqual(card.context.get('noteUnreadable'), stored);
        assert.match(card.problems[0].message, /It is kept in context as "noteUnreadable"/);
      });
    }

    it('is done without where the store fails', async () => {
      await saved('a');
      card.contextTime = () => Promise.reject(new Error('no such store'));
      assert.equal(await afterPowerCut(), 'a');
      const [{ code, status, message }] = card.problems;
      assert.deepEqual([code, status], ['BAD_STORED_STATE', 'state unreadable']);
      assert.match(message, /no such store.*Check contextStorage/);
    });

    it('is all there is where Node-RED has no user folder', async () => {
      card.places.folder = undefined;
      await saved('a');
      card.places.handover.clear();
      assert.deepEqual([(await load()).value, card.problems, card.refusals], ['a', [], []]);
    });
  });

  describe('on a card that has become read-only', () => {
    let kept;
    beforeEach(async () => {
      kept = await saved('a');
      card.isReadOnly = true;
      await kept.save(() => note('b'));
    });

    it('goes to context, which then wins over the older file', async () => {
      assert.deepEqual([card.refusals, await afterPowerCut()], [['EROFS'], 'b']);
    });

    it('outlives a deploy that wipes context', async () => {
      card.context.clear();
      assert.equal((await load()).value, 'b');
    });

    it('goes on counting its saves after a restart', async () => {
      card.cutPower();
      await saved('c');
      assert.equal(await afterPowerCut(), 'c');
    });

    it('can change back to what the file has', async () => {
      await kept.save(() => note('a'));
      assert.equal(await afterPowerCut(), 'a');
    });

    it('returns to the file once that can be written', async () => {
      card.isReadOnly = false;
      await kept.save(() => note('b'));
      assert.deepEqual([card.context.size, await afterPowerCut()], [0, 'b']);
    });
  });
});
