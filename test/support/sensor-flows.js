// A sensor node with a sink on each output, for tests in a real Node-RED.
const { sink } = require('./node-red');
const { sensorId } = require('./rig');

const IDS = [1, 2, 3, 4].map((number) => sensorId(number));
const node = (config) => ({ id: 'in', type: 'ds18b20-in', interval: 0, wires: [['readings'], ['health']], ...config });
const flows = (config) => [node(config), sink('readings'), sink('health')];
const quick = (id, more) => ({ id, resolution: 9, ...more });
const values = (red) => red.received('readings').map(({ payload }) => payload);
const states = (red, id) => red.received('health').flatMap(({ sensor, payload }) => (sensor.id === id ? payload : []));

module.exports = { IDS, flows, node, quick, states, values };
