const assert = require('node:assert/strict');
const manifest = require('../../package.json');
const { EXAMPLES, example } = require('../support/examples');

describe('the examples', function () {
  it('are set to hardware, have one comment each, and between them use every node', () => {
    const all = EXAMPLES.map((_, index) => example(index + 1));
    assert.deepEqual(
      all.map((flows) => flows.filter(({ type }) => type === 'comment').length),
      Array(all.length).fill(1),
    );
    assert.deepEqual(
      all.flat().filter(({ source }) => source && source !== 'hardware'),
      [],
    );
    // An example that brought a display of its own would not take the one that is configured.
    for (const type of Object.keys(manifest['node-red'].nodes).filter((each) => each !== 'lcd1602-display'))
      assert.ok(
        all.flat().some((node) => node.type === type),
        type,
      );
  });

  it('refer only to tabs, groups, brokers and nodes of their own file', () => {
    for (const [index, name] of EXAMPLES.entries()) {
      const flows = example(index + 1);
      const referredTo = flows.flatMap(({ type, z, g, broker, wires, scope, nodes }) =>
        [z, g, type !== 'mqtt-broker' && broker, wires, scope, nodes].flat(2).filter(Boolean),
      );
      assert.deepEqual(
        referredTo.filter((id) => !flows.some((node) => node.id === id)),
        [],
        name,
      );
    }
  });
});
