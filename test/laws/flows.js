// Turns a plan, which is what a person has set up, into Node-RED's flows.
const { IDS, PATHS, buildPath, changeNode, filterNode, switchNode } = require('./paths');
const { onOwnTabs } = require('./tabs');

/** The ways from an alert node to the display. `shut` is a Switch that lets nothing through. */
const TO_DISPLAY = ['wire', 'none', 'change', 'shut'];
/** The probes of a sensor node that reads only those that it lists. */
const LISTED_IDS = IDS.slice(0, 2);

/** An alert node is never `isBroken`: with a `mistake`, it runs on without that setting. */
const isRunning = (node) => Boolean(node) && !node.isDisabled && !node.isBroken;
const reachesDisplay = ({ to }) => to === 'wire' || to === 'change';
/** As after "Selection to Subflow": the node keeps its id, and the wires lead to the instance. */
const outerIdOf = (name, alert) => (alert.isInSubflow ? `${name}Box` : name);
const nodeIdOf = (name, alert) => (alert.isInSubflow ? `${name}Box-${name}` : name);
/** The entries of `plan.sensors` or `plan.alerts` that are in the flows. */
const present = (nodes) => Object.entries(nodes).filter(([, node]) => node);

function alertSettings(name, { typed, delay, repeat, row, edits, mistake }) {
  const { high, low, rowHigh, hysteresis, staleSeconds } = { ...typed, ...(mistake && { [mistake]: '7 °C or so' }) };
  return {
    type: 'ds18b20-alert',
    name: `Alert ${name}`,
    info: `edit ${edits}`,
    high,
    low,
    hysteresis,
    staleSeconds,
    delay,
    repeat,
    limits: row ? [{ sensor: row.typedName ?? row.id, high: rowHigh }] : [],
    onlyListed: Boolean(row?.isOnly),
    outputs: 2,
  };
}

function alertNodes(name, alert, parties) {
  const z = PATHS[alert.from].tab;
  const between = { change: changeNode, shut: switchNode('topic', 'eq', 'nobody') }[alert.to];
  const toDisplay = { wire: ['lcd'], none: [] }[alert.to] ?? [`${name}After`];
  const behind = [...toDisplay, ...(alert.isCutFromPhone ? [] : parties.flatMap((party) => party.behindAlert(name)))];
  const wires = [[`${name}Out`, ...(z === 'tab' ? behind : [`${name}LinkOut`])], [`${name}Buzzer`]];
  const nodes = ['In', 'Out', 'Buzzer'].map((tap) => ({ id: name + tap, type: 'tap', z }));
  if (between) nodes.push({ ...between, id: `${name}After`, wires: [['lcd']] });
  if (z !== 'tab') {
    nodes.push({ id: `${name}LinkOut`, type: 'link out', z, links: [`${name}LinkIn`] });
    nodes.push({ id: `${name}LinkIn`, type: 'link in', links: [`${name}LinkOut`], wires: [behind] });
  }
  const place = { id: outerIdOf(name, alert), z, d: Boolean(alert.isDisabled), wires };
  if (!alert.isInSubflow) return [...nodes, { ...alertSettings(name, alert), ...place }];

  const id = name;
  const out = [0, 1].map((port) => ({ wires: [{ id, port }] }));
  const subflow = { id: `${name}Subflow`, type: 'subflow', in: [{ wires: [{ id }] }], out };
  const inner = { ...alertSettings(name, alert), id, z: subflow.id, wires: [[], []] };
  return [...nodes, subflow, inner, { ...place, type: `subflow:${subflow.id}` }];
}

/** `followers` are the nodes behind sensor nodes, each as `{id, from, sensors}` with its path's first hops. */
function sensorNode(id, sensor, plan, followers) {
  const wired = followers.filter(({ sensors }) => sensors.includes(id));
  const rowIds = sensor.onlyListed ? LISTED_IDS : Object.keys(plan.names);
  const toDisplay = { wire: ['lcd'], filter: ['lcdFilter'], none: [] }[id === 'in' ? plan.display.from : 'none'];
  const takesSweeps = wired.every(({ from }) => PATHS[from].takesSweeps) && plan.display.from !== 'filter';
  return {
    id,
    type: 'ds18b20-in',
    d: sensor.isDisabled,
    sensors: rowIds.map((probeId) => ({ id: probeId, name: plan.names[probeId] ?? '' })),
    onlyListed: sensor.onlyListed,
    unit: plan.unit,
    emit: takesSweeps ? plan.emit : 'each',
    interval: sensor.isBroken ? 'often' : sensor.interval,
    source: plan.isSimulated ? 'simulated' : 'hardware',
    wires: [
      [...wired.flatMap(({ firstHops }) => firstHops), ...toDisplay],
      wired.filter(({ from }) => PATHS[from].hasHealthWire).map((follower) => follower.id),
    ],
  };
}

function flowsOf(plan, parties) {
  const alerts = present(plan.alerts);
  const followers = [
    ...alerts.map(([name, alert]) => ({
      name,
      id: outerIdOf(name, alert),
      from: alert.from,
      sensors: alert.isCut ? [] : alert.sensors,
    })),
    ...parties.flatMap((party) => party.behindSensors()),
  ].map(({ name, id = name, from, sensors }) => ({ id, from, sensors, ...buildPath(from, name, [id, `${name}In`]) }));
  const nodes = [
    ...present(plan.sensors).map(([id, sensor]) => sensorNode(id, sensor, plan, followers)),
    ...followers.flatMap((follower) => follower.nodes),
    ...alerts.flatMap(([name, alert]) => alertNodes(name, alert, parties)),
    ...parties.flatMap((party) => party.nodes()),
    { ...filterNode, id: 'lcdFilter', wires: [['lcd']] },
    { id: 'lcd', type: 'lcd1602-out', display: 'display', name: `edit ${plan.display.edits}` },
  ];
  const flows = [
    { id: 'tab', type: 'tab' },
    { id: 'tab2', type: 'tab' },
    {
      id: 'display',
      type: 'lcd1602-display',
      source: 'simulated',
      size: '20x4',
      pageSeconds: 2,
      refreshSeconds: 0,
      onClose: plan.display.onClose,
    },
    ...nodes.map((node) => (node.type === 'subflow' ? node : { z: 'tab', x: 0, y: 0, wires: [], ...node })),
  ];
  return onOwnTabs(
    flows,
    plan.onOwnTabs.map((id) => (plan.alerts[id] ? outerIdOf(id, plan.alerts[id]) : id)),
  );
}

module.exports = { LISTED_IDS, TO_DISPLAY, flowsOf, isRunning, nodeIdOf, present, reachesDisplay };
