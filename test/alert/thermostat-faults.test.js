// A thermostat's own fault is an alarm of every alert node that is wired to the same probes.
const assert = require('node:assert/strict');
const stored = require('../fixtures/alerts-3-node-faults.json');
const { FREEZER, FRIDGE, Site, alert, display, sensor, through } = require('../support/site');

const CHOOSE = { text: 'Choose a sensor.' };

/** Says whatever is in `facts`. */
const thermostat = (facts) => ({
  role: 'ours',
  wires: [],
  start: (id, { registry }) => ({ receive() {}, close: registry.addThermostat(id, facts) }),
});

describe("a thermostat's fault", () => {
  let site, facts;
  beforeEach(async () => {
    facts = { name: 'Brew', isStarting: false };
    site = await Site.with({
      sensor: sensor({ interval: 0 }, ['alert', 'heat']),
      cellar: sensor({ interval: 0, names: { [FRIDGE]: 'Fridge' } }, ['other']),
      alert: alert({ high: 30 }),
      other: alert({ high: 30 }),
      heat: thermostat(facts),
    });
    await site.reads(FREEZER, 20);
  });

  function becomes(change, seconds) {
    Object.assign(facts, change);
    site.registry.changed();
    return site.wait(seconds);
  }

  it('is raised under its name with no wire, and not by the alert node of other probes', async () => {
    await becomes({ fault: CHOOSE }, 6);
    assert.deepEqual([site.lastSentence, site.told], ['Brew has a fault. Choose a sensor.', ['Brew fault']]);
    assert.deepEqual([site.mail[0].alert.subject, site.buzzer.at(-1)], ['thermostat', true]);
    assert.deepEqual([site.standing('other'), site.nodes.alert.shown.name], [[], 'Brew']);
    await becomes({ fault: undefined }, 1);
    assert.deepEqual([site.lastSentence, site.buzzer.at(-1)], ['Brew has no fault any more', false]);
  });

  it('is raised by an alert node whose own sensor node reads the same probe', async () => {
    await site.deploy({ cellar: sensor({ interval: 0 }, ['other']) });
    await site.reads(FREEZER, 20, { by: 'cellar' });
    assert.deepEqual((await becomes({ fault: CHOOSE }, 6)).told, ['Brew fault', 'Brew fault']);
  });

  it('is raised by every alert node once its wire is cut', async () => {
    await site.rewire('sensor', ['alert'], []);
    assert.deepEqual((await becomes({ fault: CHOOSE }, 6)).standing('other'), ['Brew fault']);
  });

  it("waits for the node's delay, and a short one raises nothing", async () => {
    await becomes({ fault: CHOOSE }, 4);
    await becomes({ fault: undefined }, 10);
    await site.deploy({ alert: alert({ delay: 60 }) });
    assert.deepEqual((await becomes({ fault: CHOOSE }, 58)).told, []);
    assert.deepEqual((await site.wait(4)).told, ['Brew fault']);
  });

  it('is one alarm, not two, where the probe itself is faulty', async () => {
    await site.fails(FREEZER);
    const probe = site.nodes.sensor.source.probe(FREEZER).ref;
    await becomes({ fault: { text: 'Its probe is faulty.', probe } }, 600);
    await site.reads(FREEZER, 20);
    assert.deepEqual((await becomes({ fault: undefined }, 60)).told, ['Freezer fault', 'Freezer ok']);
  });

  it('stands in for a faulty probe that every alert node ignores', async () => {
    await site.deploy({ alert: alert({ limits: [{ sensor: 'Attic' }], onlyListed: true, staleSeconds: 0 }) });
    await site.fails(FREEZER);
    const probe = site.nodes.sensor.source.probe(FREEZER).ref;
    assert.deepEqual((await becomes({ fault: { text: 'Its probe is faulty.', probe } }, 25)).told, ['Brew fault']);
  });

  it('gets no all-clear while the thermostat starts, and is not said again', async () => {
    await becomes({ fault: CHOOSE }, 6);
    Object.assign(facts, { fault: undefined, isStarting: true });
    await (await site.restart()).wait(60);
    assert.deepEqual((await becomes({ fault: CHOOSE, isStarting: false }, 60)).told, ['Brew fault']);
  });

  it('is withdrawn with no all-clear when the thermostat is deleted', async () => {
    await becomes({ fault: CHOOSE }, 6);
    await (await site.deploy({ heat: null })).wait(10);
    assert.deepEqual([site.told, site.standing(), site.buzzer.at(-1)], [['Brew fault'], ['Freezer ok'], false]);
  });

  it('stays one alarm when the thermostat gets a new id', async () => {
    await becomes({ fault: CHOOSE }, 6);
    site.registry.noteNewId('heat', 'moved');
    site.flow.sensor = { ...site.flow.sensor, wires: [['alert', 'moved'], []] };
    await (await site.deploy({ heat: null, moved: thermostat(facts) })).wait(60);
    await becomes({ fault: undefined }, 1);
    assert.deepEqual([site.told, site.mail[1].alertId], [['Brew fault', 'Brew ok'], site.mail[0].alertId]);
  });

  it('that comes and goes within a snooze sends nothing', async () => {
    await site.send({ snooze: 600 });
    await becomes({ fault: CHOOSE }, 60);
    assert.deepEqual((await becomes({ fault: undefined }, 600)).told, []);
  });
});

describe("the nodes' faults that release 1.3 has stored", () => {
  it('stand at the next start, on the display behind a Change node too, and are not said again', async () => {
    const site = new Site();
    site.card.put('alert.json', JSON.stringify(stored));
    await site.start({
      sensor: sensor({ interval: 0 }, ['alert', 'heat']),
      alert: alert({ name: 'Cellar', high: 'warm' }, ['mail', 'change']),
      change: through((message) => message, ['lcd'], 'unchanged'),
      lcd: display(),
      heat: thermostat({ name: 'Brew', isStarting: true }),
    });
    await site.wait(10);
    assert.deepEqual([site.standing().slice(-2), site.told], [['Cellar fault', 'Brew fault'], []]);
    assert.equal(site.nodes.lcd.board.content.alerts.size, 2);
  });
});
