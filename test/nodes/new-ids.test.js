// A node's stored state follows it to a new id: into and out of a subflow, and through a new import.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const helper = require('node-red-node-test-helper');
const { reading } = require('../support/board');
const { flowsUnderHelper } = require('../support/helper');
const lib = require('../support/lib');
const { until } = require('../support/until');

const { placedNodes, predecessors } = lib('nodes/support/placed-nodes');

const subflow = (id) => ({ id, type: 'subflow', z: undefined, in: [], out: [] });
const instance = (id, of, more) => ({ id, type: `subflow:${of}`, z: 'tab', ...more });

describe('a node that comes in the deploy in which another goes', () => {
  const node = (id, more) => ({ id, type: 'ds18b20-alert', z: 'tab', high: 5, ...more });
  const placed = (nodes) =>
    placedNodes(new Map([subflow('s'), subflow('t'), ...nodes].map((each) => [each.id, each])), 'ds18b20-alert');
  const inS = [node('a', { z: 's' }), instance('i', 's')];
  const withLimit = (id, value) => [node('a', { z: 's' }), instance(id, 's', { env: [{ name: 'HIGH', value }] })];
  for (const [title, before, after, expected] of [
    ['follows into a subflow, though edited', [node('a', { high: 1 })], inS, { 'i-a': 'a' }],
    ['follows out of a subflow', inS, [node('a', { high: 1 })], { a: 'i-a' }],
    ['follows into each instance', [node('a')], [...inS, instance('j', 's')], { 'i-a': 'a', 'j-a': 'a' }],
    [
      'follows into a subflow within its subflow',
      [...inS, instance('j', 's')],
      [node('a', { z: 't' }), instance('k', 't', { z: 's' }), instance('i', 's'), instance('j', 's')],
      { 'i-k-a': 'i-a', 'j-k-a': 'j-a' },
    ],
    ['follows a new import', [node('a', { x: 1 })], [node('b', { x: 2, z: 'new', wires: [['c']] })], { b: 'a' }],
    ['follows a new import of an instance', withLimit('i', 1), withLimit('j', 1), { 'j-a': 'i-a' }],
    ['is new as an instance with other variables', withLimit('i', 1), withLimit('j', 2), {}],
    ['is new with another setting', [node('a')], [node('b', { high: 6 })], {}],
    ['is new with another name', [node('a')], [node('b', { name: 'Cellar' })], {}],
    ['is new as a copy', [node('a')], [node('a'), node('b')], {}],
    ['is new where two alike go', [node('a'), node('b')], [node('c')], {}],
    ['is new where two alike come', [node('a')], [node('b'), node('c')], {}],
    ['is found in a subflow that holds itself', [], [...inS, instance('loop', 's', { z: 's' })], {}],
  ])
    it(title, () => assert.deepEqual(Object.fromEntries(predecessors(placed(before), placed(after))), expected));
});

describe('what a message has set', () => {
  const flow = flowsUnderHelper();
  let userDir;
  const filesIn = (folder) => fs.readdirSync(path.join(userDir, 'thermopanel', folder)).join();
  const live = async (name) => (await helper.request().get(`/thermopanel/live/${name}`)).body;

  beforeEach(() => helper.settings({ userDir: (userDir = fs.mkdtempSync(path.join(os.tmpdir(), 'thermopanel-'))) }));
  afterEach(() => {
    helper.settings({});
    fs.rmSync(userDir, { recursive: true });
  });

  const nodes = [
    { id: 'alert', type: 'ds18b20-alert', high: 5 },
    { id: 'heat', type: 'ds18b20-thermostat', target: 20 },
  ];
  const converted = (more) => [
    subflow('s'),
    instance('i', 's'),
    ...nodes.map((node) => ({ ...node, z: 's', ...more })),
  ];

  async function setByMessages() {
    await flow.load(nodes);
    flow.send('alert', { topic: 'Freezer', snooze: '3 h', limits: { high: -12 } });
    flow.send('heat', { enabled: false, target: 25 });
    await until(() => flow.completed.length === 2);
  }

  async function assertKept(prefix) {
    flow.send(`${prefix}alert`, reading('Freezer', -5));
    flow.send(`${prefix}heat`, reading('Wort', 10));
    await until(async () => (await live('alerts'))[0].alarms.length === 1);
    await until(async () => (await live('thermostats'))[0].target === 25);
    assert.equal((await live('thermostats')).length, 1);
    const [[{ alarms }], [{ state, heater }]] = [await live('alerts'), await live('thermostats')];
    assert.deepEqual([alarms[0].high, alarms[0].snoozedUntil > Date.now()], [-12, true]);
    assert.deepEqual([state, heater], ['disabled', false]);
    await until(() => filesIn('alerts') === `${prefix}alert.json` && filesIn('thermostats') === `${prefix}heat.json`);
  }

  for (const type of ['full', 'nodes'])
    it(`outlasts a conversion to a subflow and its undoing, in deploys of type "${type}"`, async () => {
      await setByMessages();
      await flow.redeploy(converted(), type);
      await assertKept('i-');
      await flow.redeploy(nodes, type);
      await assertKept('');
    });

  it('outlasts a conversion of disabled nodes, and a restart', async () => {
    await setByMessages();
    await helper.unload();
    await flow.load(nodes.map((node) => ({ ...node, d: true })));
    await flow.redeploy(converted({ d: true }));
    await until(() => filesIn('alerts') === 'i-alert.json' && filesIn('thermostats') === 'i-heat.json');
    await helper.unload();
    await flow.load(converted());
    await assertKept('i-');
  });

  it('outlasts a new import', async () => {
    await setByMessages();
    await flow.redeploy(nodes.map((node) => ({ ...node, id: `new${node.id}` })));
    await assertKept('new');
  });
});
