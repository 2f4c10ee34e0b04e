// The alert node under Node-RED's test helper.
const assert = require('node:assert/strict');
const { reading } = require('../support/board');
const { flowsUnderHelper } = require('../support/helper');
const { eventually, until } = require('../support/until');

const alert = (config) => ({ id: 'alert', type: 'ds18b20-alert', high: -15, wires: [['out', 'lcd']], ...config });
const lcd = [
  { id: 'display', type: 'lcd1602-display', source: 'simulated' },
  { id: 'lcd', type: 'lcd1602-out', display: 'display' },
];
const RAISED = ['Freezer', 'HIGH     -9.50°C'];

describe('ds18b20-alert', () => {
  const flow = flowsUnderHelper();
  const shows = (rows) => eventually(() => assert.deepEqual(flow.rows(), rows));
  const states = () => flow.out.map((message) => message.alert.state);

  async function raise() {
    await flow.load([alert(), ...lcd]);
    flow.send('alert', reading('Freezer', -9.5));
    await shows(RAISED);
    // The display asks what stands, and may know before the message has gone.
    await until(() => flow.out.length > 0);
  }

  it('takes sweeps and plain numbers, and shows what is raised', async () => {
    await flow.load([alert(), ...lcd]);
    flow.send('alert', { payload: {}, readings: [reading('A very long name indeed', 1), reading('B', -20)] });
    flow.send('alert', { topic: 'C', payload: '-3,5' });
    await eventually(() => assert.equal(flow.status('alert').text, 'A very long high +1'));
    await eventually(() => assert.equal(flow.out[1]?.payload, 'C is -3.5, above the limit of -15'));
  });

  it('does not call a topic ok while its delay runs', async () => {
    await flow.load([alert({ delay: 60 }), ...lcd]);
    flow.send('alert', reading('Freezer', -9.5));
    await eventually(() => assert.equal(flow.status('alert').text, '1 about to alert'));
  });

  it('says what it cannot judge', async () => {
    await flow.load([alert(), ...lcd]);
    for (const message of [{ topic: 'A', payload: 'warm' }, { topic: 'A', payload: '' }, { payload: 5 }])
      flow.send('alert', message);
    await eventually(() =>
      assert.deepEqual(
        flow.caught.map(({ error }) => error.code),
        ['BAD_PAYLOAD', 'BAD_PAYLOAD', 'BAD_MESSAGE'],
      ),
    );
    assert.deepEqual(flow.out, []);
    await eventually(() => assert.equal(flow.status('alert').fill, 'red'));
  });

  it('says so where it gets only health messages, also after a deploy that brings none', async () => {
    const sensor = { id: 'sensor', type: 'ds18b20-in', source: 'simulated', wires: [[], ['alert']] };
    await flow.load([sensor, alert({ wires: [] })]);
    await until(() => flow.status('alert')?.text === 'health, no readings');
    await flow.settle();
    flow.statuses.length = 0;
    await flow.redeploy([sensor, alert({ wires: [], high: 0 })], 'nodes');
    await eventually(() => assert.equal(flow.status('alert').text, 'health, no readings'));
    assert.equal(flow.status('alert').fill, 'red');
  });

  it('turns red when low is above high', async () => {
    await flow.load([alert({ low: 0 }), ...lcd]);
    await until(() => flow.status('alert')?.fill === 'red' && flow.caught[0]?.error.code === 'BAD_SETTING');
  });

  for (const type of ['full', 'flows', 'nodes']) {
    it(`neither repeats nor forgets across a ${type} deploy with no context store, and nor does the display`, async () => {
      await raise();
      await flow.redeploy([alert({ name: 'edited' }), lcd[0], { ...lcd[1], name: 'edited' }], type);
      flow.send('alert', reading('Freezer', -9.5));
      await flow.settle();
      await shows(RAISED);
      flow.send('alert', reading('Freezer', -20));
      await shows(['', '']);
      await eventually(() => assert.deepEqual(states(), ['high', 'ok']));
    });
  }

  it('leaves the display when it is deleted', async () => {
    await raise();
    await flow.redeploy(lcd, 'nodes');
    await shows(['', '']);
  });

  it('forgets a topic on msg.reset, without calling it ok', async () => {
    await raise();
    flow.send('alert', { reset: true, topic: 'Freezer' });
    await shows(['', '']);
    assert.deepEqual(states(), ['high']);
  });
});
