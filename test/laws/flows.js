// From a plan, which is what a person has set up, to Node-RED's flows.
const IDS = ['28-00000000000a', '28-00000000000b', '28-00000000000c'];

/** `split` is a Switch node that gives the first probe to alert `a`, and the others to `b`. */
const TO_ALERT = ['both', 'readings', 'link', 'change', 'split'];
const TO_DISPLAY = ['wire', 'none', 'change', 'shut'];

const getsReadings = (name, { from }, id) => from !== 'split' || (name === 'a') === (id === IDS[0]);
const reachesDisplay = ({ to }) => to === 'wire' || to === 'change';

const change = (id, target) => ({
  id,
  type: 'change',
  rules: [{ t: 'set', p: 'site', pt: 'msg', to: 'home', tot: 'str' }],
  wires: [[target]],
});
const switchOn = (id, property, t, v, target) => ({
  id,
  type: 'switch',
  property,
  propertyType: 'msg',
  rules: [{ t, v, vt: 'str' }],
  checkall: 'true',
  outputs: 1,
  wires: [[target]],
});

function alertNodes(name, alert) {
  const { from, to, high, delay, edits, isBroken, isDisabled, isInSubflow } = alert;
  const [before, after] = [`${name}Before`, `${name}After`];
  const settings = { type: 'ds18b20-alert', name: `edit ${edits}`, high: isBroken ? 'cold' : high, delay };
  const place = { id: name, d: isDisabled, wires: [[`${name}Mail`, ...({ wire: ['lcd'], none: [] }[to] ?? [after])]] };
  const subflow = {
    id: `${name}Subflow`,
    type: 'subflow',
    z: undefined,
    in: [{ wires: [{ id: `${name}Inner` }] }],
    out: [{ wires: [{ id: `${name}Inner`, port: 0 }] }],
  };
  return [
    ...(isInSubflow
      ? [
          subflow,
          { ...settings, id: `${name}Inner`, z: subflow.id, wires: [[]] },
          { ...place, type: `subflow:${subflow.id}` },
        ]
      : [{ ...settings, ...place }]),
    { id: `${name}Mail`, type: 'mail' },
    ...({
      link: [
        { id: before, type: 'link out', links: [`${name}Link`] },
        { id: `${name}Link`, type: 'link in', links: [before], wires: [[name]] },
      ],
      change: [change(before, name)],
      split: [switchOn(before, 'sensor.id', name === 'a' ? 'eq' : 'neq', IDS[0], name)],
    }[from] ?? []),
    ...({ change: [change(after, 'lcd')], shut: [switchOn(after, 'topic', 'eq', 'nobody', 'lcd')] }[to] ?? []),
  ];
}

function flowsOf({ sensor, alerts, display }) {
  const present = Object.entries(alerts).filter(([, alert]) => alert);
  const firstHops = present.map(([name, { from }]) =>
    from === 'both' || from === 'readings' ? name : `${name}Before`,
  );
  const nodes = [
    {
      id: 'in',
      type: 'ds18b20-in',
      d: sensor.isDisabled,
      sensors: Object.entries(sensor.names).map(([id, name]) => ({ id, name })),
      unit: sensor.unit,
      emit: sensor.emit,
      interval: sensor.isBroken ? 'often' : 10,
      source: sensor.isSimulated ? 'simulated' : 'hardware',
      wires: [
        [...firstHops, ...(display.getsReadings ? ['lcd'] : [])],
        present.flatMap(([name, { from }]) => (from === 'both' ? name : [])),
      ],
    },
    ...present.flatMap(([name, alert]) => alertNodes(name, alert)),
    { id: 'lcd', type: 'lcd1602-out', display: 'display', name: `edit ${display.edits}` },
  ];
  return [
    { id: 'tab', type: 'tab' },
    {
      id: 'display',
      type: 'lcd1602-display',
      source: 'simulated',
      size: '20x4',
      pageSeconds: 2,
      refreshSeconds: 0,
      onClose: display.onClose,
    },
    ...nodes.map((node) => (node.type === 'subflow' ? node : { z: 'tab', x: 0, y: 0, wires: [], ...node })),
  ];
}

const nodeIdOf = (name, alert) => (alert.isInSubflow ? `${name}-${name}Inner` : name);

module.exports = { IDS, TO_ALERT, TO_DISPLAY, flowsOf, nodeIdOf, getsReadings, reachesDisplay };
