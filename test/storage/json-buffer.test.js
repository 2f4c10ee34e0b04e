const assert = require('node:assert/strict');
const lib = require('../support/lib');

const { JsonBuffer } = lib('storage/json-buffer');

const listOf = (length) => Array.from({ length }, (_, index) => ({ index, text: 'a "°" 🧊', left: undefined }));

async function textIn(buffer, value) {
  await buffer.begin(value);
  buffer.append('}');
  return String(buffer.bytes);
}

describe('the JSON of what is stored', () => {
  for (const [length, turns] of [
    [0, 0],
    [100, 0],
    [101, 1],
    [1000, 9],
  ]) {
    it(`is JSON's own for a list of ${length}, and leaves the event loop ${turns} turns`, async () => {
      const value = { version: 1, absent: undefined, 'a"key': 'x'.repeat(200), list: listOf(length), last: null };
      let counted = 0;
      const count = () => (counted++, (next = setImmediate(count)));
      let next = setImmediate(count);
      const text = await textIn(new JsonBuffer(), value);
      clearImmediate(next);
      assert.deepEqual([text, counted], [JSON.stringify(value), turns]);
    });
  }

  it('is written in the same memory again, with nothing left of a longer one', async () => {
    const buffer = new JsonBuffer();
    await textIn(buffer, { list: listOf(500) });
    const memory = buffer.bytes.buffer;
    assert.equal(await textIn(buffer, { list: [1] }), '{"list":[1]}');
    assert.equal(buffer.bytes.buffer, memory);
  });
});
