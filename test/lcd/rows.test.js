// Rows that can be told apart, and the backlight.
const assert = require('node:assert/strict');
const { Board, alert, reading } = require('../support/board');
const lib = require('../support/lib');
const { fc, holds } = require('../support/seeded');

const { ShortNames } = lib('lcd/layout/short-names');

const shortened = (names, room) => names.map((name) => new ShortNames(names).of(name)(room).join(''));
const rowsAfter = (messages, config, display) =>
  messages.reduce((board, each) => board.send(each), new Board(config, display)).rows;

describe('rows that can be told apart', () => {
  for (const [names, room, expected] of [
    [['Fermenter 1', 'Fermenter 2'], 8, ['Fermen 1', 'Fermen 2']],
    [['Fermenter 1', 'Fermenter 12'], 8, ['Ferme 1', 'Ferme 12']],
    [['28-000005faee71', '28-000005fb1234'], 8, ['28-aee71', '28-b1234']],
    [['28-000000000001', '28-000000000002'], 8, ['28-00001', '28-00002']],
    [['Greenhouse north wall', 'Greenhouse south wall'], 8, ['Gr north', 'Gr south']],
    [['Freezer', 'Freezer 2'], 7, ['Freezer', 'Freez 2']],
    [['Freezer', 'Freezer 2'], 8, ['Freezer', 'Freeze 2']],
    [['freezer', 'Freezer 2'], 8, ['freezer', 'Freezer2']],
    [['Living room', 'Kitchen table'], 8, ['Living r', 'Kitchen ']],
    [['Fermenter 1', 'Fermenter 2'], 3, ['Fe1', 'Fe2']],
    [['Sensor 12'], 8, ['Sensor12']],
    [['Sensor 12 north'], 8, ['Sensor12']],
    [['Sensor 12', 'Sensor 13'], 8, ['Senso 12', 'Senso 13']],
    [['Depth 1.25 m'], 8, ['Dept1.25']],
    [['Tank 1 of 12'], 11, ['Tank 1 of12']],
    [['Lot 12345'], 4, ['Lot ']],
    [['12345'], 4, ['']],
  ]) {
    it(`keep what differs in ${names.join(' and ')}, in ${room} cells`, () =>
      assert.deepEqual(shortened(names, room), expected));
  }

  it('tell any two names apart, wherever they differ', () => {
    const text = (maxLength) => fc.string({ unit: fc.constantFrom(...'ab1 -'), maxLength });
    holds(
      fc.property(text(20), text(20), fc.integer({ min: 1, max: 12 }), (start, end, room) => {
        const [first, second] = shortened([`${start}x${end}`, `${start}y${end}`], room);
        assert.notEqual(first, second);
        assert.ok(first.length <= room && second.length <= room);
      }),
      2000,
    );
  });

  const seen = (text) => text.toLowerCase().replace(/ +/g, ' ').trim();
  const word = fc.constantFrom(
    'Freezer',
    'freezer',
    'Freeze',
    'Fridge',
    'Tank',
    'Fermenter',
    'top',
    'A',
    '1',
    '2',
    '12',
  );
  const name = fc.oneof(
    fc
      .tuple(fc.array(word, { minLength: 1, maxLength: 3 }), fc.constantFrom(' ', ' ', '-', ''))
      .map(([words, gap]) => words.join(gap)),
    fc.stringMatching(/^[ab][ab1 ]{0,11}$/),
  );
  const names = (maxLength) => fc.uniqueArray(name, { selector: seen, minLength: 2, maxLength });

  it('never let a shortened name read as another, as its start, or as its short form in any room', () => {
    holds(
      fc.property(names(8), (all) => {
        const short = new ShortNames(all);
        const owners = new Map(all.map((each) => [seen(each), each]));
        for (const own of all) {
          for (let room = 1; room <= 14; room++) {
            const cells = short.of(own)(room);
            const look = seen(cells.join(''));
            assert.ok(cells.length <= room && (look !== '' || room < 6), `"${own}" in ${room} cells is "${look}"`);
            if (look === '' || look === seen(own)) continue;
            assert.equal(owners.get(look) ?? own, own, `"${own}" shows as "${look}"`);
            owners.set(look, own);
            for (const other of all.map(seen).filter((each) => !each.startsWith(seen(own))))
              assert.ok(!other.startsWith(look), `"${own}" shows as "${look}", the start of "${other}"`);
          }
        }
      }),
      1000,
    );
  });

  it("never show a probe's value beside another's name, whatever the values", () => {
    const values = fc.array(fc.integer({ min: -880, max: 2000 }), { minLength: 4, maxLength: 4 });
    holds(
      fc.property(names(4), values, fc.constantFrom('16x4', '20x4'), fc.nat(3), (all, sixteenths, size, decimals) => {
        const messages = all.map((each, index) => reading(each, sixteenths[index] / 16, { index }));
        const rows = rowsAfter(messages, { decimals }, { size }).slice(0, all.length);
        const shown = rows.map((row) => seen(row.replace(/\S+°C$/, '')));
        shown.forEach((text, index) => assert.ok([-1, index].includes(all.map(seen).indexOf(text)), `${rows}`));
        assert.equal(new Set(shown).size, shown.length, `${rows}`);
      }),
      1000,
    );
  });

  it('are never cut inside a number', () => {
    assert.deepEqual(rowsAfter([reading('Sensor 12', 18)])[0], 'Sensor12 18.00°C');
    holds(
      fc.property(names(4), fc.integer({ min: 1, max: 14 }), (all, room) => {
        const short = new ShortNames(all);
        // A long run of hex digits is an id, and no number.
        for (const own of all.filter((each) => !/[\da-f]{8}/i.test(each))) {
          const form = short.of(own)(room).join('');
          for (const number of form.match(/\d+/g) ?? [])
            assert.ok(own.match(/\d+/g).includes(number), `"${own}" shows as "${form}"`);
        }
      }),
      1000,
    );
  });

  it('show "Freezer 2" at -9.5 apart from "Freezer"', () =>
    assert.deepEqual(rowsAfter([reading('Freezer', -18), reading('Freezer 2', -9.5)]), [
      'Freezer -18.00°C',
      'Freeze 2 -9.50°C',
    ]));

  it('do so on the glass, in a format and in an alert', () => {
    const both = [reading('Fermenter 1', 18), reading('Fermenter 2', 19)];
    assert.deepEqual(rowsAfter(both), ['Fermen 1 18.00°C', 'Fermen 2 19.00°C']);
    assert.deepEqual(rowsAfter(both, { format: '{{value}} {{name}}' }), ['18.00 Fermente 1', '19.00 Fermente 2']);
    assert.equal(rowsAfter([...both, { ...alert('Fermenter 2', 'high', 25), line: 1 }])[0], 'Fe2 HIGH 25.00°C');
  });

  it('give two probes of one name a row each', () =>
    assert.deepEqual(rowsAfter([reading('A', -18, { id: 'x', index: 0 }), reading('A', 5, { id: 'y', index: 1 })]), [
      'A       -18.00°C',
      'A         5.00°C',
    ]));

  it('keep a row for each topic that a flow makes of one probe', () =>
    assert.deepEqual(rowsAfter([reading('Max', 9, { id: 'x' }), reading('Now', 5, { id: 'x' })]), [
      'Max       9.00°C',
      'Now       5.00°C',
    ]));

  it('take numeric text with a sensor for a reading', () =>
    assert.deepEqual(rowsAfter([reading('A', '21.5'), reading('B', '4.0')]), ['A        21.50°C', 'B         4.00°C']));

  for (const [payload, row] of [
    [70.7, 'A        70.70°F'],
    [215, 'A         215.00'],
    [20.9, 'A        20.90°C'],
  ]) {
    it(`show ${payload} from a probe at 21.5 °C as "${row}"`, () =>
      assert.equal(rowsAfter([reading('A', payload, { celsius: 21.5 })])[0], row));
  }

  for (const payload of ['-127.00', -196.6, 'nan', ' NaN ', 'unavailable', Buffer.from('null')]) {
    it(`show ${payload} as -- on its own row`, () => {
      const messages = [
        { topic: 'A', payload: 1 },
        { topic: 'B', payload: 2 },
        { topic: 'B', payload },
      ];
      assert.deepEqual(rowsAfter(messages, { mode: 'readings' }), ['A           1.00', 'B             --']);
    });
  }

  it("believe a thermocouple's -127", () =>
    assert.equal(rowsAfter([reading('A', -127, { celsius: -127 })])[0], 'A      -127.00°C'));

  it('mark simulated readings, alerts and text on real glass only', () => {
    const simulated = (message) => ({ ...message, sensor: { ...message.sensor, simulated: true } });
    assert.deepEqual(rowsAfter([simulated(reading('Pipes', 21.75))]), ['SIM Pipe 21.75°C', '']);
    assert.deepEqual(rowsAfter([simulated(alert('Pipes', 'low', 1))]), ['SIM Pipes', 'LOW       1.00°C']);
    assert.deepEqual(rowsAfter([simulated({ payload: 'It is 21' })]), ['SIM It is 21', '']);
    assert.deepEqual(rowsAfter([simulated(reading('Pipes', 21.75))], {}, { source: 'simulated' }), [
      'Pipes    21.75°C',
      '',
    ]);
  });

  for (const [format, row] of [
    ['{{name}} {{value}}{{trend}}', 'Freezer -18.06↑'],
    ['{{min}} {{value}} {{max}}', '-20.5 -18.1 -9.3'],
    ['{{name}} {{min}}/{{max}}', 'Fre -20.50/-9.25'],
    ['Lowest of today {{min}}', '################'],
  ]) {
    it(`fill the format "${format}"`, () =>
      assert.equal(
        rowsAfter([reading('Freezer', -18.0625, { min: -20.5, max: -9.25, trend: 'rising' })], { format })[0],
        row,
      ));
  }

  it("fill the guide's formats, with the whole name", () => {
    const message = reading('Freezer', -18.0625, { min: -20.5, max: -9.25 });
    const rowOf = (format, size) => rowsAfter([message], { format, decimals: 0 }, { size })[0];
    assert.equal(rowOf('{{name}} {{min}}/{{max}}', '16x2'), 'Freezer -21/-9');
    assert.equal(rowOf('{{name}} {{value}} {{min}}/{{max}}', '20x4'), 'Freezer -18 -21/-9');
  });

  it('name the MQTT node for a device’s own JSON', () =>
    assert.throws(() => rowsAfter([{ payload: { DS18B20: { Temperature: 5 } } }]), /ds18b20-from-mqtt/));
});

describe('the backlight', () => {
  const RGB = { chip: 'mcp23017' };
  const dark = (config, display) => new Board(config, display).send({ backlight: false }).send(alert('A', 'high', 5));

  it('stays dark in an alert, unless the setting says otherwise', () => {
    assert.equal(dark({}).frame.backlight, false);
    const board = dark({ alertBacklight: 'on' });
    assert.equal(board.frame.backlight, true);
    assert.equal(board.send(alert('A', 'ok')).frame.backlight, false);
  });

  it('flashes five times, and then stays on', () => {
    const board = dark({ alertBacklight: 'flash' });
    assert.equal(board.rendered.changesAt, 500);
    assert.deepEqual(
      [0, 0.5, 1, 4.5, 5, 5.5].map((time) => board.at(time).frame.backlight),
      [true, false, true, false, true, true],
    );
    assert.equal(board.rendered.changesAt, Infinity);
  });

  for (const color of [
    'orange',
    '#FF8000',
    'ff8000',
    '255, 128, 0',
    'rgb(255,128,0)',
    [255, '128', 0],
    { r: 255, g: 128, b: 0 },
  ]) {
    it(`takes the colour ${JSON.stringify(color)}`, () =>
      assert.deepEqual(new Board({}, RGB).send({ color }).frame.color, [255, 128, 0]));
  }

  for (const [color, levels] of [
    ['lime', [0, 255, 0]],
    ['Light Blue', [173, 216, 230]],
    ['green', [0, 255, 0]],
    ['purple', [128, 0, 255]],
  ]) {
    it(`knows ${color}`, () => assert.deepEqual(new Board({}, RGB).send({ color }).frame.color, levels));
  }

  it('stays lit and coloured for an alert when a node set to keep adds another', () => {
    const board = dark({ alertBacklight: 'on', alertColor: 'red' }, RGB).send(alert('B', 'low', 1), {}, 'other');
    assert.deepEqual([board.frame.backlight, board.frame.color], [true, [255, 0, 0]]);
    assert.equal(board.send(alert('A', 'ok')).frame.backlight, false);
  });

  it('is not put out by black while an alert lights it', () => {
    const { frame } = dark({ alertBacklight: 'on', alertColor: 'black' }, RGB).send({ color: 'black' });
    assert.deepEqual([frame.backlight, frame.color], [true, undefined]);
  });

  it('has the colour of an alert until that clears', () => {
    const board = dark({ alertColor: 'red' }, RGB).send({ color: '#00f' });
    assert.deepEqual(board.frame.color, [255, 0, 0]);
    assert.deepEqual(board.send(alert('A', 'ok')).frame.color, [0, 0, 255]);
  });

  it('refuses a bad colour only where there are colours', () => {
    assert.throws(() => new Board({}, RGB).send({ color: 'mauve' }), { code: 'BAD_MESSAGE', message: /msg.color/ });
    assert.deepEqual(rowsAfter([{ payload: 'Hello', color: 'mauve' }]), ['Hello', '']);
  });
});
