const assert = require('node:assert/strict');
const { storePast } = require('../history/past');
const { DAY, HOUR } = require('../history/support');
const { sink } = require('../support/node-red');
const { needs } = require('../support/needs');
const { sensorId, whyNoRig } = require('../support/rig');
const { eventually, until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const [A, B] = [sensorId(1), sensorId(2)];
const probe = (id, celsius) => ({ id, celsius, resolution: 9 });
const sensorNode = (config) => ({ id: 'in', type: 'ds18b20-in', interval: 0, wires: [['readings']], ...config });
const flowsWith = (...nodes) => [...nodes, sink('readings')];

describe('the history in a real Node-RED', function () {
  this.timeout(90_000);
  needs(whyNoRig);
  const bench = leanWorkbench();

  /** The minimum, the value and the maximum of one new reading. */
  async function read(red, message, nodeId = 'in') {
    const before = red.received('readings').length;
    assert.equal(await red.send(nodeId, message), null);
    const last = red.received('readings')[before];
    const { sensor, payload } = last.readings?.[0] ?? last;
    return [sensor.min, payload, sensor.max];
  }

  it('shows min, max and trend on the glass, and resets them by a message', async () => {
    const lcd = { id: 'lcd', type: 'lcd1602-out', format: '{{min}} {{value}}{{trend}} {{max}}', decimals: 0 };
    const flows = flowsWith(sensorNode({ wires: [['readings', 'lcd']] }), lcd);
    const { rig, red } = await bench.pi({ sensors: [probe(A, -18)], displays: [{}] }, flows);
    async function shows(celsius, row, message) {
      await rig.sensor(A, { celsius });
      await read(red, message);
      await eventually(async () => assert.equal((await rig.text())[0].trimEnd(), row));
    }
    /** The other two arrows are glyphs, with more dots in the half that they point to. */
    async function pointsUp() {
      const { glyphs, codes } = await rig.display();
      const rows = glyphs[codes[0][7] % 8];
      const dots = (some) =>
        some
          .map((row) => row.toString(2))
          .join('')
          .replaceAll('0', '').length;
      return dots(rows.slice(0, 3)) > dots(rows.slice(4, 7));
    }
    await shows(-18, '-18 -18  -18');
    await shows(-18, '-18 -18¿ -18');
    // The ROM's own arrow to the right.
    assert.equal((await rig.display()).codes[0][7], 0x7e);
    await shows(-15, '-18 -15▒ -15');
    assert.equal(await pointsUp(), true);
    await shows(-17, '-18 -17▒ -15');
    assert.equal(await pointsUp(), false);
    await shows(-17, '-17 -17▒ -17', { resetMinMax: true });
    assert.equal(red.received('readings').at(-1).resetMinMax, undefined);
    assert.match((await red.send('in', { resetMinMax: 'soon' })).message, /msg.resetMinMax takes true or false/);
  });

  it('survives a rename, a change of unit, a restart and a replacement, and takes in nothing simulated', async () => {
    const userDir = bench.folder();
    const scenario = { sensors: [probe(A, -20), probe(B, -16)] };
    const only = (row, more) => flowsWith(sensorNode({ sensors: [row], onlyListed: true, ...more }));
    const { rig, red } = await bench.pi(scenario, only({ id: A, name: 'Old' }), { userDir });
    assert.deepEqual(await read(red), [-20, -20, -20]);
    await rig.sensor(A, { celsius: -15 });
    await red.deploy(only({ id: A, name: 'New' }, { unit: 'F', emit: 'sweep' }));
    assert.deepEqual(await read(red), [-4, 5, 5]);
    await red.deploy(only({ id: A }, { source: 'simulated' }));
    assert.ok((await read(red))[0] > 20);
    await red.stop();

    const again = await bench.nodeRed({ rig, userDir, flows: only({ id: B, offset: -1, replaces: A }) });
    assert.deepEqual(await read(again), [-20, -17, -15]);
    for (const [id, replaces, value] of [
      [A, B, -15],
      [B, A, -16],
    ]) {
      await again.deploy(only({ id, replaces }));
      assert.deepEqual(await read(again), [-20, value, -15], 'it goes back, and forth again');
    }
    assert.doesNotMatch(red.log + again.log, /\[thermopanel\]/);
  });

  it('has loaded the last day by the first reading, though a simulated probe answers at once', async () => {
    const userDir = bench.folder();
    const valueAt = (_probe, ago) => (ago > 25 * HOUR ? -40 : ago > 23 * HOUR ? -30 : 20);
    await storePast(userDir, [{ id: A, simulated: true }], 2 * DAY, valueAt);
    const flows = flowsWith(sensorNode({ source: 'simulated', interval: 10, sensors: [{ id: A }] }));
    const red = await bench.nodeRed({ userDir, flows });
    assert.equal((await until(() => red.received('readings')[0])).sensor.min, -30);
  });

  it('leaves the boiling water of a calibration out of the maximum', async () => {
    const withRow = (row) => flowsWith(sensorNode({ sensors: [{ id: A, ...row }] }));
    const { rig, red } = await bench.pi({ sensors: [probe(A, 99)] }, withRow());
    assert.deepEqual(await read(red), [99, 99, 99]);
    await rig.sensor(A, { celsius: 4 });
    await red.deploy(withRow({ calibration: '[[-1, 0], [99, 100]]' }));
    assert.deepEqual(await read(red), [5, 5, 5]);
  });

  it('gives two nodes that read one probe their own numbers, and serves the sidebar', async () => {
    const calibration = [
      [0, 1],
      [100, 106],
    ];
    const other = sensorNode({ id: 'other', unit: 'F', decimals: 1, sensors: [{ id: A, offset: 2, calibration }] });
    const { rig, red } = await bench.pi({ sensors: [probe(A, 20)] }, flowsWith(sensorNode(), other));
    assert.deepEqual(await read(red), [20, 20, 20]);
    await rig.sensor(A, { celsius: 22 });
    assert.deepEqual(await read(red, {}, 'other'), [73.6, 77.4, 77.4]);
    assert.deepEqual(await read(red), [20, 22, 22]);

    const call = (path, body) =>
      fetch(
        `${red.url}/thermopanel/${path}`,
        body && { method: 'POST', body: JSON.stringify(body), headers: { 'content-type': 'application/json' } },
      );
    const { from, to, points } = await (await call(`history?nodeId=other&id=${A}&span=1h`)).json();
    assert.deepEqual([to - from, points[0][1], points.at(-1)[3]], [3_600_000, 73.6, 77.4]);
    assert.equal((await call(`history?nodeId=in&id=${A}&simulated=true`)).status, 404);
    assert.equal((await call(`history?nodeId=in&id=${A}&span=ever`)).status, 400);
    assert.equal((await call('history/reset', {})).status, 400);
    assert.equal((await call('history/reset', { nodeId: 'in', id: A })).status, 200);
    assert.deepEqual(await read(red, {}, 'other'), [77.4, 77.4, 77.4]);
  });
});
