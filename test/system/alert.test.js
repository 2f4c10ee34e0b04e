// The alert node in a real Node-RED, among ordinary nodes.
const assert = require('node:assert/strict');
const { needs } = require('../support/needs');
const { sink } = require('../support/node-red');
const { sensorId, whyNoRig } = require('../support/rig');
const { eventually, until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const [A, B] = [sensorId(1), sensorId(2)];
const PROBES = [
  { id: A, celsius: -18, resolution: 9 },
  { id: B, celsius: -20, resolution: 9 },
];
const sensors = (to) => ({
  id: 'in',
  type: 'ds18b20-in',
  interval: 0.5,
  sensors: [
    { id: A, name: 'Freezer' },
    { id: B, name: 'Fridge' },
  ],
  wires: [to, []],
});
const alert = (config) => ({ id: 'alert', type: 'ds18b20-alert', high: -15, wires: [['mail'], ['buzzer']], ...config });
const func = (id, body, to) => ({ id, type: 'function', func: body, outputs: 1, wires: [to] });
const SINKS = [sink('mail'), sink('buzzer')];

describe('an alert node in Node-RED', function () {
  this.timeout(90_000);
  needs(whyNoRig);
  const bench = leanWorkbench();
  const pi = (nodes) => bench.pi({ sensors: PROBES }, [...nodes, ...SINKS]);
  const told = (red) => red.received('mail').map(({ topic, alert }) => `${topic} ${alert.state}`);
  const buzzed = (red) => red.received('buzzer').map(({ payload }) => payload);
  const live = async (red, id = 'alert') =>
    (await (await fetch(`${red.url}/thermopanel/live/alerts`)).json()).find(({ nodeId }) => nodeId === id);
  const shows = (red, text) => eventually(() => assert.equal(red.status('alert')?.text, text));

  it('follows probes through Function, Filter and Join nodes, and says how each is watched', async () => {
    const { rig, red } = await pi([
      sensors(['strip', 'junction', 'join']),
      func('strip', "if (msg.topic === 'Freezer') return { topic: msg.topic, payload: msg.payload };", ['filter']),
      { id: 'filter', type: 'rbe', func: 'rbe', property: 'payload', wires: [['alert']] },
      alert({ wires: [['mail', 'lcd']] }),
      { id: 'junction', type: 'junction', wires: [['direct']] },
      alert({ id: 'direct', wires: [] }),
      { id: 'join', type: 'join', mode: 'custom', build: 'object', key: 'topic', count: 2, wires: [['joined']] },
      alert({ id: 'joined', wires: [] }),
      { id: 'display', type: 'lcd1602-display', source: 'simulated', z: '' },
      { id: 'lcd', type: 'lcd1602-out', display: 'display' },
    ]);
    const probes = async (id) =>
      (await live(red, id)).probes.map(({ name, reason, value, high }) => `${name} ${reason} ${value} ${high}`);
    await eventually(async () => {
      assert.deepEqual(await probes('alert'), ['Freezer heard -18 -15', 'Fridge not-reached -20 null']);
      assert.deepEqual(await probes('direct'), ['Freezer direct -18 -15', 'Fridge direct -20 -15']);
      assert.deepEqual(await probes('joined'), ['Freezer heard -18 -15', 'Fridge heard -20 -15']);
    });
    const { displays, phones } = await live(red);
    assert.deepEqual([displays, phones], [[{ nodeId: 'lcd', direct: true }], []]);

    for (const [change, count] of [
      [{ fault: 'crc' }, 1],
      [{ fault: null }, 2],
      [{ fault: 'crc' }, 3],
      [{ fault: null, celsius: -9 }, 4],
    ]) {
      await rig.sensor(A, change);
      await until(() => told(red).length >= count);
    }
    assert.deepEqual(told(red), ['Freezer fault', 'Freezer ok', 'Freezer fault', 'Freezer high']);
  });

  it('is snoozed, given limits and made to forget by its routes and by message, and drives a buzzer', async () => {
    const { red } = await pi([sensors(['alert']), alert()]);
    const post = async (route, body) => (await red.post(`alert-nodes/alert/${route}`, body)).json();
    await shows(red, '2 ok');
    assert.equal(await red.send('alert', { topic: 'Freezer', limits: { high: '-19 °C' } }), null);
    const { alarms, limitsByMessage, now } = await live(red);
    const { alertId, since, high, canForget, ...freezer } = alarms.find(({ topic }) => topic === 'Freezer');
    assert.deepEqual([high, canForget, freezer.limitsByMessage], [-19, false, ['high']]);
    assert.deepEqual(limitsByMessage, [{ sensor: 'Freezer', high: '-19 °C' }]);
    await eventually(() => assert.equal(red.received('mail')[0]?.alert.since, since));

    for (const body of [{}, { duration: '8 d' }, { duration: 60, alertId: 'other' }, { duration: 60, topic: 5 }])
      assert.equal((await post('snooze', body)).code, 'BAD_SETTING');
    const { snoozedUntil } = await post('snooze', { alertId, duration: '2 h' });
    assert.equal(Math.floor((snoozedUntil - now) / 3_600_000), 2);
    await shows(red, 'Freezer snoozed');
    await post('clear-limits');
    await shows(red, '2 ok, 1 snoozed');

    await red.send('alert', { topic: 'Stray', payload: 5 });
    const stray = (await live(red)).alarms.find(({ topic }) => topic === 'Stray');
    assert.deepEqual([stray.canForget, await post('forget-silent')], [true, { forgotten: 0 }]);
    assert.deepEqual(await post('forget-silent', { alertId: stray.alertId }), { forgotten: 1 });
    await eventually(() => assert.deepEqual(buzzed(red), [false, true, false, true, false]));
    assert.deepEqual(told(red), ['Freezer high', 'Freezer ok', 'Stray high']);

    await red.send('alert', { topic: 'Stray', payload: 5 });
    await until(() => buzzed(red).length === 6);
    await red.deploy([sensors([]), ...SINKS], 'nodes');
    await eventually(() => assert.deepEqual(buzzed(red).slice(5), [true, false]));
  });

  it('still raises faults after a partial deploy that lacks a node type', async () => {
    const flows = [sensors(['alert']), alert(), ...SINKS];
    const { rig, red } = await bench.pi({ sensors: PROBES }, flows);
    await shows(red, '2 ok');
    const running = await (await fetch(`${red.url}/flows`)).json();
    await fetch(`${red.url}/flows`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', 'Node-RED-Deployment-Type': 'nodes' },
      body: JSON.stringify([...running, { id: 'gauge', type: 'not-installed', z: 'tab', x: 0, y: 0, wires: [] }]),
    });
    await until(() => red.logLines(/not-installed/).length > 0);
    await rig.sensor(A, { fault: 'crc' });
    await eventually(() => assert.deepEqual(told(red), ['Freezer fault']));
  });

  it('holds no time in which Node-RED was blocked against a probe', async () => {
    const block = func('block', 'const end = Date.now() + 5000; while (Date.now() < end); return msg;', []);
    const { red } = await pi([alert({ staleSeconds: 4 }), block]);
    await red.send('alert', { topic: 'Shed', payload: -20 });
    await red.send('block');
    await red.send('alert', { topic: 'Shed', payload: -5 });
    await eventually(() => assert.equal(told(red)[0], 'Shed high'));
  });
});
