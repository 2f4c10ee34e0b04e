const assert = require('node:assert/strict');
const { flowsUnderHelper } = require('../support/helper');
const { eventually, until } = require('../support/until');

const [A, B] = ['28-00000000000a', '10-00000000000b'];
const sensors = [
  { id: A, name: 'Tank' },
  { id: B, name: '__proto__' },
];
const node = (config) => ({ id: 'in', type: 'ds18b20-in', source: 'simulated', wires: [['out'], ['out2']], ...config });

describe('ds18b20-in', () => {
  const flow = flowsUnderHelper();

  it('makes up two sensors when simulated, and says so everywhere', async () => {
    await flow.load([node({})]);
    await until(() => flow.out.length === 2 && flow.out2.length === 2);
    for (const { payload, sensor } of flow.out) assert.ok(payload > 0 && payload < 30 && sensor.simulated);
    await eventually(() => assert.equal(flow.status('in').text, 'simulated 2 ok'));
  });

  it('is simulated by the environment, and refuses a value there that it does not know', async () => {
    process.env.THERMOPANEL_SIMULATE = ' Sensors ';
    await flow.load([node({ source: 'hardware' })]);
    assert.equal((await until(() => flow.out[0])).sensor.simulated, true);
    process.env.THERMOPANEL_SIMULATE = 'yes';
    await flow.redeploy([node({ source: 'hardware' })]);
    assert.match((await until(() => flow.caught[0])).error.message, /THERMOPANEL_SIMULATE.*sensors, display, all/);
  });

  it("copies a message's other properties to each reading, and is done once", async () => {
    await flow.load([node({ interval: 0, sensors })]);
    flow.send('in', { topic: 'Tank', payload: 'go', extra: { n: 1 }, health: { state: 'shorted' } });
    await until(() => flow.completed.length === 1);
    await flow.settle();
    assert.deepEqual(
      flow.out.map(({ topic, extra, health }) => [topic, extra, health]),
      [
        ['Tank', { n: 1 }, undefined],
        ['__proto__', { n: 1 }, undefined],
      ],
    );
    assert.notEqual(flow.out[0].extra, flow.out[1].extra);
    assert.deepEqual([flow.completed.length, flow.caught], [1, []]);
  });

  it('sends one message for a sweep, whatever the names', async () => {
    await flow.load([node({ emit: 'sweep', sensors })]);
    const { payload, readings } = await until(() => flow.out[0]);
    assert.deepEqual(
      Object.entries(payload),
      readings.map((each) => [each.topic, each.payload]),
    );
    assert.deepEqual(
      readings.map(({ sensor }) => sensor.model),
      ['DS18B20', 'DS18S20'],
    );
  });

  it('narrows a sweep to msg.sensors, and says what it cannot use', async () => {
    await flow.load([node({ interval: 0, sensors })]);
    for (const wanted of [A.toUpperCase(), 'Boiler', {}, []]) flow.send('in', { sensors: wanted });
    await until(() => flow.caught.length === 3);
    assert.deepEqual(flow.caught.map(({ error }) => error.code).sort(), [
      'BAD_MESSAGE',
      'BAD_MESSAGE',
      'UNKNOWN_SENSOR',
    ]);
    assert.deepEqual(
      flow.out.map(({ topic }) => topic),
      ['Tank'],
    );
  });

  it('gives a probe one name and one correction, whichever node each was typed into', async () => {
    const sharing = (id, row, wires) =>
      node({ id, sharedNames: true, interval: 0, sensors: [{ id: A, ...row }], wires });
    await flow.load([sharing('in', { name: 'Fridge' }, [['out']]), sharing('second', { offset: -100 }, [['out2']])]);
    for (const id of ['in', 'second']) flow.send(id, {});
    await until(() => flow.out.length + flow.out2.length === 2);
    for (const { topic, payload } of [...flow.out, ...flow.out2])
      assert.deepEqual([topic, payload < -70], ['Fridge', true]);
  });

  it('turns red on a bad setting, tells Catch once, and fails each message', async () => {
    await flow.load([node({ interval: '${NOT_SET}' })]);
    await until(() => flow.status('in')?.fill === 'red');
    await flow.settle();
    assert.deepEqual(
      flow.caught.map(({ error }) => error.code),
      ['BAD_SETTING'],
    );
    flow.send('in', {});
    await until(() => flow.caught.length === 2);
    assert.deepEqual(flow.out, []);
  });
});
