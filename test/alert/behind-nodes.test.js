// An alarm is right behind any ordinary node, and nothing is raised while all is well.
const assert = require('node:assert/strict');
const lib = require('../support/lib');
const { FREEZER, FRIDGE, Site, alert, freezerAlarm, only, sensor, through } = require('../support/site');

const { UNRELIABLE_ADVICE } = lib('common/reliability');

const BOTH = { names: { [FREEZER]: 'Freezer', [FRIDGE]: 'Fridge' } };
const stripped = ({ topic, payload }) => ({ topic, payload });
const inF = (message) => ({ ...message, payload: message.payload * 1.8 + 32 });
const pipe =
  (...changes) =>
  (message) =>
    changes.reduce((each, change) => each && change(each), message);

/** A Filter node. */
function changesOnly() {
  const last = {};
  return (message) => {
    if (last[message.topic] === message.payload) return undefined;
    last[message.topic] = message.payload;
    return message;
  };
}

function average(count) {
  const values = [];
  return (message) => {
    values.push(message.payload);
    const recent = values.slice(-count);
    return { ...message, payload: recent.reduce((sum, each) => sum + each) / recent.length };
  };
}

/** A rate limit that lets nothing through after the first message. */
function firstOnly() {
  let count = 0;
  return (message) => count++ === 0 && message;
}

const behind = (change, config = {}, source = {}, healthTo = []) =>
  Site.with({
    sensor: sensor(source, ['between'], healthTo),
    between: through(change, ['alert']),
    alert: alert({ high: -15, ...config }),
  });

async function bothKeepReading(site, freezer, fridge, seconds) {
  for (let passed = 0; passed <= seconds; passed += 10) {
    await (await site.reads(FREEZER, freezer)).reads(FRIDGE, fridge);
    await site.wait(9.8);
  }
}

describe('behind a Function node that keeps only topic and payload', () => {
  it('a probe that fails and comes back beyond its limit gets no all-clear', async () => {
    const site = await (await behind(stripped)).reads(FREEZER, -18);
    await (await site.fails(FREEZER)).keepsReading(FREEZER, -9, 60);
    assert.deepEqual([site.told, site.standing()], [['Freezer fault', 'Freezer high'], ['Freezer high']]);
    assert.deepEqual(
      [site.lastSentence, site.mail[1].sensor.id],
      ['Freezer is -9 °C, above the limit of -15 °C', FREEZER],
    );
  });

  it('nor does one that was dead from the start, and whose readings come late', async () => {
    const site = await (await behind(stripped)).fails(FREEZER);
    const reading = site.nodes.sensor.source.reads(FREEZER, -9);
    await (await site.wait(8)).send(reading, 'between');
    assert.deepEqual((await site.wait(5)).told, ['Freezer fault', 'Freezer high']);
  });

  it('a probe is known by its id as the topic too', async () => {
    const site = await behind(({ sensor: { id }, payload }) => ({ topic: id, payload }));
    await (await site.reads(FREEZER, -18)).fails(FREEZER);
    assert.deepEqual(site.standing(), [`${FREEZER} fault`]);
  });

  it('a dead probe is raised, though another alert node is wired straight to it', async () => {
    const site = await behind(stripped);
    await site.deploy({ sensor: sensor({}, ['between', 'other']), other: alert({}, []) });
    await (await site.reads(FREEZER, -18)).fails(FREEZER);
    assert.deepEqual([site.told, site.standing('other')], [['Freezer fault'], ['Freezer fault']]);
  });

  it('a raised probe that is renamed keeps its one alarm, which ends', async () => {
    const site = await (await behind(stripped, { repeat: 60 })).reads(FREEZER, -5);
    await site.deploy({ sensor: sensor({ names: { [FREEZER]: 'Chest' } }, ['between']) });
    await (await site.reads(FREEZER, -5)).keepsReading(FREEZER, -18, 300);
    assert.deepEqual([site.told, site.standing()], [['Freezer high', 'Chest high', 'Chest ok'], ['Chest ok']]);
  });

  it('an alarm that was stored under the bare topic becomes that of its probe', async () => {
    const site = await (await Site.with({ alert: alert({ high: -15 }) })).send({ topic: 'Freezer', payload: -5 });
    await site.restart({ sensor: sensor({}, ['between']), between: through(stripped, ['alert']) });
    await site.keepsReading(FREEZER, -18, 60);
    assert.deepEqual([site.told, site.standing()], [['Freezer high', 'Freezer ok'], ['Freezer ok']]);
  });

  it('a name that two probes have is taken for neither', async () => {
    const site = await behind(stripped, {}, { names: { [FREEZER]: 'Freezer', [FRIDGE]: 'Freezer' } });
    assert.equal((await site.reads(FREEZER, -5)).mail[0].sensor, undefined);
  });
});

describe("a stray number with a probe's name", () => {
  it('raises an alarm that the next reading ends', async () => {
    const site = await (await freezerAlarm()).reads(FREEZER, -18);
    await (await site.send({ topic: 'Freezer', payload: -12 })).reads(FREEZER, -18);
    assert.deepEqual([site.told, site.standing()], [['Freezer high', 'Freezer ok'], ['Freezer ok']]);
  });

  it('ends no alarm of a probe that is still beyond its limit', async () => {
    const site = await (await freezerAlarm()).reads(FREEZER, -5);
    assert.deepEqual((await site.send({ topic: 'Freezer', payload: -20 })).told, ['Freezer high']);
  });
});

for (const [what, make] of [
  ['a Filter node', changesOnly],
  ['a rate limit', firstOnly],
  ['a Function and a Filter node', () => pipe(stripped, changesOnly())],
  ['a conversion and a rate limit', () => pipe(inF, firstOnly())],
]) {
  describe(`behind ${what}`, () => {
    const steady = async (config) => {
      const site = await behind(make(), { high: '-15 °C', ...config });
      await site.keepsReading(FREEZER, -18, 120);
      return site;
    };

    it('a steady probe never goes stale, also through a deploy, and an open door has its whole delay', async () => {
      const site = await steady({ delay: 600 });
      await site.deploy();
      await site.keepsReading(FREEZER, -18, 120);
      await site.keepsReading(FREEZER, -5, 590);
      assert.deepEqual(site.told, []);
      await site.keepsReading(FREEZER, -5, 30);
      await site.keepsReading(FREEZER, -18, 20);
      assert.deepEqual(site.told, ['Freezer high', 'Freezer ok']);
    });

    it('a probe that comes back at the value that it had gets its all-clear', async () => {
      const site = await (await (await steady()).fails(FREEZER)).reads(FREEZER, -18);
      assert.deepEqual((await site.wait(2)).told, ['Freezer fault', 'Freezer ok']);
    });

    it('a probe whose source falls silent goes stale in the usual time, until it reads again', async () => {
      const site = await steady();
      assert.deepEqual([(await site.wait(29)).told, (await site.wait(1)).told], [[], ['Freezer stale']]);
      await (await site.wait(60)).keepsReading(FREEZER, -18, 10);
      assert.deepEqual(site.told, ['Freezer stale', 'Freezer ok']);
    });

    it('a "Stale after" that is set still counts what arrives, and is said once', async () => {
      assert.deepEqual((await steady({ staleSeconds: 60 })).told, ['Freezer stale']);
    });
  });
}

describe('behind a Function node that adds to the readings, and a Filter node', () => {
  it("the source's smaller value gives no all-clear, also after a restart", async () => {
    const site = await behind(pipe((message) => ({ ...message, payload: message.payload + 3 }), changesOnly()));
    await site.keepsReading(FREEZER, -17, 60);
    await (await site.restart()).keepsReading(FREEZER, -17, 60);
    assert.deepEqual([site.told, site.controller.alerts()[0].value], [['Freezer high'], -14]);
  });
});

describe('a source that reports silence itself', () => {
  for (const [staleSeconds, told] of [
    ['', ['Freezer fault']],
    [60, ['Freezer stale', 'Freezer fault']],
  ]) {
    it(`gives ${told} with "Stale after" set to "${staleSeconds}"`, async () => {
      const site = await freezerAlarm({ staleSeconds }, { reportsSilence: true });
      await (await (await site.reads(FREEZER, -18)).wait(300)).fails(FREEZER, 'timeout');
      assert.deepEqual(site.told, told);
    });
  }
});

describe('with the health wire beside', () => {
  for (const [what, change] of [
    ['a Switch node', (message) => message.topic === 'Freezer' && message],
    ['a Function node', (message) => message.topic === 'Freezer' && stripped(message)],
  ]) {
    it(`${what}, a healthy probe never goes stale, and a faulty one is raised`, async () => {
      const site = await behind(change, {}, BOTH, ['alert']);
      await bothKeepReading(site, -18, 5, 90);
      assert.deepEqual([site.told, site.standing()], [[], ['Freezer ok']]);
      await bothKeepReading(await site.fails(FRIDGE), -18, 5, 90);
      assert.deepEqual([site.told, site.standing()], [['Fridge fault', 'Fridge ok'], ['Freezer ok']]);
      assert.match(site.lastSentence, /reporting again\. This alert node does not watch its temperature$/);
    });
  }
});

describe('a probe that a new Switch node keeps away', () => {
  async function switched(fridge, other, config) {
    const site = await freezerAlarm(config, BOTH);
    await bothKeepReading(site, -18, fridge, 20);
    await site.deploy({ a: only('Freezer', ['alert']), b: only('Fridge', ['other']), other });
    await site.rewire('sensor', ['a', 'b'], []);
    await bothKeepReading(site, -18, fridge, 90);
    return site;
  }

  it('is no longer watched, and does not go stale', async () => {
    const site = await switched(-20, alert({}));
    assert.deepEqual([site.told, site.standing(), site.standing('other')], [[], ['Freezer ok'], ['Fridge ok']]);
    assert.equal(site.warnings.size, 0);
  });

  it('has its alarm withdrawn where another alert node gets it', async () => {
    const site = await switched(5, alert({ high: 8 }));
    assert.deepEqual([site.told, site.standing()], [['Fridge high'], ['Freezer ok']]);
  });

  it('keeps its alarm where none does, until it is within the limits', async () => {
    const site = await switched(5, null);
    assert.deepEqual(site.standing().sort(), ['Freezer ok', 'Fridge high']);
    await bothKeepReading(site, -18, -20, 20);
    assert.deepEqual([site.told, site.standing()], [['Fridge high', 'Fridge ok'], ['Freezer ok']]);
  });

  it('is not raised for a delay that was running', async () => {
    const site = await switched(5, null, { delay: 100 });
    assert.deepEqual([(await site.wait(15)).told, site.standing()], [[], ['Freezer ok']]);
  });
});

describe('a reading that comes during a deploy, and is the last that a rate limit lets through', () => {
  it('begins no silence', async () => {
    const site = await behind(firstOnly());
    site.registry.deploying();
    await (await (await site.reads(FREEZER, -18)).wait(1)).deploy({});
    await (await site.wait(5)).keepsReading(FREEZER, -18, 60);
    assert.deepEqual([site.told, site.standing()], [[], ['Freezer ok']]);
  });
});

describe('an edit on the path that lets the readings through', () => {
  it('costs a running delay nothing', async () => {
    const site = await behind(stripped, { delay: 60 });
    await site.keepsReading(FREEZER, -5, 40);
    await site.deploy({ between: through(stripped, ['alert'], 'edited') });
    await site.keepsReading(FREEZER, -5, 20);
    assert.deepEqual(site.told, ['Freezer high']);
  });
});

describe('a probe that reaches no alert node', () => {
  it('is warned of once, and counted in the status', async () => {
    const site = await behind((message) => message.topic === 'Freezer' && message, {}, BOTH);
    await site.deploy({ second: alert({}), between: only('Freezer', ['alert', 'second']) });
    const warnings = [];
    site.warnings.add = (text) => warnings.push(text);
    await bothKeepReading(site, -18, 25, 10);
    assert.deepEqual(warnings, []);
    await bothKeepReading(site, -18, 25, 90);
    assert.match(warnings.join('\n'), /^No alert node watches "Fridge": .*$/);
    assert.deepEqual(site.nodes.alert.shown, { fill: 'yellow', text: '1 ok, 1 not watched' });
  });
});

describe('a reading that has waited in a queue since before a fault', () => {
  for (const [what, change] of [
    ['with its date', (message) => message],
    ['with none', stripped],
  ]) {
    it(`does not end it, ${what}`, async () => {
      const site = await (await behind(change)).reads(FREEZER, -18);
      const { source } = site.nodes.sensor;
      const queued = source.reads(FREEZER, -18.5);
      await (await site.wait(1)).fails(FREEZER);
      source.reads(FREEZER, -9);
      await site.send(queued, 'between');
      await (await site.wait(2)).send(queued, 'between');
      assert.deepEqual(site.told, ['Freezer fault', 'Freezer high']);
    });
  }
});

describe('the unit of a reading', () => {
  for (const [what, last] of [
    ['', (message) => message],
    [', rounded', (message) => ({ ...message, payload: Math.round(message.payload) })],
    [', with no sensor', stripped],
  ]) {
    it(`is °F behind an average and a conversion${what}`, async () => {
      const site = await behind(pipe(average(4), inF, last), { high: '', low: '3 °C' });
      for (const celsius of [2, 1, 0, 0, 0, 25]) await site.reads(FREEZER, celsius);
      assert.deepEqual(site.told, ['Freezer low', 'Freezer ok']);
      assert.match(site.lastSentence, /^Freezer is 43(\.3)? °F, back within/);
    });
  }

  it('stays °C where an average passes through the value that the probe has in °F', async () => {
    const site = await behind(average(10), { high: '-15 °C' });
    await site.reads(FREEZER, 17.2);
    for (let count = 0; count < 5; count++) await site.reads(FREEZER, -18);
    assert.deepEqual([site.told, site.warnings.size], [['Freezer high'], 0]);
  });

  it('is the one that text spells out', async () => {
    const site = await behind((message) => ({ ...message, payload: `${message.payload.toFixed(1)} °C` }));
    await (await site.reads(FREEZER, -5)).send({ topic: 'Shed', payload: '23 °F' });
    assert.equal(site.mail[0].payload, 'Freezer is -5 °C, above the limit of -15 °C');
    assert.deepEqual([site.mail[1].alert.value, site.problems], [23, []]);
    assert.match(site.lastSentence, /^Shed is 23 °F/);
  });
});

describe('joined readings', () => {
  it("are taken where their keys are upstream probes' names, and the other keys are left out", async () => {
    const site = await behind(() => undefined, {}, BOTH);
    await (await site.reads(FREEZER, -5)).reads(FRIDGE, -20);
    await site.send({ topic: 'Fridge', payload: { Freezer: -5, Fridge: '-20', humidity: 60 } });
    assert.deepEqual([site.standing(), site.problems], [['Freezer high', 'Fridge ok'], []]);
  });

  it('end no fault with the last value of a dead probe, which a Join node keeps', async () => {
    const site = await (await (await freezerAlarm()).reads(FREEZER, -18)).fails(FREEZER);
    assert.deepEqual((await site.send({ payload: { Freezer: -18 } })).told, ['Freezer fault']);
  });

  it('are refused where no key is', async () => {
    const site = await (await freezerAlarm()).send({ payload: { Shed: 5 } });
    assert.deepEqual([site.problems[0].code, site.standing()], ['BAD_PAYLOAD', []]);
  });
});

describe('a node that can judge none of its messages', () => {
  it('shows why, until it gets a reading', async () => {
    const site = await (await behind((message) => ({ ...message, payload: 'cold' }))).reads(FREEZER, -18);
    assert.equal(site.nodes.alert.shown.code, 'BAD_PAYLOAD');
    await site.send({ topic: 'Shed', payload: -20 });
    await site.reads(FREEZER, -18);
    assert.deepEqual(site.nodes.alert.shown, { fill: 'green', text: '1 ok' });
  });
});

describe('the advice for an unreliable probe', () => {
  it('is given once, where its health message has it too', async () => {
    const site = await Site.with({ alert: alert({}) });
    const fault = { topic: 'A', health: { state: 'no-response', hint: `${UNRELIABLE_ADVICE} Check the wire.` } };
    for (let spell = 0; spell < 3; spell++) await (await site.send({ topic: 'A', payload: 1 })).send(fault);
    assert.equal(site.lastSentence, `A is unreliable. ${UNRELIABLE_ADVICE} Check the wire.`);
  });
});
