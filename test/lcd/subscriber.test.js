// A display shows the alerts that are raised and the probes that are faulty, whatever messages it has or has not had.
const assert = require('node:assert/strict');
const { Board, alert: alertMessage, reading } = require('../support/board');
const lib = require('../support/lib');
const { FREEZER, FRIDGE, Site, alert, display, only, sensor, through } = require('../support/site');

const { Problem } = lib('common/problem');

const BLANK = ['', ''];
const HIGH = ['Freezer', 'HIGH     -5.00°C'];
const BOTH = { names: { [FREEZER]: 'Freezer', [FRIDGE]: 'Fridge' } };
const shows = async (site, rows) => assert.deepEqual((await (await site).wait(0.5)).glass, rows);

describe('an alarm on a display', () => {
  const wiredTo = (...to) => alert({ high: -15, staleSeconds: 0 }, ['mail', ...to]);
  async function raised(flow) {
    const site = await Site.with({ sensor: sensor({}, ['alert']), alert: wiredTo('lcd'), lcd: display(), ...flow });
    return site.reads(FREEZER, -5);
  }
  const behind = (change, more) => raised({ alert: wiredTo('between'), between: through(change, ['lcd']), ...more });

  it('comes and goes with its message, not a moment later', async () => {
    const site = await raised();
    for (const [celsius, rows] of [
      [-18, BLANK],
      [-5, HIGH],
    ]) {
      site.registry.deploying();
      assert.deepEqual((await site.reads(FREEZER, celsius)).glass, rows);
    }
  });

  it('follows the value, in its unit, though no reading reaches the display', async () => {
    const site = await raised();
    await shows(site.reads(FREEZER, -4), ['Freezer', 'HIGH     -4.00°C']);
    await site.deploy({ sensor: sensor({ unit: 'F' }, ['alert']) });
    await shows(site.reads(FREEZER, -5), ['Freezer', 'HIGH     23.00°F']);
    await shows(site.fails(FREEZER), ['Freezer', 'FAULT       --°F']);
  });

  it('appears, with no second mail, on a display that is wired later or restarted', async () => {
    const site = await raised({ alert: wiredTo() });
    await shows(site, BLANK);
    await shows(site.rewire('alert', ['mail', 'lcd']), HIGH);
    await shows(site.deploy({ lcd: display() }), HIGH);
    await shows(site.restart(), HIGH);
    assert.deepEqual(site.told, ['Freezer high']);
  });

  it('leaves while its node has a bad setting, and is back when that is mended', async () => {
    const site = await raised();
    await shows(site.deploy({ alert: null }), BLANK);
    await shows(site.send(site.mail[0], 'lcd'), BLANK);
    await shows(site.deploy({ alert: wiredTo('lcd') }), HIGH);
  });

  it('stays while its node loads what is stored', async () => {
    const site = await raised();
    site.card.contextTime = () => site.clock.sleep(2000);
    await site.deploy({ alert: wiredTo('lcd'), other: alert({}) });
    await shows(site, HIGH);
  });

  it('leaves when its wire is removed, or its probe is forgotten', async () => {
    await shows((await raised()).rewire('alert', ['mail']), BLANK);
    await shows((await raised()).forget('Freezer'), BLANK);
  });

  it('is not brought back by a message that a flow has held back', async () => {
    for (const end of [(site) => site.reads(FREEZER, -18), (site) => site.forget('Freezer')]) {
      const site = await raised();
      site.registry.deploying();
      await end(site);
      site.nodes.lcd.board.content.alerts.forget(() => true);
      await shows(site.send(site.mail[0], 'lcd'), BLANK);
    }
  });

  it('takes the new name of its probe', async () => {
    const site = await raised();
    await shows(site.deploy({ sensor: sensor({ names: { [FREEZER]: 'Chest' } }, ['alert']) }), ['Chest', HIGH[1]]);
  });

  it('is shortened against the other names of its node, so that it passes for none of them', async () => {
    const site = await Site.with({ alert: wiredTo('lcd'), other: alert({}), lcd: display() });
    await site.send(reading('Freezer in the cellar 1', -5));
    await site.send(reading('Freezer in the cellar 3', -18), 'other');
    assert.equal((await site.wait(1)).glass[0], 'Freezer in the c');
    await site.send(reading('Freezer in the cellar 2', -18));
    assert.match((await site.wait(1)).glass[0], /1$/);
  });

  it("is shortened against another machine's alarm only while that stands", () => {
    const board = new Board().send(alertMessage('Freezer in the cellar 1', 'high', -5));
    const after = (state) => board.send(alertMessage('Freezer in the cellar 2', state, -5)).rows[0];
    assert.deepEqual(
      [board.rows[0], after('high'), after('ok')],
      ['Freezer in the c', 'Freezer in the 2', 'Freezer in the c'],
    );
  });

  it('is not drawn again while nothing changes, nor on a display that it does not reach', async () => {
    const site = await raised({ other: display() });
    await (await site.send(reading('Shed', -18))).wait(1);
    const { draws } = site.nodes.lcd;
    await site.deploy({});
    assert.equal(site.nodes.lcd.draws, draws);
    assert.equal((await site.reads(FREEZER, -4)).nodes.other.draws, 0);
  });

  it('clears apart from another alarm, and from the same one on another row', async () => {
    const site = await raised();
    await site.send(reading('Shed', 5));
    await shows(site.send(reading('Shed', -18)), HIGH);
    const board = new Board();
    const rows = { lcd: display({ line: 1 }, board), other: display({ line: 2 }, board) };
    await raised({ alert: wiredTo('lcd', 'other'), ...rows });
    assert.deepEqual(board.rows, ['Fre HIGH -5.00°C', 'Fre HIGH -5.00°C']);
  });

  it('is only text to a node in text mode', async () => {
    await shows(raised({ lcd: display({ mode: 'text' }) }), ['Freezer is -5 °C', '']);
  });

  it("of another machine's node is as its last message left it", async () => {
    const site = await Site.with({ lcd: display(), twin: alert({}, ['lcd']) });
    for (const alertId of ['far\nFreezer', 'twin\nFreezer', undefined]) {
      await site.send({ ...alertMessage('Freezer', 'high', -5), alertId }, 'lcd');
      await shows(site.deploy({}), HIGH);
      await shows(site.send({ ...alertMessage('Freezer', 'ok', -18), alertId }, 'lcd'), BLANK);
    }
  });

  it("keeps to its node's row, beside another node's", async () => {
    const board = new Board();
    const site = await raised({ lcd: display({ line: 2 }, board), other: display({ line: 1 }, board) });
    await site.send({ payload: '12:00' }, 'other');
    await site.deploy({});
    assert.deepEqual(board.rows, ['12:00', 'Fre HIGH -5.00°C']);
    await shows(site.deploy({ lcd: display({ line: 1 }) }), ['Fre HIGH -5.00°C', '']);
  });

  describe('that is snoozed', () => {
    const SNOOZED = ['Freezer  snoozed', HIGH[1]];

    it('stays, marked, keeps its colour, and leaves the light to the flow until the snooze ends', async () => {
      const board = new Board({}, { chip: 'mcp23017' }).send({ backlight: false });
      const site = await raised({ lcd: display({ alertBacklight: 'flash', alertColor: 'red' }, board) });
      await shows(site.send({ snooze: '1 min' }), SNOOZED);
      assert.deepEqual(
        [board.frame.backlight, board.frame.color, board.rendered.changesAt],
        [false, [255, 0, 0], Infinity],
      );
      await shows(site.wait(60), HIGH);
      assert.deepEqual([board.frame.backlight, board.rendered.changesAt < Infinity], [true, true]);
    });

    it('is shown though it was snoozed before it was raised, also behind another node', async () => {
      for (const to of ['lcd', 'between']) {
        const between = through((message) => message, ['lcd']);
        const site = await Site.with({ sensor: sensor({}, ['alert']), alert: wiredTo(to), between, lcd: display() });
        await (await site.reads(FREEZER, -18)).send({ snooze: '1 h' });
        await shows(site.reads(FREEZER, -5), SNOOZED);
      }
    });

    it('has a short mark where there is little room', async () => {
      const long = await raised({ sensor: sensor({ names: { [FREEZER]: 'Freezer in the shed' } }, ['alert']) });
      await shows(long.send({ snooze: '1 h' }), ['Freezer in th Zz', HIGH[1]]);
      await shows((await raised({ lcd: display({ line: 1 }) })).send({ snooze: '1 h' }), ['Fre Zz HIGH -5°C', '']);
    });
  });

  describe('behind other nodes', () => {
    const pass = (message) => message;

    it('keeps the row and the topic that they gave it, through a restart, with no message', async () => {
      const site = await behind((message) => ({ ...message, topic: 'Ice', line: 2 }));
      await shows(site.restart({ between: { ...site.flow.between, start: () => ({ receive: assert.fail }) } }), [
        '',
        'Ice HIGH -5.00°C',
      ]);
      await shows(site.deploy({ lcd: display({}, new Board({}, { size: '16x1' })) }), ['Ice HIGH -5.00°C']);
    });

    it('loses that row, or that topic, when a wire takes their place', async () => {
      for (const change of [{ line: 2 }, { topic: 'Ice' }]) {
        const site = await behind((message) => ({ ...message, ...change }));
        await shows(site.rewire('alert', ['lcd']), HIGH);
      }
    });

    it('is there again after a power cut', async () => shows((await (await behind(pass)).wait(1)).cutPower(), HIGH));

    it('stays away where they filter it out, also after an earlier one has passed', async () => {
      const site = await behind((message) => message.alert.value !== -4 && message);
      await shows(site, HIGH);
      await shows(site.reads(FREEZER, -18), BLANK);
      await site.send(site.mail[0], 'lcd');
      await shows(site.reads(FREEZER, -4), BLANK);
    });

    it('has the state that stands, though they pass only the first', async () => {
      const site = await behind((message) => message.alert.state === 'high' && message);
      await shows(site.fails(FREEZER), ['Freezer', 'FAULT       --°C']);
    });

    it('leaves or comes when they are edited, and the mail hears nothing of that', async () => {
      const site = await behind(pass);
      await site.send(reading('Fridge', -18));
      await shows(site.deploy({ between: only('Fridge', ['lcd']) }), BLANK);
      await shows(site.deploy({ between: only('Freezer', ['lcd']) }), HIGH);
      assert.deepEqual(site.told, ['Freezer high']);
    });

    it('is sent again, marked, only for what is raised, and only where the way to a display has changed', async () => {
      const site = await behind(pass, { second: alert({}, []) });
      await site.send(reading('Fridge', -18));
      site.mail.length = 0;
      await site.deploy({ toAlert: through(pass, ['mail', 'second']) });
      await site.rewire('alert', ['between', 'toAlert']);
      assert.deepEqual(site.told, []);
      await site.deploy({ between: through(pass, ['lcd', 'mail'], 'edited') });
      await site.restart();
      assert.deepEqual([site.told, site.mail[0].alert.previous], [['Freezer high again'], 'high']);
    });
  });
});

describe('a reading on a display', () => {
  const VALUE = ['Freezer -18.00°C', ''];
  const DASHES = ['Freezer     --°C', ''];
  const direct = (config, lcd = display()) => Site.with({ sensor: sensor(config, ['lcd']), lcd });
  const shown = async (config) => (await direct(config)).reads(FREEZER, -18);
  const switched = (more) =>
    Site.with({ sensor: sensor(BOTH, ['switch']), switch: only('Freezer', ['lcd']), lcd: display(), ...more });

  it('becomes -- when its probe dies, with only output 1 wired and no interval, until a new one comes', async () => {
    const site = await direct({ interval: 0 });
    const old = site.nodes.sensor.source.reads(FREEZER, -18);
    await shows(site.send(old, 'lcd'), VALUE);
    await shows(site.fails(FREEZER), DASHES);
    await shows(site.send(old, 'lcd'), DASHES);
    await shows(site.reads(FREEZER, -18), VALUE);
  });

  it('becomes -- when its sensor node is deleted, and is then left alone', async () => {
    const site = await shown({ interval: 0 });
    await site.reads(FREEZER, -18);
    await shows(site.deploy({ sensor: null }), DASHES);
    const { draws } = site.nodes.lcd;
    assert.equal((await site.deploy({})).nodes.lcd.draws, draws);
  });

  it('does so also where it came before the wire did, or during the deploy', async () => {
    for (const isWired of [true, false]) {
      const site = await Site.with({ sensor: sensor({ interval: 0 }, isWired ? ['lcd'] : []), lcd: display() });
      site.registry.deploying();
      await site.send(site.nodes.sensor.source.reads(FREEZER, -18), 'lcd');
      if (!isWired) await site.rewire('sensor', ['lcd'], []);
      await shows(site.deploy({ sensor: null }), DASHES);
    }
  });

  it('stays where it is of another machine, and while its sensor node loads', async () => {
    const site = await (await direct({})).send(reading('Freezer', -18, { id: FRIDGE }), 'lcd');
    await (await site.deploy({})).deploy({});
    await shows(site, VALUE);
    await shows((await shown()).deploy({ sensor: sensor({ names: {}, isReady: false }, ['lcd']) }), VALUE);
  });

  it('leaves when its probe is forgotten, or its simulation ends', async () => {
    const site = await (await shown()).fails(FREEZER);
    site.nodes.sensor.source.forget(FREEZER);
    await shows(site, BLANK);
    await shows((await shown({ simulated: true })).deploy({ sensor: sensor({}, ['lcd']) }), BLANK);
  });

  it('takes a new name, from its sensor node or from a flow, and leaves no ghost', async () => {
    const site = await shown();
    await shows(site.deploy({ sensor: sensor({ names: { [FREEZER]: 'Chest' } }, ['lcd']) }), ['Chest   -18.00°C', '']);
    await shows(site.send(reading('Box', -18, { id: FREEZER }), 'lcd'), ['Box     -18.00°C', '']);
  });

  it('is -- for a probe that was dead before the display started, and again after a clear', async () => {
    const site = await (await direct({})).fails(FREEZER);
    await shows(site.deploy({ lcd: display() }), DASHES);
    await shows(site.send(reading('Shed', 1), 'lcd'), [DASHES[0], 'Shed      1.00°C']);
    await shows(site.send({ clear: true }, 'lcd'), DASHES);
  });

  it('takes the rows from text for a new fault, and not for one that has had its turn', async () => {
    const site = await (await direct({})).send({ payload: 'Hello' }, 'lcd');
    await shows(site.fails(FREEZER), DASHES);
    await shows(site.send({ payload: 'Hello', clear: true }, 'lcd'), ['Hello', '']);
  });

  it('says that there is no sensor, until there is one', async () => {
    const site = await direct({ names: {}, problem: new Problem('NO_SENSORS', 'none', 'Check the wires.') });
    await shows(site, ['No sensor     --', '']);
    await shows(site.deploy({ sensor: sensor({}, ['lcd']) }), BLANK);
  });

  it('behind a Switch node is -- for any dead probe while the glass would be blank, and no longer', async () => {
    const site = await switched();
    await shows(site.fails(FRIDGE), ['Fridge      --°C', '']);
    await shows(site.send({ backlight: true }, 'lcd'), ['Fridge      --°C', '']);
    await shows(site.reads(FRIDGE, 5), BLANK);
    await site.fails(FRIDGE);
    await site.reads(FREEZER, -18);
    await shows(site.deploy({}), VALUE);
    await shows(site.fails(FREEZER), DASHES);
  });

  it("is left alone by another node of its display, which shows its own probes' faults", async () => {
    const board = new Board();
    const site = await Site.with({
      sensor: sensor({}, ['lcd']),
      lcd: display({ line: 1 }, board),
      other: display({ line: 2 }, board),
    });
    await site.reads(FREEZER, -18);
    await site.send(reading('Shed', 1), 'other');
    await site.deploy({});
    assert.deepEqual(board.rows, [VALUE[0], 'Shed      1.00°C']);
    await (await site.send({ clear: true }, 'other')).fails(FREEZER);
    await site.rewire('sensor', ['lcd', 'other'], []);
    assert.deepEqual(board.rows, [DASHES[0], DASHES[0]]);
  });

  it('is not drawn again for a fault, or for the want of a sensor, that stands', async () => {
    const none = await direct({ names: {}, problem: new Problem('NO_SENSORS', 'none', 'Check the wires.') });
    for (const site of [none, await (await switched()).fails(FRIDGE)]) {
      const { draws } = (await site.wait(1)).nodes.lcd;
      assert.equal((await site.deploy({})).nodes.lcd.draws, draws);
    }
  });

  it('becomes -- on the row that its message named, and takes no other', async () => {
    const site = await direct({});
    await site.send({ ...site.nodes.sensor.source.reads(FREEZER, -18), line: 2 }, 'lcd');
    await shows(site.fails(FREEZER), ['', DASHES[0]]);
  });

  it('is refused with an error beyond 256 topics', async () => {
    const readings = Array.from({ length: 257 }, (_, index) => reading(`T${index}`, 1));
    const site = await (await direct({})).send({ payload: {}, readings }, 'lcd');
    assert.equal(site.nodes.lcd.problem.code, 'TOO_MANY_TOPICS');
  });
});

describe('probes that two sensor nodes count differently', () => {
  const reversed = { names: { [FRIDGE]: 'Fridge', [FREEZER]: 'Freezer' } };
  for (const [whose, listed, order] of [
    ['the first node', [], ['Fridge', 'Freezer']],
    ['the node that lists them', [FREEZER, FRIDGE], ['Freezer', 'Fridge']],
  ]) {
    it(`keep the order of ${whose}, whichever has read last`, async () => {
      const site = await Site.with({
        a: sensor({ ...reversed, isCounting: true }, ['lcd']),
        b: sensor({ ...BOTH, isCounting: true, listed }, ['lcd']),
        lcd: display(),
      });
      for (const by of ['a', 'b', 'a', 'b']) {
        for (const probe of [FREEZER, FRIDGE]) await site.reads(probe, 1, { by });
        assert.deepEqual(
          site.glass.map((row) => row.split(' ')[0]),
          order,
        );
      }
    });
  }

  it('keep their order where each sensor node has its own node for one display', async () => {
    const board = new Board();
    const site = await Site.with({
      a: sensor({ ...reversed, isCounting: true }, ['other']),
      b: sensor({ ...BOTH, isCounting: true, listed: [FREEZER, FRIDGE] }, ['lcd']),
      lcd: display({}, board),
      other: display({}, board),
    });
    for (const by of ['b', 'a']) for (const probe of [FREEZER, FRIDGE]) await site.reads(probe, 1, { by });
    assert.match(board.rows[0], /^Freezer/);
  });

  it('leave a flow free to count those of a single node itself', async () => {
    const recount = (message) => ({ ...message, sensor: { ...message.sensor, index: -message.sensor.index } });
    const site = await Site.with({
      sensor: sensor({ ...BOTH, isCounting: true }, ['between']),
      between: through(recount, ['lcd']),
      lcd: display(),
    });
    for (const probe of [FREEZER, FRIDGE]) await site.reads(probe, 1);
    assert.match(site.glass[0], /^Fridge/);
  });
});
