// The thermostat's law at the far end: at modelled plugs behind mosquitto, and at the pins of the real "rpi-gpio out".
const assert = require('node:assert/strict');
const { Mosquitto, whyNoMosquitto } = require('../support/broker');
const { needs } = require('../support/needs');
const { modelledPins, modelledPlugs, whyNoPython } = require('../support/relays');
const { eventually } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const DEPLOYS = ['full', 'flows', 'nodes'];
const THERMOSTAT = 'ds18b20-thermostat';

const node = (id, type, to = [], settings = {}) => ({ id, type, z: 'tab', x: 0, y: 0, wires: [to], ...settings });
const thermostat = (id, to, settings) => node(id, THERMOSTAT, to, { target: 19, coolDelay: 0, ...settings });
const edit = (flows, fits, changes) => flows.map((each) => (fits(each) ? { ...each, ...changes } : each));
/** As the editor deletes nodes: with the wires that lead to them. */
function without(flows, fits) {
  const deleted = flows.filter(fits).map(({ id }) => id);
  const drop = (_key, value) =>
    Array.isArray(value) ? value.filter((each) => !deleted.includes(each.id ?? each)) : value;
  return JSON.parse(JSON.stringify(flows), drop);
}
const isThermostat = ({ type }) => type === THERMOSTAT;
const warningsOf = async (red) => {
  const live = await (await fetch(`${red.url}/thermopanel/live/thermostats`)).json();
  return Object.fromEntries(live.flatMap(({ nodeId, warnings }) => warnings.map((text) => [nodeId, text])));
};

describe('a thermostat before a smart plug', function () {
  this.timeout(180_000);
  needs(whyNoMosquitto);
  const bench = leanWorkbench();

  const WORDS = { onPayload: 'on', offPayload: 'off' };
  const plug = (name, settings) =>
    node(`${name}Plug`, 'mqtt out', [], { broker: 'broker', topic: `shellies/${name}/relay/0/command`, ...settings });
  const subflow = (id, first, last) => ({
    id,
    type: 'subflow',
    name: id,
    in: [{ wires: [{ id: first }] }],
    out: last ? [{ wires: [{ id: last, port: 0 }] }] : [],
  });
  const byTopic = (id, heaterTo, coolerTo) =>
    node(id, 'switch', [], {
      property: 'topic',
      rules: ['heater', 'cooler'].map((v) => ({ t: 'eq', v, vt: 'str' })),
      wires: [heaterTo, coolerTo],
    });
  const change = (id, to, rule) => node(id, 'change', to, { rules: [{ t: 'set', pt: 'msg', tot: 'str', ...rule }] });

  /** By the plug's name. The node of that name takes the temperature. */
  const WAYS = {
    direct: [
      thermostat('direct', ['directPlug'], { onPayload: '{"state": "ON"}', offPayload: '{"state": "OFF"}' }),
      plug('direct', { topic: 'zigbee2mqtt/direct/set', qos: '2' }),
    ],
    junction: [thermostat('junction', ['j'], WORDS), node('j', 'junction', ['junctionPlug']), plug('junction')],
    link: [
      thermostat('link', ['out'], WORDS),
      node('out', 'link out', [], { links: ['in'], wires: [] }),
      node('in', 'link in', ['linkPlug'], { z: 'plugs', links: ['out'] }),
      plug('link', { z: 'plugs', qos: '1' }),
    ],
    subflow: [
      thermostat('subflow', ['instance'], WORDS),
      node('instance', 'subflow:through', ['subflowPlug']),
      subflow('through', 'inner', 'inner'),
      { ...change('inner', [], { p: 'room', to: 'cellar' }), z: 'through' },
      plug('subflow'),
    ],
    inside: [
      node('inside', 'subflow:control'),
      subflow('control', 'enclosed'),
      thermostat('enclosed', ['insidePlug'], { ...WORDS, z: 'control' }),
      plug('inside', { z: 'control' }),
    ],
    // Both outputs share the Switch, and it is the cooler that runs.
    switch: [
      thermostat('switch', [], { ...WORDS, target: 5, wires: [['s'], ['s']] }),
      byTopic('s', [], ['switchPlug']),
      plug('switch'),
    ],
    change: [
      thermostat('change', ['filter']),
      node('filter', 'rbe', ['c'], { func: 'rbe', property: 'payload' }),
      change('c', ['changePlug'], { p: 'topic', to: 'cmnd/change/POWER' }),
      plug('change', { topic: '' }),
    ],
  };
  const NAMES = Object.keys(WAYS);

  async function start(nodes) {
    const broker = bench.own(await Mosquitto.start());
    const plugs = bench.own(await modelledPlugs(broker));
    const flows = [
      ...['tab', 'plugs'].map((id) => ({ id, type: 'tab' })),
      { id: 'broker', type: 'mqtt-broker', broker: '127.0.0.1', port: broker.port, autoConnect: true },
      ...nodes,
    ];
    const userDir = bench.folder();
    return { plugs, flows, userDir, red: await bench.nodeRed({ flows, userDir }) };
  }

  const are = (plugs, names, isOn, when) =>
    assert.deepEqual(
      names.filter((name) => plugs.isOn[name] !== isOn),
      [],
      `not ${isOn ? 'on' : 'off'} ${when}: ${names.filter((name) => plugs.isOn[name] !== isOn)}`,
    );

  /** What is sent before the broker node has connected is lost, and the test does not wait for the repeat. */
  const switchOn = (red, plugs, names) =>
    eventually(async () => {
      for (const id of names.filter((name) => !plugs.isOn[name]))
        for (const payload of [id === 'switch' ? 5 : 19, 10])
          await red.send(id === 'inside' ? 'inside-enclosed' : id, { payload });
      are(plugs, names, true, 'at 10 °C');
    });

  it('switches it off across ordinary nodes, at every kind of deploy and at a stop', async () => {
    const { plugs, flows, userDir, red } = await start(Object.values(WAYS).flat());
    const isPlug = ({ type }) => type === 'mqtt out';
    const editOne = (id, changes) => edit(flows, (each) => each.id === id, changes);
    const edits = {
      'a disabled thermostat': [edit(flows, isThermostat, { d: true })],
      'a deleted thermostat': [without(flows, isThermostat)],
      'a bad setting': [edit(flows, isThermostat, { offPayload: '{' })],
      'a cut wire': [edit(flows, isThermostat, { wires: [[], []] })],
      'a disabled tab': [editOne('tab', { disabled: true })],
      "a tab's new variable": [editOne('tab', { env: [{ name: 'ROOM', value: 'cellar', type: 'str' }] })],
      'a deleted plug node': [without(flows, isPlug)],
      "the plug's disabled tab": [editOne('plugs', { disabled: true }), ['link']],
      "a plug's new topic": [edit(flows, isPlug, { topic: 'shellies/another/relay/0/command' })],
      'an edited broker': [editOne('broker', { autoConnect: false })],
      'a deleted node on the way': [
        without(flows, ({ id }) => ['j', 'in', 'instance', 'inside', 's', 'c'].includes(id)),
        NAMES.filter((name) => name !== 'direct'),
      ],
    };
    for (const type of DEPLOYS)
      for (const [what, [edited, names = NAMES]] of Object.entries(edits)) {
        await switchOn(red, plugs, NAMES);
        await red.deploy(edited, type);
        await eventually(() => are(plugs, names, false, `after a ${type} deploy of ${what}`));
        await red.deploy(flows, type);
      }
    assert.deepEqual(await warningsOf(red), {});

    await switchOn(red, plugs, NAMES);
    await red.deploy(flows, 'reload');
    await eventually(() => are(plugs, NAMES, false, 'after "Restart Flows"'));

    await switchOn(red, plugs, NAMES);
    await red.stop('SIGINT');
    await eventually(() => are(plugs, NAMES, false, 'after a stop'));
    const restarted = await bench.nodeRed({ flows, userDir });
    await switchOn(restarted, plugs, NAMES);
    await restarted.stop('SIGTERM');
    await eventually(() => are(plugs, NAMES, false, 'after a restart and a stop'));
  });

  it('warns of the ways that "off" can\'t cross, and of no way that only shows the state', async () => {
    const pass = (id, to) => node(id, 'function', to, { func: 'return msg;', outputs: 1, name: 'Words' });
    const { plugs, red } = await start([
      ...[thermostat('function', ['f'], WORDS), pass('f', ['functionPlug']), plug('function')],
      thermostat('jsonata', ['e']),
      change('e', ['jsonataPlug'], { p: 'payload', to: 'payload ? "on" : "off"', tot: 'jsonata' }),
      plug('jsonata'),
      ...[thermostat('one', ['s'], WORDS), thermostat('two', ['s'], WORDS), byTopic('s', ['sharedPlug'], [])],
      plug('shared'),
      thermostat('shown', ['g', 'shownPlug'], WORDS),
      ...[pass('g', ['debug']), node('debug', 'debug'), plug('shown')],
    ]);
    const warnings = await warningsOf(red);
    assert.deepEqual(Object.keys(warnings), ['function', 'jsonata', 'one', 'two']);
    assert.match(warnings.function, /^The heater may stay on .* can't cross the function node "Words"/);
    assert.match(warnings.two, /shares a Switch node/);
    await eventually(() => assert.equal(red.logged('warn').length, 4));

    await switchOn(red, plugs, ['function', 'jsonata', 'shown']);
    await red.stop();
    await eventually(() => are(plugs, ['shown'], false, 'after a stop'));
    // The warning is true.
    are(plugs, ['function', 'jsonata'], true, 'after a stop');
  });
});

describe('a thermostat before "rpi-gpio out"', function () {
  this.timeout(180_000);
  needs(whyNoPython);
  const bench = leanWorkbench();

  const pin = (number, level) =>
    node(`pin${number}`, 'rpi-gpio out', [], { pin: `${number}`, bcm: true, set: level !== undefined, level });

  async function start(flows) {
    const userDir = bench.folder();
    const pins = modelledPins(userDir);
    const launch = () => bench.nodeRed({ flows, userDir, env: pins.env });
    const pinsAre = (expected, when) =>
      eventually(() => {
        const now = Object.keys(expected).map((number) => [number, pins.states(number).at(-1)]);
        assert.deepEqual(Object.fromEntries(now), expected, when);
      });
    return { pins, pinsAre, launch, red: await launch() };
  }

  it('leaves a pin with the right first level off, through every kind of deploy, a stop and a restart', async () => {
    const flows = [
      ...[thermostat('plain', ['j']), node('j', 'junction', ['pin17']), pin(17, '0')],
      ...[thermostat('inverted', ['pin27'], { invert: true }), pin(27, '1')],
    ];
    const { pins, pinsAre, launch, red } = await start(flows);
    const [OFF, RELEASED] = [
      { 17: 'low', 27: 'high' },
      { 17: 'released', 27: 'released' },
    ];
    const switchOn = async (running) => {
      for (const id of ['plain', 'inverted']) await running.send(id, { payload: 10 });
      await pinsAre({ 17: 'high', 27: 'low' });
    };
    await pinsAre(OFF);
    const edits = {
      'a disabled thermostat': edit(flows, isThermostat, { d: true }),
      'a deleted thermostat': without(flows, isThermostat),
      'a cut wire': edit(flows, isThermostat, { wires: [[], []] }),
    };
    for (const type of DEPLOYS)
      for (const [what, edited] of Object.entries(edits)) {
        await switchOn(red);
        await red.deploy(edited, type);
        await pinsAre(OFF, `after a ${type} deploy of ${what}`);
        await red.deploy(flows, type);
      }
    await switchOn(red);
    await red.deploy(flows, 'reload');
    await pinsAre(OFF, 'after "Restart Flows"');
    await switchOn(red);
    assert.deepEqual(red.logged('warn'), []);
    await red.stop();
    await pinsAre(RELEASED);
    assert.deepEqual([pins.states(17).at(-2), pins.states(27).at(-2)], ['low', 'high']);

    const restarted = await launch();
    await pinsAre(OFF);
    await switchOn(restarted);
    await restarted.kill();
    await pinsAre(RELEASED);
  });

  it("warns of a heater's or a buzzer's pin that starts on", async () => {
    const flows = [
      ...[thermostat('unset', ['pin17']), pin(17)],
      ...[thermostat('wrong', ['pin27'], { invert: true }), pin(27, '0')],
      ...[node('alert', 'ds18b20-alert', [], { outputs: 2, wires: [[], ['pin22']] }), pin(22)],
    ];
    const { pinsAre, red } = await start(flows);
    const warnings = await warningsOf(red);
    assert.match(warnings.unset, /GPIO 17, has no first level.*tick "Initialise pin state\?" and choose low \(0\)/);
    assert.match(warnings.wrong, /GPIO 27, starts at the level for on.*choose high \(1\)/);
    await eventually(() => assert.equal(red.logLines(/\[warn\].*Initialise pin state\?/).length, 3));
    assert.match(red.log, /The buzzer's pin, GPIO 22, has no first level/);

    // The warnings are true.
    await pinsAre({ 17: 'low', 27: 'high', 22: 'low' });
    await red.deploy(edit(flows, ({ type }) => type.startsWith('ds18b20'), { d: true }));
    await pinsAre({ 17: 'high', 27: 'low', 22: 'high' });
  });
});
