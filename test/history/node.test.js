const assert = require('node:assert/strict');
const { flowsUnderHelper } = require('../support/helper');
const lib = require('../support/lib');
const { eventually, until } = require('../support/until');
const { FREEZER, HOUR, START, inTimeZone } = require('./support');

const [A, B] = ['28-000000000001', '28-000000000002'];
const ROWS = [
  { id: A, name: 'Room' },
  { id: B, name: 'Fridge, top' },
];

describe('ds18b20-history', () => {
  const flow = flowsUnderHelper();
  const sensorNode = (more) => ({
    id: 'in',
    type: 'ds18b20-in',
    source: 'simulated',
    interval: 0,
    sensors: ROWS,
    wires: [['out2']],
    ...more,
  });
  async function load(config, others = [sensorNode()]) {
    await flow.load([...others, { id: 'history', type: 'ds18b20-history', wires: [['out']], ...config }]);
    for (const { id, type } of others) if (type === 'ds18b20-in') await ask({}, id);
  }
  /** Resolves to what the history node sent. */
  async function ask(message, id = 'history') {
    const ended = () => flow.completed.length + flow.caught.length;
    const [before, sent] = [ended(), flow.out.length];
    flow.send(id, message);
    await until(() => ended() > before);
    return flow.out[sent];
  }
  const topics = ({ payload }) => [...new Set(payload.map(({ topic }) => topic))];

  it("sends every probe's points as Dashboard's chart takes them, with nothing set", async () => {
    await load();
    const { payload, action, mine, sensor } = await ask({ mine: 1, sensor: {} });
    const expected = flow.out2.map(({ topic, payload: y, timestamp }) => ({
      topic,
      x: timestamp - (timestamp % 300_000),
      y,
      min: y,
      max: y,
    }));
    assert.deepEqual([payload, action, mine, sensor], [expected, 'replace', 1, undefined]);
    await eventually(() => assert.equal(flow.status('history').text, '2 sensors'));
  });

  it('is narrowed by its setting or by the message, by names or ids', async () => {
    await load({ sensors: 'Fridge, top' });
    assert.deepEqual(topics(await ask({})), ['Fridge, top']);
    assert.deepEqual(topics(await ask({ sensors: `${B}, room` })), ['Fridge, top', 'Room']);
    assert.deepEqual(topics(await ask({ sensors: ['Room', 'Attic'] })), ['Room']);
    assert.match((await until(() => flow.caught[0])).error.message, /No running node reads a sensor called "Attic"/);
  });

  it('gives a probe that two nodes read once, and keeps two probes of one name apart', async () => {
    const twin = '28-000000000003';
    const unnamed = sensorNode({ id: 'first', sensors: [{ id: A }, { id: twin, name: 'Room' }] });
    await load({}, [unnamed, sensorNode()]);
    assert.deepEqual(topics(await ask({})), [`Room (simulated ${A})`, `Room (simulated ${twin})`, 'Fridge, top']);
  });

  it("gives another node's value in the overview, where the first reads only on request and has not been asked", async () => {
    const history = { id: 'history', type: 'ds18b20-history', format: 'overview', wires: [['out']] };
    await flow.load([sensorNode({ id: 'idle', unit: 'F' }), sensorNode(), history]);
    await ask({}, 'in');
    const [{ state, value, unit }] = (await ask({})).payload.sensors;
    assert.deepEqual([state, unit], ['ok', 'F']);
    assert.ok(Math.abs(value - (flow.out2[0].payload * 1.8 + 32)) < 0.001, `${value} °F`);
  });

  it('gives an overview with the alarms that stand, and resets the minimum and the maximum', async () => {
    const alert = { id: 'alert', type: 'ds18b20-alert', high: 10 };
    await load({ format: 'overview' }, [sensorNode({ wires: [['out2', 'alert']] }), alert]);
    await until(() => flow.completed.length === 3);
    const value = flow.out2[0].payload;
    const room = { nodeId: 'in', id: A, name: 'Room', unit: 'C', simulated: true, state: 'ok', value, trend: null };
    const { sensors, alarms } = (await ask({})).payload;
    assert.deepEqual(sensors[0], { ...room, recorded: true, min: value, max: value, watched: true });
    assert.deepEqual(alarms, [{ topic: 'Room', state: 'high', simulated: true, test: false }]);
    assert.deepEqual((await ask({ sensors: B, resetMinMax: true })).payload.alarms, []);
    const maxima = (await ask({})).payload.sensors.map(({ max }) => max);
    assert.deepEqual(maxima, [value, null]);
  });

  it('sends CSV', async () => {
    await load({ format: 'csv', sensors: B });
    const value = flow.out2[1].payload;
    const [header, row, end] = (await ask({})).payload.split('\r\n');
    assert.deepEqual([header, end], ['\uFEFFname,id,time,utc,min,mean,max,unit,simulated', '']);
    assert.match(row, new RegExp(`^"Fridge, top","${B}",[\\d :-]{16},[^,]+Z,(${value}0?,){3}C,true$`));
  });

  it('sends CSV with decimal commas and semicolons where that is set', async () => {
    await load({ format: 'csv', sensors: B, decimalMark: 'comma' });
    const value = `${flow.out2[1].payload}`.replace('.', ',');
    const [header, row] = (await ask({})).payload.split('\r\n');
    assert.equal(header, '\uFEFFname;id;time;utc;min;mean;max;unit;simulated');
    assert.match(row, new RegExp(`^"Fridge, top";"${B}";[^;]+;[^;]+;(${value}0?;){3}C;true$`));
  });

  it('sends the days and the excursions, and a point a day beyond a week', async () => {
    const node = (format) => ({ id: format, type: 'ds18b20-history', format, span: '90 d', wires: [['out']] });
    const alert = { id: 'alert', type: 'ds18b20-alert', high: 10 };
    await load({ span: '400 days' }, [
      sensorNode({ wires: [['out2', 'alert']] }),
      alert,
      node('days'),
      node('excursions'),
    ]);
    await until(() => flow.completed.length === 3);
    const [{ payload: value, timestamp }] = flow.out2;
    const today = new Date(timestamp).toLocaleDateString('sv');
    const lines = async (id) => (await ask({ sensors: 'Room' }, id)).payload.split('\r\n');
    const [header, day] = await lines('days');
    assert.equal(header, '\uFEFFname,id,date,min,mean,max,unit,minutes_without_reading,simulated');
    assert.match(day, new RegExp(`^"Room","${A}",${today},(${value}0?,){3}C,\\d+,true$`));
    const [, excursion] = await lines('excursions');
    assert.match(
      excursion,
      new RegExp(`^"Room","${A}",${today},high,${today} [\\d:]{5},,1,${value}0?,10,C,false,true,.+Z,true$`),
    );
    const [point] = (await ask({})).payload;
    assert.deepEqual([point.x, point.max], [new Date(`${today}T00:00`).getTime(), value]);
  });

  it('records a sensor that comes by MQTT', async () => {
    await load({ format: 'overview' }, [{ id: 'mqtt', type: 'ds18b20-from-mqtt', wires: [['out2']] }]);
    for (const payload of ['4', '7.5', '5']) await ask({ topic: 'cellar/temperature', payload }, 'mqtt');
    const { sensor } = await until(() => flow.out2[2]);
    const [{ nodeId, value, min, max, recorded }] = (await ask({})).payload.sensors;
    assert.deepEqual([nodeId, value, min, max, recorded], ['mqtt', 5, 4, 7.5, true]);
    assert.deepEqual([sensor.min, sensor.max], [4, 7.5]);
  });

  it('keeps the unit of the first sensor node in the flows, whichever a partial deploy restarts', async () => {
    const sensorNodes = (decimals) => [sensorNode({ unit: 'F', decimals }), sensorNode({ id: 'second' })];
    const history = { id: 'history', type: 'ds18b20-history', format: 'overview', wires: [['out']] };
    const units = async () => (await ask({})).payload.sensors.map(({ unit }) => unit);
    await load(history, sensorNodes(1));
    assert.deepEqual(await units(), ['F', 'F']);
    await flow.redeploy([...sensorNodes(2), history], 'nodes');
    await ask({}, 'in');
    assert.deepEqual(await units(), ['F', 'F']);
  });

  it('says what it cannot use, and goes on', async () => {
    await load();
    for (const message of [{ span: '401 days' }, { span: {} }, { sensors: [1n] }, { resetMinMax: 'perhaps' }]) {
      assert.equal(await ask(message), undefined);
      assert.match(flow.caught.at(-1).error.message, new RegExp(`msg.${Object.keys(message)[0]} takes`));
    }
    assert.equal((await ask({ span: '7 days' })).payload.length, 2);
  });

  it('turns red on a bad setting', async () => {
    await load({ span: 24 }, []);
    assert.match((await until(() => flow.caught[0])).error.message, /"span" takes .* from 5 min to 400 days/);
  });

  it('answers a burst in order, and refuses what is over 100', async () => {
    await load();
    for (let index = 0; index < 105; index++) flow.send('history', { index });
    await until(() => flow.out.length === 100);
    assert.deepEqual(
      flow.out.map(({ index }) => index),
      [...Array(100).keys()],
    );
    assert.deepEqual(
      flow.caught.map(({ index }) => index),
      [100, 101, 102, 103, 104],
    );
  });
});

describe('the history as CSV', () => {
  const { csvFileName, csvRows, decimalMarkOf } = lib('history/csv');
  const gap = [[START, null, null, null]];

  it('keeps names as text', () => {
    const cellOf = (name) => csvRows({ ...FREEZER, name }, gap).split(`,"${FREEZER.id}"`)[0];
    for (const name of ['=1+1', '+49', '-18 box', '@home', ' =A1', '\tx', '007', '3/4', '1e5', 'TRUE'])
      assert.equal(cellOf(name), `"'${name}"`);
    for (const name of ['Kühltruhe', 'a,b;c', 'two\nlines', 'Shelf 3']) assert.equal(cellOf(name), `"${name}"`);
    assert.equal(cellOf('19" rack'), '"19"" rack"');
  });

  it('writes no number that could be read as thousands', () => {
    const point = [[START, -18.125, -18.0625, 100.5]];
    assert.match(csvRows(FREEZER, point, 'point'), /Z,-18\.1250,-18\.0625,100\.5,C,/);
    assert.match(csvRows(FREEZER, point, 'comma'), /Z;-18,1250;-18,0625;100,5;C;/);
  });

  it("knows a language's decimal mark", () => {
    const marks = ['en-US', 'de', 'de-CH', 'fr-FR', 'ja'].map(decimalMarkOf);
    assert.deepEqual(marks, ['point', 'comma', 'point', 'comma', 'point']);
  });

  it('has the local date in the name of its file', () =>
    inTimeZone('Pacific/Auckland', () => {
      const names = ['csv', 'days'].map((format) => csvFileName('../Kühltruhe', format, START + 13 * HOUR));
      assert.deepEqual(names, ['Kühltruhe 2026-12-21.csv', 'Kühltruhe days 2026-12-21.csv']);
    }));

  it('has no number in a gap', () => {
    assert.match(csvRows(FREEZER, gap), /,2026-12-20T00:00:00.000Z,,,,C,false\r\n$/);
  });
});
