// A probe behind a Function node that changes its readings, and a node that then drops some of them.
const assert = require('node:assert/strict');
const { FREEZER, FRIDGE, Site, alert, sensor, through } = require('../support/site');
const { thermostat } = require('./followers');

const adds = (amount) => (message) => ({ ...message, payload: message.payload + amount });
const stripped = ({ topic, payload }) => ({ topic, payload });

/** `change`, and then a Filter node that passes a value only if it differs by more than `deadband`. */
function filtered(change, deadband = 0) {
  let last = Infinity;
  return through(
    (message) => {
      const changed = change(message);
      if (Math.abs(changed.payload - last) <= deadband) return undefined;
      last = changed.payload;
      return changed;
    },
    ['alert'],
    `${change} ${change({ payload: 0 }).payload}`,
  );
}

const behind = (flow) => Site.with({ sensor: sensor({}, ['flow']), flow, alert: alert({ high: -15 }) });

describe('a probe at -12 °C under a limit of -15, behind a Function node that subtracts 5 and a Filter node', () => {
  for (const [what, change] of [
    ['keeps', adds(-5)],
    ['drops', (message) => stripped(adds(-5)(message))],
  ]) {
    it(`raises nothing where the Function ${what} msg.sensor, also after the alert node alone has restarted`, async () => {
      const site = await behind(filtered(change));
      await site.keepsReading(FREEZER, -12, 120);
      await (await site.deploy({ alert: site.flow.alert })).keepsReading(FREEZER, -12, 120);
      assert.deepEqual([site.told, site.controller.alerts()[0].value], [[], -17]);
    });
  }

  it('is raised at the value that the flow would have sent, where the Filter hides a change', async () => {
    const site = await behind(filtered(adds(-5), 10));
    for (const celsius of [-12, -11, -9]) await site.keepsReading(FREEZER, celsius, 60);
    assert.deepEqual([site.told, site.mail[0].alert.value], [['Freezer high'], -14]);
  });

  it('follows an edit of the amount', async () => {
    const site = await behind(filtered(adds(-5)));
    await site.keepsReading(FREEZER, -12, 60);
    await (await site.deploy({ flow: filtered(adds(-10)) })).keepsReading(FREEZER, -12, 120);
    assert.deepEqual([site.told, site.controller.alerts()[0].value], [[], -22]);
  });

  it('is judged by its own value once an edit has stopped its readings', async () => {
    const site = await Site.with({
      sensor: sensor({}, ['flow']),
      flow: filtered(adds(-5)),
      alert: alert({ limits: [{ sensor: 'Freezer', high: -15 }] }),
    });
    await site.keepsReading(FREEZER, -12, 60);
    await (await site.deploy({ flow: through(() => undefined, ['alert']) })).keepsReading(FREEZER, -12, 60);
    assert.deepEqual(site.told, ['Freezer high']);
  });
});

describe('a flow that sticks at a cold value', () => {
  it('hides no alarm once it falls silent, as it has not added one amount to every reading', async () => {
    let count = 0;
    const site = await behind(through((message) => count++ < 4 && { ...message, payload: -20 }, ['alert']));
    await site.reads(FREEZER, -18);
    await (await site.wait(10)).keepsReading(FREEZER, -5, 90);
    assert.deepEqual(site.told, ['Freezer high']);
  });
});

describe('a thermostat whose Sensor is a topic that a Function node sets, with msg.sensor still there', () => {
  const names = { [FREEZER]: 'Roof', [FRIDGE]: 'Tank' };
  function solar(calculate, target) {
    const latest = {};
    const flow = through(
      (message) => {
        latest[message.topic] = message.payload;
        return 'Roof' in latest && 'Tank' in latest && { ...message, topic: 'Gain', payload: calculate(latest) };
      },
      ['pump'],
    );
    return Site.with({ sensor: sensor({ names }, ['flow']), flow, pump: thermostat({ sensor: 'Gain', target }) });
  }
  const doing = ({ nodes: { pump } }) => [pump.view.probe, pump.view.value, pump.view.state];

  it('follows a difference, whichever probe the message came from', async () => {
    const site = await solar(({ Roof, Tank }) => Roof - Tank, 5);
    assert.deepEqual(doing(await (await site.reads(FREEZER, 70)).reads(FRIDGE, 58)), ['Gain', 12, 'cooling']);
    assert.deepEqual(doing(await site.reads(FREEZER, 63)), ['Gain', 5, 'idle']);
  });

  it('follows a mean, and is off while either probe is faulty', async () => {
    const site = await solar(({ Roof, Tank }) => (Roof + Tank) / 2, 19);
    assert.deepEqual(doing(await (await site.reads(FREEZER, 10)).reads(FRIDGE, 20)), ['Gain', 15, 'heating']);
    await (await site.fails(FREEZER)).reads(FRIDGE, 20);
    assert.deepEqual([site.nodes.pump.view.heater, site.nodes.pump.problem.code], [false, 'SENSOR_FAULT']);
  });

  it('takes no late number that was worked out from a probe that is forgotten since', async () => {
    const site = await (await (await solar(({ Roof }) => Roof, 19)).reads(FREEZER, 19)).reads(FRIDGE, 19);
    const late = { ...site.nodes.sensor.source.reads(FREEZER, 5), topic: 'Gain' };
    site.nodes.sensor.source.forget(FREEZER);
    assert.deepEqual(doing(await (await site.wait(1)).send(late, 'pump')), ['Gain', 19, 'idle']);
  });
});
