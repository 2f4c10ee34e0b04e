// Nodes that start late, or are wired once, still know what stands.
const assert = require('node:assert/strict');
const { needs } = require('../support/needs');
const { sink } = require('../support/node-red');
const { sensorId, whyNoRig } = require('../support/rig');
const { eventually, until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const [A, B] = [sensorId(1), sensorId(2)];
const sensors = (config, wires = [['alert', 'lcd'], []]) => ({
  id: 'in',
  type: 'ds18b20-in',
  interval: 0.5,
  wires,
  ...config,
});
const alert = (config) => ({ id: 'alert', type: 'ds18b20-alert', high: -15, wires: [['mail']], ...config });
const LCD = { id: 'lcd', type: 'lcd1602-out' };
const quick = (id, celsius) => ({ id, celsius, resolution: 9 });

describe('what stands', function () {
  this.timeout(90_000);
  needs(whyNoRig);
  const bench = leanWorkbench();
  const pi = (probes, nodes) => bench.pi({ sensors: probes, displays: [{}] }, [...nodes, sink('mail')]);
  const sentences = (red) => red.received('mail').map(({ payload }) => payload);
  const shows = (rig, rows) =>
    eventually(async () =>
      assert.deepEqual(
        (await rig.text()).map((row) => row.trimEnd()),
        rows,
      ),
    );

  it('"No sensor" reaches the alert node and the display, and ends with the first reading', async () => {
    const { rig, red } = await pi([], [sensors(), alert(), LCD]);
    await shows(rig, ['No sensor     --', '']);
    await eventually(() => assert.match(sentences(red).join(), /^No sensor is being watched.*pull-up/));
    await rig.sensor(A, quick(A, -20));
    await shows(rig, ['28-0000 -20.00°C', '']);
    await eventually(() => assert.deepEqual(sentences(red).slice(1), ['A sensor is found, and reporting']));
  });

  it("takes a dead probe's value off the glass, with no interval and one wire, also where the glass is kept", async () => {
    const display = { id: 'display', type: 'lcd1602-display', onClose: 'keep' };
    const nodes = [
      sensors({ interval: 0, sensors: [{ id: A, name: 'Tank' }] }, [['lcd'], []]),
      display,
      { ...LCD, display: 'display' },
    ];
    const { rig, red } = await pi([quick(A, 5)], nodes);
    for (const isDeployed of [false, true]) {
      await rig.sensor(A, { fault: null });
      await red.send('in');
      await shows(rig, ['Tank      5.00°C', '']);
      await rig.sensor(A, { fault: 'crc' });
      if (isDeployed) await red.deploy([...nodes, sink('mail')]);
      await red.send('in');
      await shows(rig, ['Tank        --°C', '']);
    }
  });

  it('does not blame the wires for a probe that was named while it was simulated', async () => {
    const { red } = await pi(
      [quick(A, -20)],
      [sensors({ sensors: [{ id: '28-51a000000001', name: 'Freezer' }] }), alert(), LCD],
    );
    await eventually(() =>
      assert.match(
        sentences(red).join(),
        /^Freezer has a sensor fault. It was named while it was simulated.*Replace with/,
      ),
    );
  });

  it('watches two probes of one name apart, and warns', async () => {
    const freezer = (nodeId, id) =>
      sensors({ id: nodeId, onlyListed: true, sensors: [{ id, name: 'Freezer' }] }, [['alert'], []]);
    const { red } = await pi([quick(A, -18), quick(B, 5)], [freezer('one', A), freezer('two', B), alert({ delay: 2 })]);
    await eventually(() => assert.deepEqual(sentences(red), ['Freezer is 5 °C, above the limit of -15 °C']));
    assert.match(red.logged('warn').join(), /Two probes are called "Freezer"/);
  });

  it('shares names, and a replacement takes over while the old probe is still listed', async () => {
    const flows = (row) => [
      sensors({ id: 'namer', interval: 0, sensors: [row] }, [[], []]),
      sensors({ sharedNames: true, interval: 0 }),
      alert({ limits: [{ sensor: 'FREEZER', high: '5 °F' }], high: '' }),
      LCD,
    ];
    const { rig, red } = await pi([quick(A, -20)], flows({ id: A, name: 'Freezer' }));
    await red.send('in');
    await shows(rig, ['Freezer -20.00°C', '']);
    await rig.sensor(A, { fault: 'unplugged' });
    await red.send('in');
    await until(() => sentences(red).length === 1);
    await rig.sensor(B, quick(B, -19));
    await red.deploy([...flows({ id: B, name: 'Freezer', replaces: A }), sink('mail')], 'nodes');
    await red.send('in');
    await shows(rig, ['Freezer -19.00°C', '']);
    await until(() => red.status('alert').text === '1 ok');
    await eventually(() => assert.deepEqual(sentences(red).slice(1), ['Freezer is -19 °C, and reporting again']));
  });

  it('says once that a probe is unreliable, and once that it has settled', async () => {
    const { rig, red } = await pi(
      [quick(A, -20)],
      [sensors({ interval: 0 }, [['alert'], ['alert', 'health']]), alert(), sink('health')],
    );
    for (let sweep = 0; sweep < 26; sweep++) {
      await rig.sensor(A, { fault: sweep < 16 && sweep % 2 ? 'crc' : null });
      await red.send('in');
    }
    await eventually(() => assert.match(sentences(red).at(-1), /has settled/));
    assert.deepEqual(
      sentences(red).map((text) => /fault|again$|unreliable|settled/.exec(text)[0]),
      ['fault', 'again', 'fault', 'again', 'unreliable', 'settled'],
    );
    assert.deepEqual(
      red.received('health').map(({ health }) => (health.unreliable ? 'unreliable' : health.state)),
      ['ok', 'no-response', 'ok', 'no-response', 'ok', 'unreliable', 'ok'],
    );
    assert.equal(red.logged('error').length, 3);
  });
});
