const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { mock } = require('node:test');
const Node = require('@node-red/runtime/lib/nodes/Node');
const helper = require('node-red-node-test-helper');
const released = require('../fixtures/context-1.0.json');
const { reading } = require('../support/board');
const { flowsUnderHelper } = require('../support/helper');
const { sleep, until } = require('../support/until');

const [OLD, NEW] = ['28-000005faee71', '28-000000000002'];
const alert = (config) => ({ id: 'alert', type: 'ds18b20-alert', high: 5, wires: [['out']], ...config });

describe('nodes that store something', () => {
  const flow = flowsUnderHelper();
  let userDir;
  const fileOf = (name) => path.join(userDir, 'thermopanel', name);
  const stored = (name) => JSON.parse(fs.readFileSync(fileOf(name)));

  beforeEach(() => helper.settings({ userDir: (userDir = fs.mkdtempSync(path.join(os.tmpdir(), 'thermopanel-'))) }));
  afterEach(() => {
    mock.restoreAll();
    helper.settings({});
    fs.rmSync(userDir, { recursive: true });
  });

  function slowDownTheCard() {
    const { rename } = fs.promises;
    mock.method(fs.promises, 'rename', (...names) => sleep(300).then(() => rename(...names)));
  }

  it('hold messages until a slow context store has answered, and so raise nothing twice', async () => {
    let answer;
    const get = (_key, _store, callback) => (answer = () => callback(null, released.alert.alerts));
    const set = (_key, _value, _store, callback) => callback();
    const global = { get: (_key, _store, callback) => callback(), set };
    mock.method(Node.prototype, 'context', () => ({ get, set, global }));
    await flow.load([alert()]);
    for (const value of [14.5, 0]) flow.send('alert', reading('Freezer', value, { id: OLD, unit: 'F' }));
    await flow.settle();
    assert.deepEqual([flow.out, flow.completed], [[], []]);
    answer();
    await until(() => flow.completed.length === 2);
    assert.deepEqual(
      flow.out.map(({ alert }) => [alert.previous, alert.state]),
      [['high', 'ok']],
    );
  });

  it("have an alert's running delay on the card before they have closed", async () => {
    await flow.load([alert({ delay: 600 })]);
    flow.send('alert', reading('Freezer', 9));
    await until(() => stored('alerts/alert.json').topics[0].breach);
    await sleep(200);
    slowDownTheCard();
    await flow.redeploy([alert({ delay: 600, d: true })]);
    assert.ok(stored('alerts/alert.json').topics[0].breach.heldMs >= 200);
  });

  it('have a replaced probe on the card before they have closed', async () => {
    slowDownTheCard();
    await flow.load([{ id: 'sensor', type: 'ds18b20-in', interval: 0, sensors: [{ id: NEW, replaces: OLD }] }]);
    await helper.unload();
    assert.deepEqual(stored('probes.json').replaced, { [OLD]: NEW });
  });

  it('leave no file behind for an alert node that is deleted', async () => {
    await flow.load([alert()]);
    await until(() => stored('alerts/alert.json'));
    await flow.redeploy([]);
    await until(() => !fs.existsSync(fileOf('alerts/alert.json')));
  });

  it('keep the file of a node that has been disabled since the start, until the node is deleted', async () => {
    await flow.load([alert()]);
    await until(() => stored('alerts/alert.json'));
    await helper.unload();
    await flow.load([alert({ d: true })]);
    await flow.redeploy([alert({ d: true, high: 6 })]);
    await flow.settle();
    assert.ok(fs.existsSync(fileOf('alerts/alert.json')));
    await flow.redeploy([]);
    await until(() => !fs.existsSync(fileOf('alerts/alert.json')));
  });
});
