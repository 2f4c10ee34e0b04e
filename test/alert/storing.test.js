// When alerts are stored, and what a deploy, a restart or a power cut leaves of them.
const assert = require('node:assert/strict');
const { reading } = require('../support/board');
const { FREEZER, Site, alert, freezerAlarm } = require('../support/site');

const raised = async (config) => (await freezerAlarm(config)).reads(FREEZER, -5);
/** A message that changes nothing. Its sender is answered once all earlier alerts have been sent. */
const NOTHING = { payload: {}, readings: [] };
const slowDisk = (site, ms) => (site.card.diskTime = () => site.clock.sleep(ms));

describe('after a power cut', () => {
  it('an alarm that stands is said again, once, at its first reading', async () => {
    const site = await (await raised()).cutPower();
    assert.deepEqual(
      [site.standing(), site.nodes.alert.status, site.told],
      [['Freezer high'], ['high'], ['Freezer high']],
    );
    assert.deepEqual((await site.reads(FREEZER, -4)).told, ['Freezer high', 'Freezer high again']);
    await site.keepsReading(FREEZER, -4, 60);
    assert.deepEqual(
      site.mail.slice(1).map(({ alert }) => alert),
      [{ ...site.mail[0].alert, previous: 'high', value: -4, retold: true }],
    );
  });

  it('or after 15 s with none, and its reminders are reminders again', async () => {
    const site = await (await raised({ repeat: 60, staleSeconds: 0 })).cutPower();
    assert.equal((await site.wait(14)).mail.length, 1);
    await (await site.wait(1)).wait(60);
    assert.deepEqual([site.told.slice(1), site.mail[2].alert.reminder], [['Freezer high again', 'Freezer high'], true]);
  });

  it('a fault is said again as soon as its source confirms it, and no sooner', async () => {
    const site = await (await (await freezerAlarm()).fails(FREEZER)).cutPower();
    assert.deepEqual((await site.fails(FREEZER)).told, ['Freezer fault', 'Freezer fault again']);
    await (await site.cutPower()).send(site.nodes.sensor.source.health(FREEZER, 'ok'));
    assert.equal(site.mail.length, 2);
    assert.equal((await site.fails(FREEZER)).mail.length, 3);
  });

  it('a limit is not said again for a probe that is now faulty', async () => {
    const site = await freezerAlarm({ delay: 5 });
    await (await (await site.reads(FREEZER, -5)).wait(5)).cutPower();
    assert.deepEqual((await (await site.fails(FREEZER)).wait(6)).told, ['Freezer high', 'Freezer fault']);
  });

  it('the all-clear that is owed is sent, and nothing else', async () => {
    const site = await (await raised()).cutPower();
    await site.keepsReading(FREEZER, -18, 60);
    assert.deepEqual(site.told, ['Freezer high', 'Freezer ok']);
  });

  for (const [what, seconds, celsius, told] of [
    ['just after an all-clear, a Pi that is back at +8 °C says so', 0, 8, ['Freezer high again']],
    ['long after an all-clear, it says so too', 6, 8, ['Freezer high']],
    ['an all-clear that may not have arrived is sent again', 4, -18, ['Freezer ok']],
    ['one that has had time to arrive is not', 6, -18, []],
    ['an alarm that is owed its all-clear keeps its hysteresis', 0, -15.2, ['Freezer high again']],
  ]) {
    it(what, async () => {
      const site = await (await raised()).reads(FREEZER, -18);
      await (await site.wait(seconds)).cutPower();
      await site.keepsReading(FREEZER, celsius, 30);
      assert.deepEqual(site.told.slice(2), told);
    });
  }

  it('an alarm that is owed its all-clear claims no value', async () => {
    const site = await freezerAlarm({ low: -25 });
    await (await (await site.reads(FREEZER, -30)).reads(FREEZER, -18)).cutPower();
    assert.equal((await site.wait(15)).lastSentence, 'Freezer was too low at its last reading');
    assert.equal(site.mail[2].sensor.unit, 'C');
    assert.equal((await site.reads(FREEZER, -24.8)).mail.length, 3);
  });

  it("a fault's all-clear that may not have arrived is sent again, though readings followed it", async () => {
    const site = await (await (await freezerAlarm()).fails(FREEZER)).reads(FREEZER, -18);
    await (await (await site.wait(1)).reads(FREEZER, -18)).cutPower();
    assert.deepEqual((await site.reads(FREEZER, -18)).told, ['Freezer fault', 'Freezer ok', 'Freezer ok']);
  });

  it('a probe that was heard once, and was well, is missed', async () => {
    const site = await Site.with({ alert: alert({}) });
    await (await site.send(reading('Shed', 5))).cutPower();
    assert.deepEqual((await site.wait(30)).told, ['Shed stale']);
  });

  const spells = async (site) => {
    for (let spell = 0; spell < 3; spell++) await (await site.fails(FREEZER)).reads(FREEZER, -18);
  };
  for (const [what, begin] of [
    ['a limit', (site) => site.reads(FREEZER, -5)],
    ['a fault', (site) => site.fails(FREEZER)],
    ['an unreliable probe', spells],
  ]) {
    for (const [delay, loss] of [
      [20, 5],
      [600, 60],
    ]) {
      it(`a delay of ${delay} s for ${what} has lost at most ${loss} s, and gained nothing`, async () => {
        for (const share of [0.1, 0.26, 0.39, 0.79, 0.95]) {
          const site = await freezerAlarm({ delay, staleSeconds: 0 });
          await begin(site);
          await (await site.wait(delay * share)).cutPower();
          assert.equal((await site.wait(delay * (1 - share) - 0.5)).mail.length, 0);
          assert.equal((await site.wait(loss + 0.5)).mail.length, 1);
        }
      });
    }
  }
});

describe('a clean stop', () => {
  it('repeats neither an alarm nor an all-clear', async () => {
    const site = await (await raised()).restart();
    await site.keepsReading(FREEZER, -5, 30);
    await (await site.reads(FREEZER, -18)).restart();
    await site.keepsReading(FREEZER, -18, 30);
    assert.deepEqual(site.told, ['Freezer high', 'Freezer ok']);
  });

  it('costs a running delay nothing', async () => {
    const site = await raised({ delay: 600, staleSeconds: 0 });
    await (await site.wait(40)).restart();
    assert.deepEqual((await site.wait(560)).told, ['Freezer high']);
  });

  it('leaves no timer, and shows no more status', async () => {
    const site = await raised({ repeat: 60 });
    const node = site.nodes.alert;
    site.controller.testAlarm.raise();
    await site.deploy({ alert: null });
    assert.deepEqual([site.clock.timers.size, node.status], [0, ['high']]);
  });

  it('stores no more of a running delay, which would overwrite what the next start stores', async () => {
    const site = await (await raised({ delay: 600 })).deploy({ alert: null });
    assert.equal(site.clock.timers.size, 0);
  });

  it('leaves a message that it could not send to the next start, and lets its sender go', async () => {
    const site = await freezerAlarm();
    site.deliver(site.nodes.sensor.source.reads(FREEZER, -5), ['alert']);
    let isDone = false;
    site.nodes.alert.receive(NOTHING, () => (isDone = true));
    await site.restart();
    assert.deepEqual([isDone, (await site.reads(FREEZER, -5)).told], [true, ['Freezer high again']]);
  });

  it('that comes before the state is loaded loses none of it', async () => {
    const site = await raised();
    let answer;
    site.card.contextTime = () => new Promise((resolve) => (answer = resolve));
    await site.restart();
    const stopping = site.restart();
    await site.wait(1);
    site.card.contextTime = async () => {};
    answer();
    assert.deepEqual((await stopping).standing(), ['Freezer high']);
  });

  it('does not count the time before it towards a silence', async () => {
    const site = await (await (await freezerAlarm({ staleSeconds: 100 })).reads(FREEZER, -18)).wait(90);
    assert.deepEqual((await (await site.restart()).wait(99)).told, []);
  });
});

describe('a deploy', () => {
  for (const [what, staleSeconds, interval, silent, left] of [
    ['does not put off the news of a silence', 100, 10, 50, 50],
    ['leaves a sensor two intervals to be heard', 100, 10, 90, 20],
    ['leaves it at least 15 s', 100, 1, 90, 15],
    ['leaves it no more than is set', 5, 10, 3, 5],
  ]) {
    it(what, async () => {
      const site = await freezerAlarm({ staleSeconds }, { interval });
      await (await (await site.reads(FREEZER, -18)).wait(silent)).deploy();
      assert.deepEqual((await site.wait(left - 1)).told, []);
      assert.deepEqual((await site.wait(1)).told, ['Freezer stale']);
    });
  }
});

describe('the card', () => {
  const writesDuring = async (site, work) => -site.card.disk.writes + (await work(), site.card.disk.writes);

  for (const [what, begin, celsius] of [
    ['all is well', -18, -18],
    ['an alarm stands', -5, -5],
    ['a value rests within the hysteresis', -5, -15.2],
  ]) {
    it(`is not written while ${what}`, async () => {
      const site = await (await freezerAlarm({ delay: 20 })).reads(FREEZER, begin);
      await site.keepsReading(FREEZER, celsius, 30);
      assert.equal(await writesDuring(site, () => site.keepsReading(FREEZER, celsius - 0.1, 600)), 0);
    });
  }

  it('is not written for an alarm that was raised with no delay, as another stood', async () => {
    const site = await (await freezerAlarm({ delay: 600 })).reads(FREEZER, -18);
    await (await site.wait(30)).keepsReading(FREEZER, -5, 60);
    assert.equal(await writesDuring(site, () => site.keepsReading(FREEZER, -5, 600)), 0);
  });

  it('is not written for a probe that has become unreliable while its alarm stands', async () => {
    const site = await (await raised({ delay: 600, staleSeconds: 0 })).wait(600);
    for (let spell = 0; spell < 3; spell++) await (await site.fails(FREEZER)).reads(FREEZER, -5);
    await site.wait(60);
    assert.equal(await writesDuring(site, () => site.wait(600)), 0);
  });

  it('is not written for the further faults of a probe that is raised as unreliable', async () => {
    const site = await (await freezerAlarm({ delay: 5 })).reads(FREEZER, -18);
    async function flap() {
      for (let spell = 0; spell < 6; spell++) {
        await (await site.fails(FREEZER)).wait(3);
        await (await site.reads(FREEZER, -18)).wait(3);
      }
    }
    await flap();
    assert.deepEqual([await writesDuring(site, flap), site.told], [0, ['Freezer fault']]);
  });

  it('is not written while a fault stands, though the delay is not over', async () => {
    const site = await freezerAlarm({ delay: 600 });
    await (await site.fails(FREEZER)).wait(90);
    assert.deepEqual([site.told, await writesDuring(site, () => site.wait(600))], [['Freezer fault'], 0]);
  });

  for (const [delay, most] of [
    [20, 6],
    [3600, 14],
  ]) {
    it(`is written at most ${most} times in a delay of ${delay} s`, async () => {
      const site = await raised({ delay, staleSeconds: 0 });
      assert.ok((await writesDuring(site, () => site.wait(2 * delay))) <= most);
    });
  }

  it('is written once for a burst of alarms', async () => {
    const site = await freezerAlarm();
    const readings = Array.from({ length: 20 }, (_, index) => reading(`T${index}`, 5));
    assert.deepEqual([await writesDuring(site, () => site.send({ payload: {}, readings })), site.mail.length], [1, 20]);
  });

  it('is written once for an alarm, though it is slow and readings never pause', async () => {
    const site = await (await freezerAlarm()).send(reading('Fridge', -20));
    slowDisk(site, 50);
    const readOn = async () => {
      for (let count = 0; count < 100; count++) {
        site.deliver(reading('Fridge', 5), ['alert']);
        site.nodes.alert.receive(NOTHING, () => {});
        await site.wait(0.1);
      }
    };
    assert.deepEqual([await writesDuring(site, readOn), site.told], [1, ['Fridge high']]);
  });

  it('has an alarm before anybody is told of it, so that its all-clear is never lost', async () => {
    const site = await freezerAlarm();
    slowDisk(site, 50);
    await site.reads(FREEZER, -5);
    assert.deepEqual(site.told, []);
    while (site.mail.length === 0) await site.wait(0.01);
    assert.deepEqual((await site.cutPower()).standing(), ['Freezer high']);
  });

  it('has each of two alarms before it is told, where the second comes during a write', async () => {
    const site = await (await freezerAlarm()).send(reading('A', 5));
    slowDisk(site, 50);
    for (const topic of 'BC') await site.send(reading(topic, 5));
    while (site.mail.length === 1) await site.wait(0.01);
    assert.deepEqual([site.told, (await site.cutPower()).standing()], Array(2).fill(['A high', 'B high']));
  });

  it('holds an alarm back for a second at most when it hangs, and its sender as long', async () => {
    const site = await freezerAlarm();
    const mailed = [];
    site.nodes.alert.receive(NOTHING, () => mailed.push(site.mail.length));
    slowDisk(site, 60_000);
    await site.reads(FREEZER, -5);
    site.nodes.alert.receive(NOTHING, () => mailed.push(site.mail.length));
    assert.deepEqual(mailed, [0]);
    assert.deepEqual([(await site.wait(0.9)).told, mailed], [['Freezer high'], [0, 1]]);
    assert.equal((await site.wait(25)).mail.length, 1);
  });

  it('may be read-only, and then context keeps the alarms', async () => {
    const site = await freezerAlarm();
    site.card.isReadOnly = true;
    await (await site.reads(FREEZER, -5)).restart();
    assert.deepEqual((await site.reads(FREEZER, -18)).told, ['Freezer high', 'Freezer ok']);
  });

  it('that has turned read-only with an alarm stored as told does not keep the next alarm from being said', async () => {
    const site = await raised();
    await site.deploy({ alert: null });
    site.card.isReadOnly = true;
    await site.restart({ alert: alert({ high: -15 }) });
    await (await site.reads(FREEZER, -18)).wait(10);
    site.card.context.clear();
    await (await site.cutPower()).reads(FREEZER, 5);
    assert.deepEqual(site.told, ['Freezer high', 'Freezer ok', 'Freezer high again']);
  });

  it('that was read-only until the next boot does not keep it from being said either', async () => {
    const site = await raised();
    site.card.bootId = 'first';
    await site.restart();
    await site.deploy({ alert: null });
    site.card.isReadOnly = true;
    await site.restart({ alert: alert({ high: -15 }) });
    await (await site.reads(FREEZER, -18)).wait(10);
    site.card.context.clear();
    Object.assign(site.card, { isReadOnly: false, bootId: 'second' });
    await (await site.cutPower()).reads(FREEZER, 5);
    assert.deepEqual(site.told, ['Freezer high', 'Freezer ok', 'Freezer high again']);
  });

  it('is doubted after a boot, also where a deploy comes before the first save has ended', async () => {
    const site = await raised();
    site.card.bootId = 'first';
    await site.restart();
    site.card.bootId = 'second';
    let endSave;
    const saving = new Promise((resolve) => (endSave = resolve));
    await (await site.reads(FREEZER, -5)).deploy({ alert: null });
    site.card.diskTime = () => saving;
    await site.cutPower({ alert: alert({ high: -15 }) });
    await Promise.all([site.deploy(), new Promise(setImmediate).then(endSave)]);
    assert.deepEqual((await site.reads(FREEZER, 5)).told, ['Freezer high', 'Freezer high again']);
  });

  it('takes an alarm whose message had a sensor that JSON cannot hold', async () => {
    const site = await (await freezerAlarm()).send(reading('A', 5, { rom: 1n }));
    assert.deepEqual([(await site.cutPower()).standing(), site.card.refusals], [['A high'], []]);
  });
});

describe('a node with many topics', () => {
  for (const [topics, writes] of [
    [100, 3],
    [110, 0],
  ]) {
    it(`stores three new ones, which make ${topics}, in ${writes} writes at once, and all within a second`, async () => {
      const site = await Site.with({ alert: alert({ high: 0 }) });
      const speak = (number) => site.deliver({ topic: `Topic ${number}`, payload: -1 }, ['alert']);
      for (let number = 3; number < topics; number++) speak(number);
      // A long list takes some turns to write.
      const stored = async () => (await site.wait(1), await site.wait(0), site.wait(0));
      const before = (await stored()).card.disk.writes;
      for (const number of [0, 1, 2]) await (speak(number), site.wait(0.1));
      assert.equal(site.card.disk.writes - before, writes);
      assert.equal((await (await stored()).cutPower()).standing().length, topics);
    });
  }

  for (const [topics, writes] of [
    [100, 10],
    [101, 3],
  ]) {
    it(`stores ten alarms in half a second, among ${topics}, in ${writes} writes, and tells them all`, async () => {
      const site = await Site.with({ alert: alert({ high: 0 }) });
      const speak = (number, payload) => site.deliver({ topic: `Topic ${number}`, payload }, ['alert']);
      const pass = async (steps) => {
        for (let step = 0; step < steps; step++) await site.wait(0.01);
      };
      for (let number = 0; number < topics; number++) speak(number, -1);
      await pass(200);
      const before = site.card.disk.writes;
      for (let number = 0; number < 10; number++) await (speak(number, 1), pass(5));
      await pass(25);
      assert.deepEqual([site.card.disk.writes - before, site.mail.length], [writes, 10]);
    });
  }
});
