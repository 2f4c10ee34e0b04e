const assert = require('node:assert/strict');
const { needs } = require('../support/needs');
const { sink } = require('../support/node-red');
const { sensorId, whyNoRig } = require('../support/rig');
const { IDS, flows, node, quick, states, values } = require('../support/sensor-flows');
const { eventually, until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const [A, B, C, D] = IDS;

describe('ds18b20-in on the rig, with its buses', function () {
  this.timeout(90_000);
  needs(whyNoRig);
  const bench = leanWorkbench();

  it('converts once for two nodes, in bulk, and leaves no result unread', async () => {
    const narrow = (id) => node({ id, interval: 60, onlyListed: true, sensors: [{ id: A }, { id: B }] });
    const { rig, red } = await bench.pi({ writable: true, sensors: [A, B, C].map((id) => ({ id })) }, [
      narrow('one'),
      narrow('two'),
      sink('readings'),
      sink('health'),
    ]);
    await until(() => values(red).length === 4);
    await eventually(async () => {
      const { triggers, sensors } = (await rig.state()).w1;
      assert.deepEqual(
        [triggers, sensors.map(({ conversions, pending }) => [conversions, pending])],
        [1, Array(3).fill([1, 0])],
      );
    });
  });

  it('reads five buses side by side with one thread free, and with no error for want of root', async () => {
    const { rig, red } = await bench.pi(
      { sensors: [1, 2, 3, 4, 5].map((bus) => ({ id: sensorId(bus), bus })) },
      flows(),
    );
    await red.send('in');
    assert.deepEqual(
      [values(red).length, (await rig.state()).w1.mostBlocked, red.logged('error'), red.logged('warn')],
      [5, 3, [], []],
    );
  });

  it('reads on when hung reads hold every thread that it may use', async () => {
    const hung = [A, B, C].map((id, index) => quick(id, { bus: index + 1, fault: 'hang' }));
    const { rig, red } = await bench.pi(
      { sensors: [...hung, quick(D, { celsius: 3 })] },
      flows({ sensors: [{ id: A }] }),
    );
    await red.send('in');
    await red.send('in');
    assert.deepEqual([values(red), states(red, A), (await rig.state()).w1.blocked], [[3, 3], ['timeout'], 3]);
    for (const id of [A, B, C]) await rig.sensor(id, { fault: null });
    await until(async () => (await red.send('in'), states(red, A).at(-1) === 'ok'));
  });

  it('reads one bus while the sensors of another hang', async () => {
    const hung = [B, C, D].map((id) => quick(id, { bus: 2, fault: 'hang' }));
    const { red } = await bench.pi({ sensors: [quick(A), ...hung] }, flows({ interval: 0.2 }));
    await until(() => values(red).length >= 5);
    assert.deepEqual(states(red, D), []);
  });
});
