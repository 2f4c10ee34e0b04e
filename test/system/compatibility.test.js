// The fixtures are what users of a release have saved. Add new ones; never change these.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const savedContext = require('../fixtures/context-1.0.json');
const savedFlow = require('../fixtures/flow-1.0.json');
const { needs } = require('../support/needs');
const { whyNoRig } = require('../support/rig');
const { eventually, sleep, until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const ID = '28-000005faee71';
const { pins } = savedFlow.find(({ id }) => id === 'display');
const SCENARIO = {
  writable: true,
  sensors: [{ id: ID, celsius: -10 }, { id: '28-000000000002' }],
  displays: [{ address: 0x3f, columns: 20, rows: 4, pins }],
};
const FILE_STORE = { contextStorage: { default: { module: 'localfilesystem' } } };
const BLANK = ' '.repeat(20);
const RAISED = ['Freezer HIGH 13.50¿F', BLANK, '       Freezer=13.5F', BLANK];
// The flow rounds to one decimal, which a new alarm knows and a stored one does not.
const NEWLY_RAISED = RAISED.with(0, 'Freezer  HIGH 13.5¿F');

describe('what users of release 1.0 saved', function () {
  this.timeout(60_000);
  needs(whyNoRig);
  const bench = leanWorkbench();
  const shows = (rig, rows) => eventually(async () => assert.deepEqual(await rig.text(), rows));
  const alerts = (red) => red.received('mail').map(({ topic, alert }) => [topic, alert.previous, alert.state]);
  const contextFile = (userDir, nodeId) => path.join(userDir, 'context', 'tab', `${nodeId}.json`);

  function folderWith(context) {
    const userDir = bench.folder();
    fs.mkdirSync(path.dirname(contextFile(userDir, 'alert')), { recursive: true });
    for (const [nodeId, values] of Object.entries(context))
      fs.writeFileSync(contextFile(userDir, nodeId), JSON.stringify(values));
    return userDir;
  }

  it('runs: a flow that sets every property, whose alert survives a restart', async () => {
    const options = { userDir: bench.folder(), settings: FILE_STORE };
    const { rig, red } = await bench.pi(SCENARIO, savedFlow, options);
    await shows(rig, NEWLY_RAISED);
    await eventually(() => assert.notDeepEqual(alerts(red), []));
    assert.deepEqual(red.received('lcd')[0].payload, { Freezer: 13.5 });
    assert.deepEqual(
      (await rig.state()).w1.sensors.map(({ resolution }) => resolution),
      [10, 12],
    );
    assert.deepEqual([alerts(red), red.logged('error'), red.logged('warn')], [[['Freezer', 'ok', 'high']], [], []]);
    await red.stop();
    assert.deepEqual(await rig.text(), NEWLY_RAISED);

    await rig.changeDisplay({ address: 0x3f, powerCycle: true });
    const restarted = await bench.nodeRed({ rig, ...options });
    await shows(rig, NEWLY_RAISED);
    await sleep(1000);
    assert.deepEqual(alerts(restarted), []);
  });

  for (const cache of [true, false]) {
    it(`opens whole: stored alerts, from a file store ${cache ? 'with' : 'without'} its cache`, async () => {
      const settings = { contextStorage: { default: { module: 'localfilesystem', config: { cache } } } };
      const { rig, red } = await bench.pi(SCENARIO, savedFlow, { userDir: folderWith(savedContext), settings });
      await shows(rig, RAISED);
      await until(() => red.status('alert')?.text === 'Freezer high +1');
      await rig.sensor(ID, { celsius: -20 });
      await shows(rig, ['Shed        FAULT --', BLANK, '       Freezer=-4.5F', BLANK]);
      await red.send('alert', { topic: 'Shed', payload: 0 });
      assert.deepEqual(alerts(red), [
        ['Freezer', 'high', 'ok'],
        ['Shed', 'fault', 'ok'],
      ]);
    });
  }

  it('opens whole: a shown alert that a flow had put on a row of its own, with no new mail', async () => {
    const toRow = {
      id: 'row',
      z: 'tab',
      type: 'change',
      rules: [{ t: 'set', p: 'line', to: '4', tot: 'num' }],
      wires: [['banner']],
    };
    const flows = [
      ...savedFlow.map((node) => (node.id === 'alert' ? { ...node, wires: [['row', 'mail']] } : node)),
      toRow,
    ];
    const context = structuredClone(savedContext);
    context.banner.shownAlerts.alerts[0].line = 4;
    const { rig, red } = await bench.pi(SCENARIO, flows, { userDir: folderWith(context), settings: FILE_STORE });
    await shows(rig, [BLANK, BLANK, RAISED[2], RAISED[0]]);
    assert.deepEqual(alerts(red), []);
  });

  it('is put aside, not overwritten, where a later release stored it', async () => {
    const future = { version: 99, topics: 'unknown' };
    const userDir = folderWith({ alert: { alerts: future } });
    const { red } = await bench.pi(SCENARIO, savedFlow, { userDir, settings: FILE_STORE });
    await until(() => alerts(red).length === 1);
    await red.stop();
    assert.match(red.logged('error').join(), /newer release/);
    assert.deepEqual(JSON.parse(fs.readFileSync(contextFile(userDir, 'alert'))).alertsUnreadable, future);
  });
});
