const fs = require('node:fs');
const path = require('node:path');
const { ROOT } = require('./node-red');

const FOLDER = path.join(ROOT, 'examples');
const RELEASED = path.join(ROOT, 'test', 'fixtures', 'examples-1.0');
const EXAMPLES = fs.readdirSync(FOLDER).sort();

/** An example as shipped, now or in release 1.0, with only such changes as a user makes. `set` is by node type. */
function example(number, { sensors, broker, pi, released, set } = {}) {
  const flows = JSON.parse(fs.readFileSync(path.join(released ? RELEASED : FOLDER, EXAMPLES[number - 1]), 'utf8'));
  for (const node of flows) {
    Object.assign(node, set?.[node.type]);
    if (sensors && node.type === 'ds18b20-in') node.sensors = sensors;
    if (broker && node.type === 'mqtt-broker') Object.assign(node, { broker: '127.0.0.1', port: broker.port });
    if (pi && node.type === 'tab') node.env.find(({ name }) => name === 'PI_NAME').value = pi;
  }
  return flows;
}

const nodeIn = (flows, nameOrType) => flows.find(({ name, type }) => name === nameOrType || type === nameOrType);
const idOf = (flows, nameOrType) => nodeIn(flows, nameOrType).id;

module.exports = { EXAMPLES, example, idOf, nodeIn };
