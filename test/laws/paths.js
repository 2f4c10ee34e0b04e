// The ordinary nodes that people put between a sensor node and the node that follows its probes.
const IDS = ['28-00000000000a', '28-00000000000b', '28-00000000000c'];

const changeNode = { type: 'change', rules: [{ t: 'set', p: 'site', pt: 'msg', to: 'home', tot: 'str' }] };
const filterNode = { type: 'rbe', func: 'rbe', property: 'payload', topi: 'topic', septopics: true };
const functionNode = (func) => ({ type: 'function', func, outputs: 1 });
const switchNode = (property, t, v) => ({
  type: 'switch',
  property,
  propertyType: 'msg',
  rules: [{ t, v, vt: 'str' }],
  checkall: 'true',
  outputs: 1,
});

const TO_FAHRENHEIT = "if (msg.sensor.unit === 'C') msg.payload = Math.round(msg.payload * 18 + 320) / 10; return msg;";
/** Modelled probes jump as no real one can, and an average across such a jump would mean nothing. */
const AVERAGE = `
  const key = msg.sensor.id + msg.sensor.unit + msg.sensor.simulated;
  const last = context.get(key) ?? msg.payload;
  context.set(key, msg.payload);
  if (Math.abs(last - msg.payload) < 3.5) msg.payload = (last + msg.payload) / 2;
  return msg;`;

/** The Switch gives the first probe to the node called `a`, and the others to any other node. */
const split = {
  nodes: (name) => [switchNode('sensor.id', name === 'a' ? 'eq' : 'neq', IDS[0])],
  passes: (name, id) => (name === 'a') === (id === IDS[0]),
};
const strip = { nodes: () => [functionNode('return { topic: msg.topic, payload: msg.payload };')], limits: 'bare' };

/**
 * Each path, with what a person who built it would know about it:
 * - `isDirect`: it has nothing but wires. `hasHealthWire`: output 2 is wired straight to the node as well.
 * - `passes`: which probes it lets through. `drops`: it lets only some of their readings through.
 * - `lagMs`: how late a reading arrives. `errorCelsius`: how far from the measurement it may be.
 * - `limits`: limits behind it are typed `bare` or `withUnit`. `takesSweeps`: it works on a whole sweep's message.
 */
const PATHS = Object.fromEntries(
  Object.entries({
    wire: { isDirect: true, takesSweeps: true },
    bothWires: { isDirect: true, takesSweeps: true, hasHealthWire: true },
    junction: { isDirect: true, takesSweeps: true, nodes: () => [{ type: 'junction' }] },
    secondTab: { isDirect: true, takesSweeps: true, tab: 'tab2' },
    change: { takesSweeps: true, nodes: () => [changeNode] },
    split,
    splitBesideHealth: { ...split, hasHealthWire: true },
    strip,
    stripBesideHealth: { ...strip, hasHealthWire: true },
    filter: { drops: true, nodes: () => [filterNode] },
    rateLimit: {
      drops: true,
      nodes: () => [{ type: 'delay', pauseType: 'rate', rate: 1, nbRateUnits: 19, rateUnits: 'second', drop: true }],
    },
    delay: {
      lagMs: 12_000,
      takesSweeps: true,
      limits: 'withUnit',
      nodes: () => [{ type: 'delay', pauseType: 'delay', timeout: 12, timeoutUnits: 'seconds' }],
    },
    fahrenheit: { limits: 'withUnit', errorCelsius: 0.03, nodes: () => [functionNode(TO_FAHRENHEIT)] },
    averageInFahrenheit: {
      limits: 'withUnit',
      errorCelsius: 1.8,
      nodes: () => [functionNode(AVERAGE), functionNode(TO_FAHRENHEIT)],
    },
    text: {
      errorCelsius: 0.06,
      limits: 'withUnit',
      nodes: () => [functionNode("msg.payload = msg.payload.toFixed(1) + ' °' + msg.sensor.unit; return msg;")],
    },
  }).map(([name, path]) => [
    name,
    { nodes: () => [], passes: () => true, lagMs: 0, errorCelsius: 0.001, tab: 'tab', ...path },
  ]),
);

/** The nodes of a path that leads to `targets`, and the ids that a sensor node's upper output is wired to. */
function buildPath(pathName, name, targets) {
  const path = PATHS[pathName];
  const idOf = (index) => `${name}_${pathName}${index}`;
  if (path.tab !== 'tab') {
    const linkOut = { id: idOf(0), type: 'link out', links: [idOf(1)] };
    const linkIn = { id: idOf(1), type: 'link in', z: path.tab, links: [idOf(0)], wires: [targets] };
    return { nodes: [linkOut, linkIn], firstHops: [idOf(0)] };
  }
  const nodes = path.nodes(name).map((node, index, all) => ({
    ...node,
    id: idOf(index),
    wires: [index < all.length - 1 ? [idOf(index + 1)] : targets],
  }));
  return { nodes, firstHops: nodes.length > 0 ? [idOf(0)] : targets };
}

module.exports = { IDS, PATHS, buildPath, changeNode, filterNode, switchNode };
