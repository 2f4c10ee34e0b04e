const assert = require('node:assert/strict');
const lib = require('../support/lib');

const { jsonBytes } = lib('storage/json-bytes');

const listOf = (length) => Array.from({ length }, (_, index) => ({ index, text: 'a "°" 🧊', left: undefined }));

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
      const text = String(await jsonBytes(value));
      clearImmediate(next);
      assert.deepEqual([text, counted], [JSON.stringify(value), turns]);
    });
  }
});
