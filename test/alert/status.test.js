// What an alert node says about itself: its status, its warnings, and what it answers other nodes.
const assert = require('node:assert/strict');
const lib = require('../support/lib');
const { FREEZER, FRIDGE, Site, alert, freezerAlarm, only, sensor, through } = require('../support/site');

const { MAX_TOPICS } = lib('alert/machine');
const { unreachedWarning } = lib('alert/status');

const names = { [FREEZER]: 'Freezer', [FRIDGE]: 'Fridge' };
const twoProbes = (config) => freezerAlarm(config, { names });
const WAITING = { fill: 'grey', text: 'waiting', shape: 'ring' };

async function shown(pending) {
  const site = await (await pending).wait(0.2);
  return site.nodes.alert.shown;
}

describe("an alert node's status", () => {
  it('counts what is well, what is snoozed, and what is about to be raised', async () => {
    const site = await twoProbes({ delay: 60 });
    assert.deepEqual(await shown(site), WAITING);
    await site.reads(FREEZER, -18);
    assert.deepEqual(await shown(site.reads(FRIDGE, -18)), { fill: 'green', text: '2 ok' });
    assert.deepEqual(await shown(site.send({ topic: 'Fridge', snooze: 60 })), {
      fill: 'green',
      text: '2 ok, 1 snoozed',
    });
    assert.deepEqual(await shown(site.reads(FREEZER, -5)), { fill: 'yellow', text: '1 about to alert' });
  });

  it('names an alarm that is not snoozed before one that is, and counts the rest', async () => {
    const site = await (await twoProbes()).reads(FREEZER, -5);
    assert.deepEqual(await shown(site), { fill: 'red', name: 'Freezer', text: 'high' });
    await site.send({ topic: 'Freezer', snooze: 60 });
    assert.deepEqual(await shown(site), { fill: 'red', name: 'Freezer', text: 'snoozed' });
    assert.deepEqual(await shown(site.fails(FRIDGE)), { fill: 'red', name: 'Fridge', text: 'fault +1' });
  });

  it('leaves a test alarm out', async () => {
    const site = await freezerAlarm();
    site.controller.testAlarm.raise();
    assert.deepEqual(await shown(site), WAITING);
  });

  it('is the error while no message could be judged, until one can or there is a deploy', async () => {
    const site = await (await freezerAlarm()).send({ topic: 'A', payload: 'warm' });
    assert.match((await shown(site)).message, /^An alert node can't judge "warm".*readings or health messages/);
    assert.deepEqual(await shown(site.deploy({})), WAITING);
    await site.reads(FREEZER, -18);
    assert.deepEqual(await shown(site.send({ topic: 'A', payload: 'warm' })), { fill: 'green', text: '1 ok' });
  });

  it('is an error, with one warning, where only the health output is wired to it', async () => {
    const site = await Site.with({ sensor: sensor({}, [], ['alert']), alert: alert({}) });
    const { code, status, message } = await shown(site.reads(FREEZER, -18));
    assert.deepEqual([code, status, [...site.warnings]], ['NO_READINGS', 'health, no readings', [message]]);
    assert.match(message, /upper output/);
  });

  it('is no error where another sensor node brings readings', async () => {
    const flow = { sensor: sensor({}, [], ['alert']), other: sensor({ names: {} }, ['alert']), alert: alert({}) };
    assert.equal((await shown(Site.with(flow))).code, undefined);
  });

  it('is yellow while only health messages have come from elsewhere', async () => {
    const site = await Site.with({ alert: alert({}) });
    assert.deepEqual(await shown(site), WAITING);
    const health = (topic) => ({ topic, payload: 'ok', health: { state: 'ok', hint: '' }, sensor: { id: topic } });
    assert.deepEqual(await shown(site.send(health('A'))), {
      fill: 'yellow',
      text: 'health, no readings',
      shape: 'ring',
    });
    assert.deepEqual(await shown(site.send({ topic: 'B', payload: 1 })), { fill: 'green', text: '2 ok' });
    await site.deploy({});
    assert.deepEqual(await shown(site.send(health('A'))), { fill: 'green', text: '2 ok' });
    assert.deepEqual([...site.warnings], []);
  });
});

describe('the warning of probes that reach no alert node', () => {
  it('names five, and counts the rest', () => {
    const warning = (topics) => unreachedWarning([...topics].map((topic) => ({ topic })));
    assert.match(warning('AB'), /^No alert node watches "A", "B": /);
    assert.match(warning('ABCDEFG'), /^No alert node watches "A", "B", "C", "D", "E" and 2 more: /);
  });

  async function warningsOf(flow, fridge = (site) => site.reads(FRIDGE, -18)) {
    const site = await Site.with({ switch: only('Freezer', ['alert']), alert: alert({}), ...flow });
    for (let sweep = 0; sweep < 10; sweep++) await (await fridge(await site.reads(FREEZER, -18))).wait(10);
    return [...site.warnings].filter((text) => text.startsWith('No alert node')).length;
  }

  it('comes for a working probe that a node on the way drops', async () =>
    assert.equal(await warningsOf({ sensor: sensor({ names }, ['switch']) }), 1));

  it('does not come for a probe that the node ignores, or that has given no reading', async () => {
    const behindSwitch = { sensor: sensor({ names }, ['switch']) };
    const ignoring = alert({ onlyListed: true, limits: [{ sensor: 'Freezer' }] });
    assert.equal(await warningsOf({ ...behindSwitch, alert: ignoring }), 0);
    assert.equal(await warningsOf(behindSwitch, (site) => site), 0);
  });

  it('does not come where only the health output leads here', async () =>
    assert.equal(await warningsOf({ sensor: sensor({ names }, [], ['switch']) }), 0));
});

describe('why an alert node watches a probe', () => {
  it('is a direct path, a row or a reading, and otherwise it does not', async () => {
    const between = through((message) => message, ['alert']);
    const limits = [{ sensor: 'Fridge' }];
    const site = await Site.with({ sensor: sensor({ names }, ['between']), between, alert: alert({ limits }) });
    const reasons = () => site.nodes.sensor.source.probes().map(({ ref }) => site.controller.coverage.reasonFor(ref));
    assert.deepEqual(reasons(), ['not-reached', 'listed']);
    await site.reads(FREEZER, -18);
    assert.deepEqual(reasons(), ['heard', 'listed']);
    await site.deploy({ second: sensor({ names }, ['alert']) });
    assert.deepEqual(reasons(), ['direct', 'direct']);
    await (await site.deploy({ second: null })).rewire('sensor', [], []);
    assert.deepEqual(reasons(), ['not-reached', 'not-reached']);
  });
});

describe('what an alert node answers a phone node', () => {
  it('says that an alarm is on its way, until it has been sent', async () => {
    const site = await freezerAlarm();
    const isSending = () => site.controller.alerts()[0].isSending;
    site.card.diskTime = () => site.clock.sleep(50);
    await site.reads(FREEZER, -5);
    assert.deepEqual([site.told, isSending()], [[], true]);
    await site.wait(2);
    assert.deepEqual([site.told, isSending()], [['Freezer high'], false]);
    await site.cutPower();
    assert.equal(isSending(), true);
  });

  it('has the message of an alarm that stands', async () => {
    const site = await (await freezerAlarm()).reads(FREEZER, -5);
    assert.equal(site.controller.alerts()[0].message().payload, site.lastSentence);
  });
});

describe('a command to an alert node', () => {
  it('resets the one topic that it names, or all', async () => {
    const site = await Site.with({ alert: alert({ high: 0 }) });
    for (const topic of 'ABC') await site.send({ topic, payload: 1 });
    assert.deepEqual((await site.send({ reset: true, topic: 'B' })).standing(), ['A high', 'C high']);
    assert.deepEqual((await site.send({ reset: true })).standing(), []);
  });

  it('warns of a name that no probe has, and says what to do', async () => {
    const site = await (await freezerAlarm()).send({ topic: 'Attic', snooze: 60, limits: { high: 1 } });
    const advice = 'does nothing until one is. Set msg.topic to the name of a probe, or leave it empty for all.';
    assert.deepEqual(
      [...site.warnings],
      ['snooze', 'limit'].map((what) => `No probe here is called "Attic", so its ${what} ${advice}`),
    );
  });

  it('is refused for one such name too many', async () => {
    const site = await freezerAlarm();
    const { rules } = site.controller.machine;
    rules.messageLimits = Array.from({ length: MAX_TOPICS }, (_, index) => ({
      sensor: `T${index}`,
      high: { amount: 1 },
    }));
    const [{ code, status, message }] = (await site.send({ topic: 'Attic', limits: { high: 1 } })).problems;
    assert.deepEqual([code, status], ['TOO_MANY_TOPICS', 'too many topics']);
    assert.match(message, /no room for a limit for "Attic"/);
  });
});
