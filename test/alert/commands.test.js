// What a message can tell an alert node (snooze, limits, reset), and its second output.
const assert = require('node:assert/strict');
const { FREEZER, FRIDGE, alert, display, freezerAlarm, sensor, through } = require('../support/site');

const BOTH = { names: { [FREEZER]: 'Freezer', [FRIDGE]: 'Fridge' } };
const raised = async (config, source) =>
  (await freezerAlarm({ staleSeconds: 0, ...config }, source)).reads(FREEZER, -5);
const well = async (config) => {
  const site = await freezerAlarm({ staleSeconds: 0, ...config }, BOTH);
  return (await site.reads(FREEZER, -18)).reads(FRIDGE, -20);
};
const snoozed = (site) => site.controller.alerts().flatMap(({ ref, snoozedUntil }) => (snoozedUntil ? ref.topic : []));

describe('a snooze', () => {
  it('holds back reminders and new states, and at its end what stands is said', async () => {
    const site = await (await raised({ repeat: 600 })).send({ snooze: '2 h', payload: Date.now() });
    const [{ snoozedUntil }] = site.controller.alerts();
    assert.equal(snoozedUntil, site.clock.date() - 100 + 7_200_000);
    assert.deepEqual(site.nodes.alert.shown, { fill: 'red', name: 'Freezer', text: 'snoozed' });
    await (await site.fails(FREEZER)).wait(7199);
    assert.deepEqual(
      [site.told, site.standing(), site.buzzer],
      [['Freezer high'], ['Freezer fault'], [false, true, false]],
    );
    await site.wait(1);
    const { state, previous, reminder, retold } = site.mail[1].alert;
    assert.deepEqual([state, previous, reminder, retold], ['fault', 'high', undefined, undefined]);
    assert.deepEqual([site.buzzer.at(-1), site.problems], [true, []]);
  });

  it('ends with 0, and an alarm that was told is then said again', async () => {
    const site = await (await (await raised()).send({ snooze: 60 })).send({ snooze: 0 });
    assert.deepEqual(
      [site.told, site.buzzer],
      [
        ['Freezer high', 'Freezer high again'],
        [false, true, false, true],
      ],
    );
  });

  it('lets the all-clear of an alarm that was told go out', async () => {
    const site = await (await (await raised()).send({ snooze: '1 h' })).reads(FREEZER, -18);
    await (await (await site.reads(FREEZER, -5)).reads(FREEZER, -18)).wait(3600);
    assert.deepEqual(site.told, ['Freezer high', 'Freezer ok']);
  });

  it('can be set before a defrost, of which nothing is then said, also through a power cut', async () => {
    const site = await (await freezerAlarm()).send({ topic: 'freezer', snooze: '3 h' });
    await (await site.reads(FREEZER, 10)).cutPower();
    await site.keepsReading(FREEZER, 10, 30);
    await site.reads(FREEZER, -18);
    assert.deepEqual([site.told, site.buzzer, site.warnings.size], [[], [false, false], 0]);
  });

  it('is for the probe that msg.topic names, by its name or its id', async () => {
    const site = await (await well()).send({ topic: FRIDGE, snooze: '1 h' });
    await (await site.reads(FRIDGE, 5)).reads(FREEZER, 5);
    assert.deepEqual([site.told, site.nodes.alert.shown.name], [['Freezer high'], 'Freezer']);
    assert.deepEqual((await site.send({ topic: 'Fridge', snooze: false })).told, ['Freezer high', 'Fridge high']);
  });

  it('for all can be ended for one, and replaces those for single probes', async () => {
    const site = await (await (await well()).send({ snooze: '5 h' })).send({ topic: 'Fridge', snooze: 0 });
    assert.deepEqual(snoozed(await site.restart()), ['Freezer']);
    await (await site.send({ topic: 'Fridge', snooze: '1 d' })).send({ snooze: 0 });
    assert.deepEqual(snoozed(site), []);
  });

  for (const stop of ['restart', 'cutPower']) {
    it(`outlasts a ${stop}, and ends at its date`, async () => {
      const site = await (await (await raised()).send({ snooze: '2 h' }))[stop]();
      // The Pi was off for an hour, and has been up for a minute.
      assert.deepEqual([(await site.wait(3530)).told, site.buzzer.slice(3)], [['Freezer high'], [false]]);
      assert.deepEqual((await site.wait(10)).told, ['Freezer high', 'Freezer high again']);
    });
  }

  it('that ran out while the Pi was off is over at once, and what stands is said at the first reading', async () => {
    const site = await (await (await (await well()).send({ snooze: '10 min' })).reads(FREEZER, -5)).restart();
    assert.deepEqual([site.buzzer, site.told], [[false, true], []]);
    assert.deepEqual((await site.reads(FREEZER, -5)).told, ['Freezer high']);
  });

  it('is not made longer by a date that is behind, and ends when the date has caught up', async () => {
    const site = await (await raised()).send({ snooze: '2 h' });
    site.clock.dateAtZero -= 86_400_000;
    await (await site.cutPower()).wait(7200);
    assert.deepEqual(snoozed(site), []);
    await site.send({ snooze: '2 h' });
    site.clock.dateAtZero += 86_400_000;
    assert.deepEqual(snoozed(await site.wait(60)), []);
  });

  it('is not undone by a new path to a display', async () => {
    const site = await (await raised()).send({ snooze: '2 h' });
    await site.deploy({ pass: through((message) => message, ['lcd', 'mail']), lcd: display() });
    assert.deepEqual((await site.rewire('alert', ['pass'])).told, ['Freezer high']);
  });

  it('does not silence a test alarm', async () => {
    const site = await (await well()).send({ snooze: '1 h' });
    site.controller.testAlarm.raise();
    assert.deepEqual([(await site.wait(11)).told.length, site.buzzer], [2, [false, true, false]]);
  });

  for (const snooze of ['8 days', -1, 'soon', true, {}]) {
    it(`of ${JSON.stringify(snooze)} is refused`, async () => {
      const site = await (await raised()).send({ snooze });
      assert.match(site.problems[0].message, /^msg\.snooze takes .* up to 7 days/);
      assert.deepEqual(snoozed(site), []);
    });
  }

  it('for a name that no probe has is warned of, and waits for it', async () => {
    const site = await (await raised()).send({ topic: 'Shed', snooze: '1 h' });
    assert.match([...site.warnings].join(), /^No probe here is called "Shed"/);
    assert.deepEqual(snoozed(await site.send({ topic: 'Shed', payload: 5 })), ['Shed']);
  });
});

describe('the second output', () => {
  it('is sent at the start and at each change, and not while a delay runs', async () => {
    const site = await well({ delay: 20 });
    await (await site.reads(FREEZER, -5)).reads(FRIDGE, -5);
    assert.deepEqual(site.buzzer, [false]);
    await (await site.wait(20)).reads(FREEZER, -18);
    assert.deepEqual(site.buzzer, [false, true]);
    assert.deepEqual((await site.reads(FRIDGE, -18)).buzzer, [false, true, false]);
  });

  it('is never false for a moment while an alarm stands, however slowly the state loads', async () => {
    const site = await raised();
    site.card.contextTime = () => site.clock.sleep(2000);
    for (const stop of ['deploy', 'restart', 'cutPower']) await (await site[stop]()).wait(3);
    assert.deepEqual(site.buzzer, [false, true, true, true, true]);
  });

  it('nor at a reset of a fault that still stands', async () => {
    const site = await (await (await freezerAlarm()).fails(FREEZER)).send({ reset: true });
    assert.deepEqual((await site.wait(1)).buzzer, [false, true]);
  });

  it('is no path to a display', async () => {
    const site = await (await raised()).deploy({ lcd: display() });
    assert.deepEqual((await site.rewire('alert', ['mail'], ['lcd'])).glass, ['', '']);
  });
});

describe('limits by message', () => {
  const limits = (site) => site.controller.alerts().map(({ ref }) => site.controller.machine.rules.for(ref).high);

  it("act at once, and a slider's payload is no reading", async () => {
    const site = await (await well()).send({ topic: 'Freezer', payload: 99, limits: { high: -19 } });
    assert.equal(site.lastSentence, 'Freezer is -18 °C, above the limit of -19 °C');
    await site.send({ payload: -10, limits: { high: '14 °F' } });
    assert.deepEqual([site.told, limits(site), site.problems], [['Freezer high', 'Freezer ok'], [-10, -10], []]);
  });

  it('keep the delay', async () => {
    const site = await (await well({ delay: 20 })).send({ limits: { high: -19 } });
    assert.deepEqual([site.told, (await site.wait(20)).told], [[], ['Freezer high']]);
  });

  it('end no alarm with a value from before a restart or a fault', async () => {
    const restarted = await (await (await raised()).restart()).send({ limits: { high: 0 } });
    const faulty = await (await (await raised()).fails(FREEZER)).send({ limits: { high: 0 } });
    assert.deepEqual([restarted.standing(), faulty.standing()], [['Freezer high'], ['Freezer fault']]);
  });

  it('go before a row, leave the other limit alone, and take "none" and a blank as the dialog does', async () => {
    const site = await well({ limits: [{ sensor: 'Fridge', high: 7 }] });
    const seen = [];
    for (const message of [
      { limits: { high: '-1,5' } },
      { limits: '{"low": -30}' },
      { topic: 'Fridge', limits: { high: 'none' } },
      { limits: { high: '' } },
    ])
      seen.push(limits(await site.send(message)));
    assert.deepEqual(seen, [
      [-1.5, -1.5],
      [-1.5, -1.5],
      [Infinity, -1.5],
      [7, -15],
    ]);
  });

  it("are stored, and last until the node's own limits are edited", async () => {
    const site = await (await (await well()).send({ topic: 'Fridge', limits: { high: 7 } })).cutPower();
    assert.deepEqual(limits(await site.deploy({ alert: alert({ high: '-15', delay: 60 }) })), [-15, 7]);
    assert.deepEqual(limits(await site.deploy({ alert: alert({ high: -16 }) })), [-16, -16]);
    assert.deepEqual(limits(await site.deploy({ alert: alert({ high: -15 }) })), [-15, -15]);
  });

  it('with no unit stay in the unit of the readings that they met', async () => {
    const site = await (await well()).send({ limits: { high: -10 } });
    await (await site.restart({ sensor: sensor({ ...BOTH, unit: 'F' }, ['alert']) })).restart();
    assert.equal((await site.reads(FREEZER, -9)).lastSentence, 'Freezer is 15.8 °F, above the limit of 14 °F');
  });

  it('may come with each reading, which is judged also where they are bad, and the card is spared', async () => {
    const site = await well();
    const read = (high) => site.send({ ...site.nodes.sensor.source.reads(FREEZER, -12), limits: { high } });
    const { writes } = (await read(-10)).card.disk;
    assert.deepEqual([(await read(-10)).told, site.card.disk.writes], [[], writes]);
    await site.send({ ...site.nodes.sensor.source.reads(FREEZER, -5), limits: { high: 'cold' } });
    assert.deepEqual([site.told, site.problems.length], [['Freezer high'], 1]);
  });

  for (const [given, message] of [
    [5, /^msg\.limits takes high, low or both/],
    [{ hihg: 5 }, /^msg\.limits takes high, low or both/],
    [{ high: 0, low: 'cold' }, /^msg\.limits\.low takes a number of degrees/],
    [{ low: 0 }, /^msg\.limits would put low \(0\) above high \(-15\), so nothing is changed/],
    [{ high: -14 }, /^msg\.limits would put low \(1\) above high \(-14\) for "Shed"/],
  ]) {
    it(`of ${JSON.stringify(given)} are refused, and change nothing`, async () => {
      const site = await (await well({ limits: [{ sensor: 'Shed', low: 1 }] })).send({ limits: given });
      assert.match(site.problems[0].message, message);
      assert.deepEqual([site.problems[0].code, site.controller.machine.rules.messageLimits], ['BAD_MESSAGE', []]);
    });
  }

  it('are what the error for a number with no topic advises first', async () => {
    const site = await (await well()).send({ payload: -12 });
    assert.match(site.problems[0].message, /^The number has no msg\.topic\. To set a limit, .* msg\.limits/);
  });
});

describe('a reset', () => {
  for (const [what, listed, state, topic, forgotten] of [
    ['that names a probe that has gone forgets it at its source', [], 'missing', 'Freezer', [FREEZER]],
    ['leaves a probe that its sensor node lists', [FREEZER], 'missing', 'Freezer', []],
    ['leaves one that is there, and faulty', [], 'shorted', 'Freezer', []],
    ['of all leaves it too', [], 'missing', '', []],
  ]) {
    it(what, async () => {
      const site = await (await freezerAlarm({}, { listed })).fails(FREEZER, state);
      await site.send({ reset: true, topic });
      assert.deepEqual([[...site.forgotten], site.standing()], [forgotten, forgotten.length ? [] : ['Freezer fault']]);
    });
  }
});
