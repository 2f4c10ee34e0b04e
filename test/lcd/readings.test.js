// Readings and alerts, from their messages alone to the rows of a frame.
const assert = require('node:assert/strict');
const { Board, alert, health, reading } = require('../support/board');

const FORMAT = '{{name}} : {{value}}{{unit}}';

describe('readings on a display', () => {
  for (const [config, size, message, row] of [
    [{}, '16x2', reading('Freezer', -18.0625), 'Freezer -18.06°C'],
    [{}, '16x2', reading('Living room', 21.5), 'Living r 21.50°C'],
    [{}, '16x2', reading('Lab', 294.65, { unit: 'K' }), 'Lab      294.65K'],
    [{}, '16x2', reading('Ice', -0.001), 'Ice       0.00°C'],
    [{}, '16x2', reading('Line3', 1, { name: 'Line3' }), 'Line3     1.00°C'],
    [{}, '8x2', reading('Kiln', 1234.5), '1234.5°C'],
    [{}, '8x2', reading('Wrong', 123456789), '######°C'],
    [{}, '16x2', health('Freezer', 'shorted'), 'Freezer     --°C'],
    [{ format: FORMAT }, '16x2', reading('Sensor1', 16.6875), 'Sensor1 : 16.69C'],
    [{ format: FORMAT }, '16x2', reading('Greenhouse', -13.25), 'Greenh : -13.25C'],
    [{ format: 'It is now about {{ VALUE }}{{unit}}' }, '16x2', reading('A', -18), '-18.00C'],
    [{ format: '{{value}}', align: 'right', decimals: 0 }, '8x2', reading('A', 2.5), '       3'],
    [{ format: FORMAT }, '20x2', reading('{{value}}', 1), '{{value}} : 1.00C'],
    [{ mode: 'readings' }, '16x2', { topic: 'Shed', payload: Buffer.from(' 4,5 ') }, 'Shed        4.50'],
    [{ mode: 'readings' }, '16x2', { topic: 'Shed', payload: 'offline' }, 'offline'],
    [{ mode: 'text' }, '16x2', reading('Freezer', -18.0625), '-18.0625'],
    [{}, '16x2', { topic: 'Shed', payload: 4.5 }, '4.5'],
  ]) {
    it(`show as "${row}"`, () => assert.equal(new Board(config, { size }).send(message).rows[0], row));
  }

  it('are in index order, then by topic, a page at a time', () => {
    const readings = [reading('b', 1), reading('z', 2, { index: 0 }), reading('a', 3)];
    const board = new Board({ format: '{{name}}', staleSeconds: 0 }).send({ payload: {}, readings });
    assert.deepEqual(
      [0, 3.9, 4, 8].map((time) => board.at(time).rows),
      [
        ['z', 'a'],
        ['z', 'a'],
        ['b', ''],
        ['z', 'a'],
      ],
    );
  });

  for (const [staleSeconds, interval, expected] of [
    ['', 10, 30_000],
    ['', 1, 15_000],
    ['', 0, Infinity],
    ['', undefined, Infinity],
    [5, 10, 5000],
    [0, 10, Infinity],
  ]) {
    it(`go stale at ${expected} ms with staleSeconds "${staleSeconds}" and interval ${interval}`, () => {
      const board = new Board({ staleSeconds }).send(reading('A', 1, { interval }));
      assert.equal(board.rendered.changesAt, expected);
      assert.equal(board.at(Math.min(expected / 1000, 1e9)).rows[0].includes('--'), expected !== Infinity);
    });
  }

  it('stay -- after a fault until a reading comes', () => {
    const board = new Board().send(reading('A', 1)).send(health('A', 'missing')).send(health('A', 'ok'));
    assert.equal(board.rows[0], 'A           --°C');
    assert.equal(board.send(reading('A', 2)).rows[0], 'A         2.00°C');
  });

  it('hold 256 topics, and go on updating those', () => {
    const board = new Board();
    for (let index = 0; index < 256; index++) board.send(reading(`T${index}`, 1, { index }));
    assert.throws(() => board.send(reading('One more', 1)), { code: 'TOO_MANY_TOPICS', message: /256.*One more/ });
    assert.equal(board.send(reading('T0', 2, { index: 0 })).rows[0], 'T0        2.00°C');
  });

  it("flow around another node's row, which goes when that node does", () => {
    const board = new Board().send({ payload: '12:00' }, { line: 1 }, 'clock').send(reading('A', 1));
    assert.deepEqual(board.rows, ['12:00', 'A         1.00°C']);
    board.content.forgetOwners((owner) => owner === 'clock');
    assert.deepEqual(board.rows, ['', 'A         1.00°C']);
  });

  it('lose their old name when a deploy renames the sensor', () => {
    const board = new Board().send(reading('Old', 1, { id: 'x' }));
    board.content.readings.noteDeploy();
    assert.deepEqual(board.at(1).send(reading('New', 2, { id: 'x' })).rows, ['New       2.00°C', '']);
  });
});

describe('text that was made from a reading', () => {
  const text = (more) => ({ ...reading('Freezer', 'Temp: -18 C\nAll is well', { id: 'x', name: 'Freezer' }), ...more });
  const DASHES = 'Freezer     --°C';

  for (const [what, config, message, rows] of [
    ['on the whole display', {}, text(), [DASHES, '']],
    ['on the row that its topic chose', {}, text({ topic: 'line2' }), ['', DASHES]],
    ['with a duration', {}, text({ duration: 100 }), [DASHES, '']],
    ['in text mode', { mode: 'text' }, reading('Freezer', -18), [DASHES, '']],
    [
      'of a sweep',
      {},
      { payload: '-18 and 4', readings: [reading('Freezer', -18), reading('Fridge', 4)] },
      [DASHES, 'Fridge      --°C'],
    ],
  ]) {
    it(`gives way to -- when it is stale, ${what}`, () => {
      const board = new Board(config).send(message);
      assert.match(board.at(29.9).rows.join(), /-18/);
      assert.equal(board.rendered.changesAt, 30_000);
      assert.deepEqual(board.at(30).rows, rows);
    });
  }

  it("gives way when its probe's fault is reported on another row", () => {
    const board = new Board().send(text({ line: 1 })).send({ ...health('Freezer', 'missing', { id: 'x' }), line: 2 });
    assert.deepEqual(board.rows, [DASHES, DASHES]);
  });

  it('stays with staleSeconds 0, and so do the words of an alert or a fault', () => {
    assert.equal(new Board({ staleSeconds: 0 }).send(text()).at(1e6).rows[0], 'Temp: -18 C');
    assert.equal(new Board({ mode: 'text' }).send(alert('Tank', 'fault')).at(1e6).rows[0], 'A sentence');
    assert.equal(new Board({ mode: 'text' }).send(health('Tank', 'missing')).at(1e6).rows[0], 'missing');
  });
});

describe('alerts on a display', () => {
  it('take over until they clear, in turns, the newest first', () => {
    const board = new Board().send({ payload: 'Hello' }).send(alert('Freezer', 'high', -9.5));
    assert.deepEqual(board.rows, ['Freezer', 'HIGH     -9.50°C']);
    assert.deepEqual(board.at(1).send(alert('Tank', 'stale')).rows, ['Tank', 'STALE       --°C']);
    assert.equal(board.at(5).rows[0], 'Freezer');
    assert.deepEqual(board.send(alert('Tank', 'ok')).send(alert('Freezer', 'ok')).rows, ['Hello', '']);
  });

  it('follow newer readings of their sensor', () => {
    const board = new Board()
      .send(reading('Freezer', -20))
      .at(1)
      .send(alert('Freezer', 'high', -9.5));
    assert.equal(board.rows[1], 'HIGH     -9.50°C');
    assert.equal(board.at(2).send(reading('Freezer', -2)).rows[1], 'HIGH     -2.00°C');
  });

  it('of two alert nodes on one topic clear apart', () => {
    const from = (alertId, state) => ({ ...alert('Freezer', state, -9), alertId });
    assert.equal(new Board().send(from('a', 'high')).send(from('b', 'high')).send(from('b', 'ok')).rows[0], 'Freezer');
  });

  const turnsOf = (board, count) => Array.from({ length: count }, (_, turn) => board.at(1 + 4 * turn).rows);

  it('on one row take turns with those on the whole display', () => {
    const board = new Board().send({ payload: 'Hello' }).send({ ...alert('Tank', 'low', 1), line: 2 });
    const whole = ['Freezer', 'HIGH     -9.50°C'];
    board.send(alert('Freezer', 'high', -9.5));
    assert.deepEqual(turnsOf(board, 3), [whole, ['Hello', 'Tank  LOW 1.00°C'], whole]);
  });

  it('on different rows show together, and leave no row without one', () => {
    const board = new Board();
    for (const [name, line] of [
      ['A', 1],
      ['B', 2],
      ['C', 2],
    ])
      board.send({ ...alert(name, 'fault'), line });
    assert.deepEqual(
      turnsOf(board, 3).map((rows) => rows[0][0] + rows[1][0]),
      ['AC', 'AB', 'AC'],
    );
  });

  it("get their turn however often another one's reminder comes", () => {
    const board = new Board().send(alert('Tank', 'fault'));
    const names = [0, 2, 4, 6, 8].map((time) => board.at(time).send(alert('Freezer', 'high', time)).rows[0]);
    assert.deepEqual(names, ['Freezer', 'Freezer', 'Tank', 'Tank', 'Freezer']);
  });

  it('are shown in spite of a bad option, or a row that the display lacks', () => {
    for (const option of [{ line: 3 }, { backlight: 'dim' }]) {
      const board = new Board();
      assert.throws(() => board.send({ ...alert('Tank', 'fault'), ...option }), { code: 'BAD_MESSAGE' });
      assert.equal(board.rows[0], 'Tank');
    }
  });

  it('keep their state on a small display', () => {
    const on = (size) => new Board({}, { size }).send(alert('Freezer', 'high', -9.5)).rows;
    assert.deepEqual([on('16x1'), on('8x2')], [['Fre HIGH -9.50°C'], ['Freezer', 'HIGH']]);
  });
});
