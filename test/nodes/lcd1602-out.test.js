// The lcd1602-out node under Node-RED's test helper, on a simulated display.
const assert = require('node:assert/strict');
const { displays } = require('../../nodes/lib/runtime');
const { reading } = require('../support/board');
const { flowsUnderHelper } = require('../support/helper');
const { eventually, until } = require('../support/until');

const display = (config) => ({ id: 'display', type: 'lcd1602-display', source: 'simulated', ...config });
const node = (id, config) => ({ id, type: 'lcd1602-out', display: 'display', ...config });

describe('lcd1602-out', () => {
  const flow = flowsUnderHelper();

  it('shows a message, is done once, and says that it is simulated', async () => {
    await flow.load([display(), node('lcd')]);
    flow.send('lcd', { payload: 'This is cut at sixteen\nRow 2' });
    await until(() => flow.completed.length === 1);
    assert.deepEqual(flow.rows(), ['This is cut at s', 'Row 2']);
    assert.equal(flow.status('lcd').text, 'simulated');
  });

  it('fails a bad message and keeps the glass', async () => {
    await flow.load([display(), node('lcd')]);
    flow.send('lcd', { payload: 'good' });
    flow.send('lcd', { payload: { temperature: 1 } });
    await until(() => flow.caught.length === 1 && flow.completed.length === 1);
    assert.deepEqual([flow.caught[0].error.code, flow.rows()], ['BAD_PAYLOAD', ['good', '']]);
  });

  it('shows -- by itself when readings stop', async () => {
    await flow.load([display(), node('lcd', { staleSeconds: '0,2' })]);
    flow.send('lcd', reading('Tank', 4));
    await eventually(() => assert.equal(flow.rows()[0], 'Tank        --°C'));
  });

  it("shares a display by rows, and takes a deleted node's row away", async () => {
    const nodes = [display(), node('top', { line: 1 }), node('bottom', { line: '2' })];
    await flow.load(nodes);
    flow.send('top', { payload: 'up' });
    flow.send('bottom', reading('Down', 1));
    await eventually(() => assert.deepEqual(flow.rows(), ['up', 'Down      1.00°C']));
    await flow.redeploy(nodes.slice(0, 2), 'nodes');
    await eventually(() => assert.deepEqual(flow.rows(), ['up', '']));
  });

  it('does not count time in which Node-RED was held up against a reading', async function () {
    this.timeout(30_000);
    await flow.load([display(), node('lcd', { line: 1, staleSeconds: 5 }), node('clock', { line: 2 })]);
    flow.send('lcd', reading('Tank', 4));
    await until(() => flow.completed.length === 1);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5100);
    flow.send('clock', { payload: '12:00' });
    await until(() => flow.completed.length === 2);
    assert.deepEqual(flow.rows(), ['Tank      4.00°C', '12:00']);
  });

  it('fails a message with a bad option, and shows its text', async () => {
    await flow.load([display(), node('lcd')]);
    flow.send('lcd', { payload: 'new', align: 'middle' });
    await until(() => flow.caught.length === 1);
    assert.deepEqual([flow.caught[0].error.code, flow.rows()], ['BAD_MESSAGE', ['new', '']]);
  });

  it('keeps the light through deploys, and forgets it when the node is deleted', async () => {
    const nodes = [display({ chip: 'mcp23017' }), node('lcd')];
    async function lightAfter(message) {
      const before = flow.completed.length;
      flow.send('lcd', message);
      await until(() => flow.completed.length > before);
      const { backlight, color } = displays.all()[0].frame;
      return [backlight, color];
    }
    await flow.load(nodes);
    await lightAfter({ backlight: false, color: 'blue' });
    for (const [type, name] of [
      ['full', 'a'],
      ['nodes', 'b'],
    ]) {
      await flow.redeploy([nodes[0], { ...nodes[1], name }], type);
      assert.deepEqual(await lightAfter({ payload: name }), [false, [0, 0, 255]]);
    }
    await flow.redeploy([nodes[0]], 'nodes');
    await flow.redeploy(nodes, 'nodes');
    assert.deepEqual(await lightAfter({ payload: 'c' }), [true, undefined]);
  });

  it('answers every message that is under way when it closes', async () => {
    await flow.load([display(), node('lcd')]);
    const outcomes = [];
    const closing = flow.node('lcd');
    closing._complete = (_message, error) => outcomes.push(error);
    for (let count = 0; count < 50; count++) closing.receive({ payload: count });
    await flow.redeploy([]);
    assert.deepEqual(outcomes, Array(50).fill(undefined));
  });

  for (const [what, nodes, complaint] of [
    ["its display's bad setting", [display({ address: '39' }), node('lcd')], /"address" is ambiguous/],
    ['a display that is gone', [node('lcd')], /"display" names "display"/],
    ['a row that the display lacks', [display({ size: '16x1' }), node('lcd', { line: 2 })], /"line" asks for row 2/],
    [
      'two sizes for one address',
      [display(), display({ id: 'other', size: '20x4' }), node('first'), node('lcd', { display: 'other' })],
      /another "size"/,
    ],
  ]) {
    it(`reports ${what}`, async () => {
      await flow.load(nodes);
      assert.match((await until(() => flow.caught[0])).error.message, complaint);
      await until(() => flow.status('lcd')?.fill === 'red');
    });
  }
});
