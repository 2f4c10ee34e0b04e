// One table of scenarios for the four nodes that follow probes. Each must end up with the same name, value and unit.
const assert = require('node:assert/strict');
const { FREEZER, SPARE, Site, alert, display, sensor, through } = require('../support/site');
const { thermostat, toMqtt } = require('./followers');

const spell = (name, value, unit) => `${name} ${value === null ? '--' : `${value} ${unit}`}`;

/** Each node, and what it holds for true. `--` is a probe that it knows and has no value of. */
const FOLLOWERS = {
  'an alert node': {
    make: () => alert({ high: '50 °C' }),
    holds: ({ controller }) =>
      controller.alerts().map(({ ref, value, state }) => spell(ref.topic, state === 'ok' ? value : null, ref.unit)),
  },
  'a display': {
    make: () => display(),
    holds: ({ board }) => board.content.readings.all().map(({ ref, value }) => spell(ref.topic, value, ref.unit)),
  },
  'a thermostat': {
    make: () => thermostat({ sensor: 'Freezer' }),
    holds: ({ view, problem }) =>
      problem?.code === 'UNKNOWN_SENSOR' ? [] : [spell(view.probe, view.value, view.unit)],
  },
  'an MQTT sender': {
    make: () => toMqtt(),
    holds: ({ sender, retained }) =>
      sender.published.present.map(({ ref, state }) => {
        const value = state === 'ok' ? retained[`thermopanel/pi1/${ref.topic}/temperature`] : null;
        return spell(ref.topic, value ?? null, ref.unit);
      }),
  },
};

const named = (names, more) => ({ sensor: sensor({ names, ...more }, ['flow'], ['flow']) });
const inF = (message) => ({ ...message, payload: message.payload * 1.8 + 32 });

/** The probe is measured a second later, and the flow holds the message back. */
const held = async (site, celsius) => (await site.wait(1)).nodes.sensor.source.reads(FREEZER, celsius);
const arrives = (site, message) => site.send(message, 'node');

/** Each begins after a reading of -21 °C. */
const SCENARIOS = [
  ['takes a reading', ['Freezer -20 C'], (site) => site.reads(FREEZER, -20)],
  [
    'keeps the newer of two readings that arrive in reverse order',
    ['Freezer -18.5 C'],
    async (site) => {
      const [first, second] = [await held(site, -20), await held(site, -18.5)];
      await arrives(await arrives(site, second), first);
    },
  ],
  [
    'takes no reading of a probe that has failed since',
    ['Freezer --'],
    async (site) => {
      const reading = await held(site, -20);
      await arrives(await site.fails(FREEZER), reading);
    },
  ],
  [
    'takes no reading from before a fault, once the probe is back',
    ['Freezer -17 C'],
    async (site) => {
      const before = await held(site, -20);
      await (await site.wait(1)).fails(FREEZER);
      await arrives(await site.reads(FREEZER, -17), before);
    },
  ],
  [
    'takes no fault of a probe that has recovered since',
    ['Freezer -17 C'],
    async (site) => {
      const fault = site.nodes.sensor.source.fails(FREEZER, 'missing');
      await arrives(await (await site.wait(1)).reads(FREEZER, -17), fault);
    },
  ],
  [
    'finds the unit of a reading that a flow has converted',
    ['Freezer -4 F'],
    async (site) => arrives(await site.deploy({}), inF(await held(site, -20))),
  ],
  [
    'keeps the unit of an average that lags so far that it seems to be in another',
    ['Freezer 31 C'],
    async (site) => {
      await arrives(site, await held(site, 40));
      await arrives(site, { ...(await held(site, 0)), payload: 31 });
    },
  ],
  [
    'follows a rename',
    ['Chest -20 C'],
    async (site) => (await site.deploy(named({ [FREEZER]: 'Chest' }))).reads(FREEZER, -20),
  ],
  [
    'follows a rename that is made while Node-RED is stopped',
    ['Chest -20 C'],
    async (site) => (await site.restart(named({ [FREEZER]: 'Chest' }))).reads(FREEZER, -20),
  ],
  [
    'gives the new name to a reading from before a rename',
    ['Chest -20 C'],
    async (site) => {
      const reading = await held(site, -20);
      await site.deploy(named({ [FREEZER]: 'Chest' }));
      await held(site, -19);
      await arrives(site, reading);
    },
  ],
  [
    'follows a replacement that has another name, and takes no late reading of the old probe',
    ['Chest -17 C'],
    async (site) => {
      const late = await held(site, -20);
      site.forgotten.add(FREEZER);
      await site.deploy(named({ [SPARE]: 'Chest' }, { replaces: { [SPARE]: FREEZER } }));
      await arrives(await site.reads(SPARE, -17), late);
    },
  ],
  [
    'drops a probe that is forgotten, and a late reading does not bring it back',
    [],
    async (site) => {
      const late = await held(site, -20);
      site.nodes.sensor.source.forget(FREEZER);
      await arrives(await site.wait(1), late);
    },
  ],
];

for (const [follower, { make, holds }] of Object.entries(FOLLOWERS)) {
  describe(`through the probe feed, ${follower}`, () => {
    for (const [what, expected, play] of SCENARIOS) {
      it(what, async () => {
        const flow = through((message) => message, ['node']);
        const site = await Site.storingNames({ ...named({ [FREEZER]: 'Freezer' }), flow, node: make() });
        await (await site.wait(5)).reads(FREEZER, -21);
        await play(await site.wait(1));
        await site.wait(0.5);
        assert.deepEqual(holds(site.nodes.node), expected);
      });
    }
  });
}
