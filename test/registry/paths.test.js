// The paths that are worked out from the wires.
const assert = require('node:assert/strict');
const lib = require('../support/lib');

const { pathsFrom } = lib('registry/paths');

const node =
  (role, settings = '') =>
  (...wires) => ({ role, wires, settings });
const [ours, plain, other] = ['ours', 'plain', 'other'].map((role) => node(role));
const paths = (flow) => pathsFrom('start', (id) => ({ end: ours(), ...flow })[id]);

describe('the paths from a node', () => {
  for (const [what, flow, isDirect, outputs, firstHops] of [
    ['a wire', { start: ours([], ['end']) }, true, [1], ['end']],
    ['junctions and links', { start: ours(['a']), a: plain(['b']), b: plain(['end']) }, true, [0], ['a']],
    [
      'a Switch',
      { start: ours(['a', 'log']), a: plain(['b']), b: other([], ['end']), log: other() },
      false,
      [0],
      ['a'],
    ],
    ['a Switch and a wire', { start: ours(['end', 'a'], ['a']), a: other(['end']) }, true, [0, 1], ['a', 'end']],
    ['a loop', { start: ours(['a']), a: other(['b']), b: other(['a', 'end']) }, false, [0], ['a']],
  ]) {
    it(`lead through ${what}`, () => {
      const [[id, path], ...more] = paths(flow);
      assert.deepEqual(
        [id, path.isDirect, path.outputs, path.firstHops, more],
        ['end', isDirect, outputs, firstHops, []],
      );
    });
  }

  it('bring every reading only where the first output leads there by plain wires', () => {
    const direct = { start: ours(['a']), a: plain(['end']) };
    const besideSwitch = { start: ours(['a'], ['end']), a: other(['end']) };
    assert.deepEqual(
      [direct, besideSwitch].map((flow) => paths(flow).get('end').getsEveryReading),
      [true, false],
    );
  });

  it('end at a node of this package, and at one that is not running', () => {
    assert.deepEqual([...paths({ start: ours(['alert', 'disabled']), alert: ours(['end']) }).keys()], ['alert']);
    assert.equal(paths({}).size, 0);
  });

  describe('have a description', () => {
    const flow = {
      start: ours(['a', 'b']),
      a: other(['end'], []),
      b: other(['c', 'end']),
      c: node('other', 'c')(['end']),
    };
    const differs = (changes) =>
      paths({ ...flow, ...changes }).get('end').description !== paths(flow).get('end').description;

    it('that changes with a setting or a wire on the way', () => {
      assert.ok(differs({ c: node('other', 'edited')(['end']) }));
      assert.ok(differs({ a: other([], ['end']) }));
      assert.ok(differs({ start: ours(['a', 'b', 'c']) }));
    });

    it('that stays with the order of the wires, a branch that leads elsewhere, or an edit at the end', () => {
      assert.ok(!differs({ start: ours(['b', 'a']) }));
      assert.ok(!differs({ a: other(['end', 'log'], ['log']), log: other() }));
      assert.ok(!differs({ end: node('ours', 'edited')() }));
    });
  });
});
