// An alert node always runs: it goes on without a setting that it can't understand, and raises a fault that names it.
const assert = require('node:assert/strict');
const lib = require('../support/lib');
const { FREEZER, FRIDGE, Site, alert, display, sensor, through } = require('../support/site');

const { parseAlertSettings } = lib('alert/settings');
const { understoodSettings } = lib('alert/understood-settings');

describe('the settings that an alert node runs with', () => {
  const row = (more) => ({ sensor: 'Fridge', ...more });
  const none = { high: 'none', low: 'none' };
  for (const [typed, runsAs, ...named] of [
    [{ high: -15, low: -25, delay: '5 min', limits: [row({ high: 8 })] }, undefined],
    [{ high: 'cold', low: -25 }, { low: -25 }, /"high" takes .* not "cold"/],
    [{ high: '${LIMIT}' }, {}, /"high" is \$\{LIMIT\}, but/],
    [{ high: -25, low: -15, delay: 5 }, { delay: 5 }, /"low" \(-15\) is above "high"/],
    [{ high: 1, delay: 'soon', repeat: -1, hysteresis: 'x' }, { high: 1 }, /"hysteresis"/, /"delay"/, /"repeat"/],
    [{ high: 1, staleSeconds: 'x', onlyListed: 'maybe' }, { high: 1 }, /"staleSeconds"/, /"onlyListed"/],
    [{ high: 1, onlyListed: true }, { high: 1 }, /"onlyListed" is on, but no sensor/],
    [{ high: 1, limits: 'Fridge' }, { high: 1 }, /"limits" takes a list/],
    [{ limits: JSON.stringify([row({ high: 8 })]) }, undefined],
    [
      { high: -15, limits: [row({ high: '7 °C or so', low: 1, delay: 'x' })] },
      { high: -15, limits: [row({ high: 'none', low: 1 })] },
      /"limits, row 1, high" takes .* That row is for "Fridge"/,
      /"limits, row 1, delay"/,
    ],
    [{ limits: [row({ high: 1, low: 8 })] }, { limits: [row(none)] }, /"limits, row 1, low" \(8\) is above/],
    [{ limits: [null, { high: 1 }, row()] }, { limits: [row()] }, /row 1, sensor/, /row 2, sensor/],
    [{ limits: [row({ high: 8 }), { sensor: 'fridge' }] }, { limits: [row({ high: 8 })] }, /in rows 1 and 2/],
  ])
    it(`for ${JSON.stringify(typed)} are ${JSON.stringify(runsAs) ?? 'the same'}`, () => {
      const { settings, problems } = understoodSettings(typed);
      assert.deepEqual(settings, parseAlertSettings(runsAs ?? typed));
      assert.equal(problems.length, named.length);
      named.forEach((pattern, index) => assert.match(problems[index].message, pattern));
    });
});

describe("an alert node with a limit that it can't understand", () => {
  const withFridge = (high, more) =>
    alert({ name: 'Kitchen', high: -15, limits: [{ sensor: 'Fridge', high }], ...more }, ['mail', 'lcd']);
  let site;
  beforeEach(async () => {
    const probes = sensor({ names: { [FREEZER]: 'Freezer', [FRIDGE]: 'Fridge' }, interval: 0 }, ['alert']);
    site = await Site.with({ sensor: probes, alert: withFridge('7 °C or so', { staleSeconds: 0 }), lcd: display() });
    await site.wait(1);
  });

  it('raises a fault that names the setting, on both outputs and the display, and is red', () => {
    assert.deepEqual([site.told, site.buzzer.at(-1), site.glass[0]], [['Kitchen fault'], true, 'Kitchen']);
    assert.match(site.lastSentence, /^Kitchen has a setting that it can't .*row 1, high.*"7 °C or so".*"Fridge"/);
    assert.deepEqual([site.mail[0].alert.subject, site.mail[0].sensor], ['settings', undefined]);
    assert.equal(site.nodes.alert.shown.code, 'BAD_SETTING');
  });

  it("goes on watching the freezer, and does not judge the fridge by the freezer's limit", async () => {
    await site.reads(FRIDGE, 4);
    await site.reads(FREEZER, 5);
    assert.deepEqual(site.told, ['Kitchen fault', 'Freezer high']);
    assert.equal(site.nodes.alert.shown.code, 'BAD_SETTING');
  });

  it('says it once through deploys and restarts, and again after a power cut', async () => {
    await (await site.deploy()).restart();
    assert.deepEqual((await site.wait(1)).told, ['Kitchen fault']);
    await site.cutPower();
    assert.deepEqual((await site.wait(1)).told, ['Kitchen fault', 'Kitchen fault again']);
  });

  it('stays on a display behind a Change node through a deploy and a restart', async () => {
    const kitchen = alert({ name: 'Kitchen', high: '7 °C or so', staleSeconds: 0 }, ['change']);
    await site.deploy({ alert: kitchen, change: through((message) => message, ['lcd']) });
    for (const step of [() => site.deploy(), () => site.restart()])
      assert.equal((await (await step()).wait(1)).glass[0], 'Kitchen');
  });

  it('tells of another mistake as a new one', async () => {
    await (await site.deploy({ alert: withFridge('seven') })).wait(1);
    assert.match(site.lastSentence, /"seven"/);
    assert.ok(site.mail[1].alert.since > site.mail[0].alert.since);
  });

  it('ends the fault once the setting is mended, also across a power cut just after', async () => {
    await (await site.deploy({ alert: withFridge(7, { staleSeconds: 0 }) })).wait(1);
    assert.deepEqual([site.lastSentence, site.buzzer.at(-1)], ['Kitchen has no wrong setting any more', false]);
    assert.notEqual(site.glass[0], 'Kitchen');
    await (await site.cutPower()).wait(10);
    await (await site.cutPower()).wait(10);
    assert.deepEqual(site.told, ['Kitchen fault', 'Kitchen ok', 'Kitchen ok']);
  });

  it('reminds of it in time, though a deploy and a restart come between', async () => {
    await (await site.deploy({ alert: withFridge('7 °C or so', { repeat: 60, staleSeconds: 0 }) })).wait(25);
    await (await site.deploy()).wait(25);
    await (await site.restart()).wait(15);
    assert.equal(site.mail.filter(({ alert }) => alert.reminder).length, 1);
  });

  it('reminds of it, but not during a snooze, at whose end it is said again', async () => {
    await (await site.deploy({ alert: withFridge('7 °C or so', { repeat: 60, staleSeconds: 0 }) })).wait(125);
    assert.deepEqual(
      site.mail.map(({ alert }) => alert.reminder),
      [undefined, true, true],
    );
    await (await site.send({ snooze: 600 })).wait(590);
    assert.deepEqual([site.mail.length, site.buzzer.at(-1)], [3, false]);
    assert.deepEqual((await site.wait(20)).told.slice(3), ['Kitchen fault again']);
  });
});
