// The phone hears, once and not urgently, when a probe's alarms no longer reach it.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const lib = require('../support/lib');
const { FREEZER, FRIDGE, SPARE, alert, only, sensor, through } = require('../support/site');
const { BOTH, COLD, WARM, PhoneSite, freezerPhone, phone } = require('./phone-site');

const { Problem } = lib('common/problem');

const toPhone = (config) => alert(config, ['phone']);
const LONG = 7200;

describe('a probe that is no longer watched', () => {
  const ends = {
    'its alert node was deleted': (site) => site.deploy({ alert: null }),
    'its alert node is disabled or has not started': (site) => site.disable('alert'),
    'the wire from its alert node to this phone is cut': (site) => site.rewire('alert', ['mail']),
    'the wire to its alert node is cut': (site) => site.rewire('sensor', [], []),
    'no running node reads it': (site) => site.disable('sensor'),
    'its alert node no longer takes its readings': (site) =>
      site.deploy({ alert: toPhone({ onlyListed: true, staleSeconds: 0, limits: [{ sensor: 'Attic', high: 30 }] }) }),
  };
  for (const [cause, end] of Object.entries(ends))
    it(`is told in one message that is not urgent, where ${cause}`, async () => {
      const site = await freezerPhone({ sensor: sensor(BOTH, ['alert']) });
      await site.reads(FRIDGE, -20);
      await end(site);
      await site.settle();
      await site.deploy();
      await site.restart();
      await site.wait(10);
      const lines = ['Freezer', 'Fridge'].map((name) => `${name} is no longer watched: ${cause}`);
      assert.deepEqual(
        site.delivered.map(({ topic, payload, priority }) => [topic, payload, priority]),
        [['Freezer, Fridge', lines.join('\n'), 3]],
      );
    });

  it('is told where the flows were changed while Node-RED was stopped, and after an outage', async () => {
    const site = await freezerPhone();
    site.sender = 'fails';
    await site.restart({ alert: null });
    await site.wait(100);
    site.sender = 'works';
    await site.cutPower();
    await site.wait(LONG);
    assert.deepEqual(site.news(), ['Freezer is no longer watched: its alert node was deleted (TIME)']);
  });

  it('is known from the stored file of release 1.3, which opens whole', async () => {
    const site = new PhoneSite();
    site.card.put('phone.json', fs.readFileSync(require.resolve('../fixtures/notify-1-watched.json')));
    site.storageProblem = new Problem('CANNOT_STORE', 'disk full', 'The disk is still full.');
    site.clock.dateAtZero += 3_600_000;
    await site.start({ phone: phone() });
    await site.settle();
    const cause = 'is no longer watched: its alert node was deleted';
    assert.deepEqual(
      [site.card.problems, site.news()],
      [[], [`${WARM} (TIME)`, 'The disk is full. (TIME)', `Freezer ${cause}. This is no all-clear\nFridge ${cause}`]],
    );
  });

  it('ends a standing alarm with the same message, and the alarm is told again with the watch', async () => {
    const site = await freezerPhone();
    await site.reads(FREEZER, -5);
    await site.disable('alert');
    await site.wait(LONG);
    await site.deploy({ alert: toPhone({ high: -15 }) });
    await site.reads(FREEZER, -5);
    await site.settle();
    assert.deepEqual(site.news(), [
      WARM,
      'Freezer is no longer watched: its alert node is disabled or has not started. This is no all-clear',
      WARM,
    ]);
  });

  it('is told of a lost probe that is forgotten', async () => {
    const site = await freezerPhone({ sensor: sensor(BOTH, ['alert']) });
    await site.fails(FREEZER);
    await site.wait(60);
    site.news();
    await site.forget('Freezer');
    await site.wait(LONG);
    assert.deepEqual(site.news(), ['Freezer is no longer watched: it was forgotten. This is no all-clear']);
  });

  it('is not told of a probe that its sensor node has lost sight of, until its fault is no longer raised', async () => {
    const site = await freezerPhone({ sensor: sensor(BOTH, ['alert']) });
    await site.fails(FREEZER);
    await site.wait(60);
    site.news();
    await site.deploy({ sensor: sensor({ ...BOTH, names: { [FRIDGE]: 'Fridge' } }, ['alert']) });
    await site.reads(FRIDGE, -20);
    await site.wait(120);
    assert.deepEqual(site.news(), []);
    await site.send({ topic: 'Freezer', reset: true });
    await site.settle();
    assert.match(site.news().join('|'), /^Freezer is no longer watched: [^|]*This is no all-clear$/);
  });

  it('is told of a series whose alert node is deleted, and not of one that is reset', async () => {
    const site = await freezerPhone({ sensor: sensor({ interval: 0 }, []), alert: null });
    await site.deploy({ alert: toPhone({ high: 30 }) });
    await site.send({ topic: 'Attic', payload: 20 });
    await site.send({ reset: true });
    await site.wait(100);
    await site.send({ topic: 'Attic', payload: 20 });
    await site.restart();
    await site.wait(100);
    assert.deepEqual(site.news(), []);
    await site.deploy({ alert: null });
    await site.settle();
    assert.deepEqual(site.news(), ['Attic is no longer watched: its alert node was deleted']);
  });

  it('is told of a thermostat that is deleted', async () => {
    const thermostat = {
      role: 'ours',
      wires: [],
      start: (id, { registry }) => ({ receive() {}, close: registry.addThermostat(id, { name: 'Tank' }) }),
    };
    const site = await freezerPhone({ sensor: sensor({ interval: 0 }, ['alert', 'thermostat']), thermostat });
    await site.deploy({ thermostat: null });
    await site.wait(LONG);
    assert.deepEqual(site.news(), ['Tank is no longer watched: the thermostat was deleted']);
  });

  it('is told where a Switch no longer lets it through, once its reading is overdue', async () => {
    const site = await freezerPhone({ sensor: sensor(BOTH, ['switch']), switch: only('Freezer', ['alert']) });
    await site.deploy({ switch: only('Fridge', ['alert']) });
    await site.wait(50);
    assert.deepEqual(site.news(), []);
    await site.wait(20);
    assert.deepEqual(site.news(), ['Freezer is no longer watched: its alert node no longer takes its readings']);
  });

  describe('for one of its limits', () => {
    it('is told where that limit is removed', async () => {
      const site = await freezerPhone({ alert: toPhone({ high: -15, low: -30 }) });
      await site.deploy({ alert: toPhone({ low: -30 }) });
      await site.wait(LONG);
      await site.deploy({ alert: toPhone({ low: '-30 or so' }) });
      await site.wait(LONG);
      assert.deepEqual(
        site.news().filter((message) => message.startsWith('Freezer')),
        [
          'Freezer is no longer watched for a high limit: the limit was removed',
          "Freezer is no longer watched for a low limit: its alert node has a setting that it can't understand",
        ],
      );
    });

    const removals = {
      removed: (site) => site.deploy({ alert: toPhone({}) }),
      'lifted by a message': (site) => site.send({ limits: { high: 'none' } }),
      async 'removed while the phone node was disabled'(site) {
        await site.disable('phone');
        await site.deploy({ alert: toPhone({}) });
        await site.reads(FREEZER, -5);
        await site.deploy({ phone: phone() });
      },
    };
    for (const [how, remove] of Object.entries(removals))
      it(`is told once, and as no all-clear, where the limit of a standing alarm is ${how}`, async () => {
        const site = await freezerPhone();
        await site.reads(FREEZER, -5);
        await remove(site);
        await site.wait(10);
        await site.reads(FREEZER, -5);
        await site.wait(LONG);
        assert.deepEqual(site.news(), [WARM, 'Freezer is -5 °C, and no longer has a high limit. This is no all-clear']);
      });

    it('is not told where a schedule sets and lifts limits, but is where an edit then removes one', async () => {
      const site = await freezerPhone();
      for (const limits of [{ high: 'none' }, { high: -10, low: -40 }, { high: null, low: null }, { high: 'none' }]) {
        await site.send({ limits });
        await site.wait(100);
      }
      await site.restart();
      await site.wait(100);
      assert.deepEqual([site.news(), site.problems], [[], []]);
      await site.deploy({ alert: toPhone({}) });
      await site.settle();
      assert.deepEqual(site.news(), ['Freezer is no longer watched for a high limit: the limit was removed']);
    });
  });

  const harmless = {
    'a deploy': (site) => site.deploy(),
    'a power cut': (site) => site.cutPower(),
    'a rename': (site) => site.deploy({ sensor: sensor({ names: { [FREEZER]: 'Chest' }, interval: 0 }, ['alert']) }),
    'another limit': (site) => site.deploy({ alert: toPhone({ high: -12, low: -40 }) }),
    'a snooze': (site) => site.send({ snooze: '1 h' }),
    'a reset': (site) => site.send({ reset: true }),
    'a new import': (site) =>
      site.deploy({ sensor: sensor({ interval: 0 }, ['copy']), alert: null, copy: toPhone({ high: -15 }) }),
    async 'a node put on the way'(site) {
      await site.deploy({ sensor: sensor({ interval: 0 }, ['change']), change: through((each) => each, ['alert']) });
      await site.wait(30);
      await site.reads(FREEZER, -20);
    },
    'a replacement under a new name'(site) {
      site.forgotten.add(FREEZER);
      const replaced = { names: { [SPARE]: 'Chest' }, replaces: { [SPARE]: FREEZER }, interval: 0 };
      return site.deploy({ sensor: sensor(replaced, ['alert']) });
    },
    async 'a wire that is cut and put back at once'(site) {
      await site.rewire('alert', []);
      await site.rewire('alert', ['phone']);
    },
  };
  for (const [edit, make] of Object.entries(harmless))
    it(`is not told after ${edit}`, async () => {
      const site = await freezerPhone();
      await make(site);
      await site.wait(LONG);
      assert.deepEqual(site.news(), []);
    });

  it('is not told where the real probes take the place of simulated ones, but is the other way round', async () => {
    const simulated = sensor({ interval: 0, simulated: true, names: { [SPARE]: 'Demo' } }, ['alert']);
    const site = await freezerPhone({ sensor: sensor({ interval: 0 }, ['alert']) });
    await site.deploy({ sensor: simulated });
    await site.reads(SPARE, -20);
    await site.wait(5);
    assert.deepEqual(site.news(), ['Freezer is no longer watched: no running node reads it']);
    await site.deploy({ sensor: sensor({ interval: 0 }, ['alert']) });
    await site.reads(FREEZER, -20);
    await site.wait(LONG);
    assert.deepEqual(site.news(), []);
  });

  it('is not told, nor is its standing alarm repeated, where its alert node gets a new id', async () => {
    const site = await freezerPhone();
    await site.reads(FREEZER, -5);
    await site.settle();
    site.card.put('moved.json', site.card.textOf('alert.json'));
    site.registry.noteNewId('alert', 'moved');
    await site.deploy({ sensor: sensor({ interval: 0 }, ['moved']), alert: null, moved: toPhone({ high: -15 }) });
    await site.wait(LONG);
    await site.reads(FREEZER, -20);
    assert.deepEqual(site.news(), [WARM, COLD]);
  });
});

describe('a folder that can not be written', () => {
  it('is told once, through deploys, and at most once a day where it comes and goes', async () => {
    const site = await freezerPhone();
    const spell = async (seconds) => {
      site.storageProblem = new Problem('CANNOT_STORE', 'disk full', 'The disk is full.');
      await site.deploy();
      await site.wait(seconds);
      await site.deploy();
      site.storageProblem = undefined;
      site.registry.changed();
      await site.wait(1);
    };
    await spell(60);
    await spell(2 * 86_400);
    assert.deepEqual(site.news(), ['The disk is full.']);
    await spell(60);
    assert.deepEqual(site.news(), ['The disk is full.']);
  });
});

describe("the history node's overview", () => {
  it('is sent as its sentence, with the problems that this leaves out', async () => {
    const site = await freezerPhone();
    await site.send({ payload: { ok: true, text: 'All is well', problems: [], sensors: [] } }, 'phone');
    await site.send({ payload: { ok: false, text: 'A is wrong', problems: ['A is wrong', 'B too', 7] } }, 'phone');
    assert.deepEqual(site.news(), ['All is well', 'A is wrong\nB too']);
    assert.throws(() => site.notifier.take({ payload: { text: 'Hello' } }), /or text in/);
  });
});
