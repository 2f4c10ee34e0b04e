// What a display shows of a probe behind nodes that drop, delay, change or strip its readings.
const assert = require('node:assert/strict');
const { Board } = require('../support/board');
const { FREEZER, FRIDGE, Site, display, sensor, through } = require('../support/site');

const BOTH = { names: { [FREEZER]: 'Freezer', [FRIDGE]: 'Fridge' } };
const DASHES = 'Freezer     --°C';

/** Rendered now, as a display's own timer would. */
const rowsOf = (site) => site.nodes.lcd.board.at(site.clock.now() / 1000).rows;

async function shows(pending, ...rows) {
  const site = await (await pending).wait(0.5);
  assert.deepEqual(rowsOf(site), [rows[0] ?? '', rows[1] ?? '']);
  assert.deepEqual(site.glass, rowsOf(site), 'the display was not asked to repaint');
}

/** `changes` are the nodes between the sensor node and the display, in their order. */
function behind(changes, config = {}, source = {}) {
  const change = (message) => changes.reduce((passed, each) => passed && each(passed), message);
  return Site.with({ sensor: sensor(source, ['between']), between: through(change, ['lcd']), lcd: display(config) });
}

function filter() {
  let last;
  return (message) => {
    const isNew = message.payload !== last;
    last = message.payload;
    return isNew && message;
  };
}

function onlyFirst() {
  let count = 0;
  return (message) => count++ === 0 && message;
}

const template = (message) => ({ ...message, payload: `Temp: ${message.payload} C` });
const strip = ({ topic, payload }) => ({ topic, payload });
const set = (change) => (message) => ({ ...message, ...change(message) });
const renamed = (name) => ({ sensor: sensor({ names: { [FREEZER]: name } }, ['between']) });

/** The first row, each second, while the probe reads `celsius` every ten seconds. */
async function watch(site, celsius, seconds) {
  const rows = new Set();
  for (let second = 0; second < seconds; second++) {
    if (second % 10 === 0) await site.reads(FREEZER, celsius);
    rows.add(rowsOf(await site.wait(1))[0]);
  }
  return [...rows];
}

describe('a reading behind a Filter or a rate limit', () => {
  it('stays, without a flicker, while its source finds the probe well', async () =>
    assert.deepEqual(await watch(await behind([filter()]), -18, 200), ['Freezer -18.00°C']));

  it('becomes -- when its source stops reading, and is back when that goes on', async () => {
    const site = await behind([filter()]);
    await watch(site, -18, 60);
    assert.equal(rowsOf(await site.wait(25))[0], DASHES);
    await shows((await site.reads(FREEZER, -18)).wait(10), 'Freezer -18.00°C');
  });

  it('stays with no new reading where its source reports silence itself', async () => {
    const site = await (await behind([filter()])).reads(FREEZER, -18);
    const { source } = site.nodes.sensor;
    const status = source.probe(FREEZER);
    source.probe = () => ({ ...status, reportsSilence: true });
    await shows(site.wait(300), 'Freezer -18.00°C');
  });

  it('is back after a fault, though the Filter drops it as a repeat', async () => {
    const site = await (await behind([filter()])).reads(FREEZER, -18);
    await shows(site.fails(FREEZER), DASHES);
    await shows(site.reads(FREEZER, -18), 'Freezer -18.00°C');
  });

  const rounded = set(({ payload }) => ({ payload: Math.round(payload) }));
  const inFahrenheit = set(({ payload }) => ({ payload: payload * 1.8 + 32 }));
  const asAverage = set(() => ({ topic: 'Average' }));
  for (const [what, changes, config, celsius, rows] of [
    ["takes the source's value", [], {}, -18.5, ['Freezer -18.25°C', 'Freezer -18.50°C']],
    ['keeps the unit that a flow gave it', [inFahrenheit], {}, -5, ['Freezer  -0.85°F', 'Freezer  23.00°F']],
    ['keeps a rounded value while the probe is near it', [rounded], {}, -18.5, ['Freezer -18.00°C']],
    ['drops a rounded value when the probe has moved on', [rounded], {}, -5, ['Freezer -18.00°C', 'Freezer  -5.00°C']],
    ["never puts the probe's value under another name", [asAverage], {}, -5, ['Average -18.25°C', 'Average     --°C']],
    [
      'follows a bare number',
      [inFahrenheit, strip],
      { mode: 'readings' },
      -5,
      ['Freezer    -0.85', 'Freezer    23.00'],
    ],
    ['keeps to a silence that the user has set', [], { staleSeconds: 45 }, -18.25, ['Freezer -18.25°C', DASHES]],
  ]) {
    it(`${what}, once messages are overdue`, async () => {
      const site = await (await behind([onlyFirst(), ...changes], config)).reads(FREEZER, -18.25);
      assert.deepEqual(await watch(site, celsius, 70), rows);
    });
  }

  it("keeps its range true, and drops its trend, with the source's value", async () => {
    const withRange = set((message) => ({ sensor: { ...message.sensor, min: -20, max: -17, trend: 'falling' } }));
    const site = await behind([onlyFirst(), withRange], { format: '{{min}} {{value}} {{max}}{{trend}}', decimals: 0 });
    assert.deepEqual(await watch(await site.reads(FREEZER, -18), -5, 40), ['-20 -18 -17↓', '-20 -5 -5']);
  });

  for (const [interval, overdueSeconds, pollSeconds] of [
    [10, 30, 10],
    [60, 180, 15],
    [0, 15, 15],
  ])
    it(`is overdue after ${overdueSeconds} s at an interval of ${interval} s, and then asked for every ${pollSeconds} s`, async () => {
      const site = await (await behind([onlyFirst()], {}, { interval })).reads(FREEZER, -18);
      const rowAfter = async (seconds) => rowsOf(await site.wait(seconds))[0];
      await (await site.wait(overdueSeconds - 5)).reads(FREEZER, -10);
      assert.deepEqual([await rowAfter(4), await rowAfter(1)], ['Freezer -18.00°C', 'Freezer -10.00°C']);
      await site.reads(FREEZER, -11);
      assert.deepEqual([await rowAfter(pollSeconds - 1), await rowAfter(1)], ['Freezer -10.00°C', 'Freezer -11.00°C']);
    });

  it('makes its node one that tracks a source, which a plain number does not', async () => {
    const site = await behind([], { mode: 'readings' });
    const { subscriber } = site.nodes.lcd;
    await site.send({ topic: 'Shed', payload: 7 }, 'lcd');
    assert.equal(subscriber.showsLiveValues, false);
    await site.reads(FREEZER, -18);
    assert.equal(subscriber.showsLiveValues, true);
  });

  it('leaves no timer when its node is deleted', async () => {
    const site = await (await behind([])).reads(FREEZER, -18);
    assert.equal((await site.deploy({ lcd: null })).clock.timers.size, 0);
  });

  it('is not shown where it has waited in a queue until it is untrue', async () => {
    const site = await behind([() => false]);
    const queued = site.nodes.sensor.source.reads(FREEZER, -18);
    await watch(site, -5, 60);
    assert.equal(rowsOf(await site.send(queued, 'lcd'))[0], 'Freezer  -5.00°C');
  });

  it("gets no second row where it was delayed past its probe's rename", async () => {
    const site = await (await behind([])).reads(FREEZER, -18);
    const delayed = site.nodes.sensor.source.reads(FREEZER, -17);
    await (await site.deploy(renamed('Chest'))).reads(FREEZER, -17);
    await shows(site.send(delayed, 'lcd'), 'Chest   -17.00°C');
  });
});

describe('behind a Function that returns {topic, payload}', () => {
  for (const [mode, value, dashes] of [
    ['readings', 'Chest     -17.00', 'Chest         --'],
    ['auto', '-17', 'Chest       --°C'],
    ['text', '-17', 'Chest       --°C'],
  ]) {
    it(`a display in ${mode} mode follows the probe's name, health and end`, async () => {
      const site = await (await behind([strip], { mode })).reads(FREEZER, -18);
      await site.deploy(renamed('Chest'));
      await shows(site.fails(FREEZER), dashes);
      await shows(site.reads(FREEZER, -17), value);
      await site.fails(FREEZER);
      site.nodes.sensor.source.forget(FREEZER);
      await shows(site);
    });
  }

  it('a number under any other topic is left alone', async () => {
    const site = await (
      await behind([() => ({ topic: 'Shed', payload: 7 })], { mode: 'readings' })
    ).reads(FREEZER, -18);
    await shows((await site.fails(FREEZER)).wait(100), 'Shed        7.00');
  });
});

describe('text from a Template node', () => {
  it('gives way to -- as soon as its probe fails or is unwired, and is back with the probe', async () => {
    const site = await behind([filter(), template]);
    await shows(site.reads(FREEZER, -18), 'Temp: -18 C');
    await shows(site.fails(FREEZER), DASHES);
    await shows(site.reads(FREEZER, -18), 'Temp: -18 C');
    await shows(site.deploy({ sensor: null }), DASHES);
  });

  it('is not shown where it arrives after the fault, unless it is about the fault', async () => {
    const site = await behind([]);
    const late = template(site.nodes.sensor.source.reads(FREEZER, -18));
    await site.fails(FREEZER);
    await shows(site.send(late, 'lcd'), DASHES);
    await shows((await site.send({ ...late, payload: 'Probe lost' }, 'lcd')).deploy({}), 'Probe lost');
  });

  it('stays behind a Filter, and gives way to the true value behind a rate limit', async () => {
    const site = await behind([onlyFirst(), template]);
    assert.deepEqual(await watch(site, -18, 100), ['Temp: -18 C']);
    assert.equal((await watch(site, -5, 20)).at(-1), 'Freezer  -5.00°C');
  });

  for (const [text, isQuoted] of [
    ['T -18.25 C', true],
    ['T −18,25 C', true],
    ['T -0.85 F', true],
    ['No 2: 254.9 K', true],
    ['T -19.125 C', true],
    ['T -19.25 C', false],
    ['T -19.9 C', false],
    ['T -182 C', false],
    ['T -9.018 C', false],
  ])
    it(`"${text}" ${isQuoted ? 'quotes' : 'does not quote'} -18.25 °C`, async () => {
      const site = await (await behind([onlyFirst(), set(() => ({ payload: text }))])).reads(FREEZER, -18.25);
      assert.equal((await watch(site, -5, 60)).at(-1) === 'Freezer  -5.00°C', isQuoted);
    });

  it('that is on one row only gives way too, and has the display repainted once', async () => {
    const onRow2 = set(({ payload }) => ({ payload: [null, `Temp: ${payload} C`] }));
    const site = await (await behind([onlyFirst(), onRow2])).reads(FREEZER, -18);
    await watch(site, -18, 60);
    const { draws } = site.nodes.lcd;
    await watch(site, -5, 60);
    assert.match(site.glass.join('|'), /Freezer {2}-5.00°C/);
    assert.equal(site.nodes.lcd.draws, draws + 1);
  });

  it('is known by its sensor, and not by a topic that names another probe', async () => {
    const site = await behind([template, set(() => ({ topic: 'Fridge' }))], {}, BOTH);
    await shows((await site.reads(FREEZER, -18)).fails(FRIDGE), 'Temp: -18 C');
  });

  it('stays at any temperature where it quotes none', async () => {
    const site = await (await behind([set(() => ({ payload: 'Fan 1 is on' })), filter()])).reads(FREEZER, -18);
    assert.deepEqual(await watch(site, -5, 100), ['Fan 1 is on']);
    await shows(site.fails(FREEZER), DASHES);
  });

  it("is left alone by another probe's fault", async () => {
    const site = await (await behind([template], {}, BOTH)).reads(FREEZER, -18);
    await shows(site.fails(FRIDGE), 'Temp: -18 C');
  });
});

describe('joined readings', () => {
  async function joined(payload) {
    const site = await behind([() => false], {}, BOTH);
    await (await site.reads(FREEZER, -18)).reads(FRIDGE, 5);
    return site.send({ ...site.nodes.sensor.source.reads(FRIDGE, 5), payload }, 'lcd');
  }

  it('get a row each, in the unit that they are in', async () => {
    await shows(joined({ Freezer: -18, Fridge: 5 }), 'Freezer -18.00°C', 'Fridge    5.00°C');
    await shows(joined({ Freezer: -0.4, Fridge: 41, count: 2 }), 'Freezer  -0.40°F', 'Fridge   41.00°F');
  });

  it('keep a unit that they state, and need no reading of the probe before them', async () => {
    await shows(joined({ Freezer: '-18 °F', Fridge: 5 }), 'Freezer -18.00°F', 'Fridge    5.00°C');
    const site = await behind([() => false], {}, BOTH);
    await shows(site.send({ payload: { Freezer: -18 } }, 'lcd'), 'Freezer -18.00°C');
  });

  it('do not bring back the value of a dead probe, which a Join node repeats', async () => {
    const payload = { Freezer: -18, Fridge: 5 };
    const site = await (await joined(payload)).fails(FREEZER);
    await shows(site.send({ payload }, 'lcd'), DASHES, 'Fridge    5.00°C');
  });

  it('are refused where no key names a probe', () => assert.rejects(joined({ Shed: 4 }), { code: 'BAD_PAYLOAD' }));
});

describe('a probe that two sensor nodes read', () => {
  const UNNAMED = { names: { [FREEZER]: FREEZER } };
  for (const [what, a, b, row] of [
    ['the name that one has given it', UNNAMED, {}, 'Freezer -18.00°C'],
    ['the first of two names', { names: { [FREEZER]: 'Chest' } }, {}, 'Chest   -18.00°C'],
    ['one unit', { unit: 'F' }, {}, 'Freezer  -0.40°F'],
  ]) {
    for (const second of ['lcd', 'other']) {
      it(`has one row, with ${what}, through ${second === 'lcd' ? 'one node' : 'two nodes'}`, async () => {
        const board = new Board();
        const displays = { lcd: display({}, board), other: display({}, board) };
        const site = await Site.with({ a: sensor(a, ['lcd']), b: sensor(b, [second]), ...displays });
        await site.reads(FREEZER, -18, { by: 'a' });
        for (const by of ['b', 'a', 'b', 'a']) {
          assert.deepEqual(rowsOf(await site.reads(FREEZER, -18, { by })), [row, '']);
          assert.deepEqual(rowsOf(await site.deploy({})), [row, '']);
        }
        for (const by of ['a', 'b']) await site.fails(FREEZER, 'missing', { by });
        assert.deepEqual(rowsOf(site), [row.replace(/ +\S+°/, (value) => '--°'.padStart(value.length)), '']);
      });
    }
  }

  it('keeps both units where each is sent to a row of its own', async () => {
    const board = new Board();
    const displays = { lcd: display({ line: 1 }, board), other: display({ line: 2 }, board) };
    const site = await Site.with({ a: sensor({}, ['lcd']), b: sensor({ unit: 'F' }, ['other']), ...displays });
    for (const by of ['a', 'b', 'a', 'b']) await site.reads(FREEZER, -18, { by });
    assert.deepEqual(rowsOf(site), ['Freezer -18.00°C', 'Freezer  -0.40°F']);
  });
});

it('a name is shortened against an upstream probe that the display does not show', async () => {
  const names = { [FREEZER]: 'Freezer 2', [FRIDGE]: 'Freezer' };
  await shows((await behind([], {}, { names })).reads(FREEZER, -9.5), 'Freeze 2 -9.50°C');
});
