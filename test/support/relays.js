// What a thermostat switches: modelled smart plugs behind a broker, and the pins behind the real "rpi-gpio out" node.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { addNodePackage } = require('./node-packages');

const fromWord = (word) => ({ on: true, off: false })[word];

/** Each gives the state that a payload asks for, or undefined for one that the plug ignores. */
const PLUGS = {
  shellies: fromWord,
  cmnd: (text) => fromWord(text) ?? { true: true, false: false, 1: true, 0: false }[text],
  zigbee2mqtt: (text) => fromWord((text.startsWith('{') ? JSON.parse(text).state : text).toLowerCase()),
};

/** Plugs with no timer of their own, each made by the first command on its topic. `isOn` is by the plug's name. */
async function modelledPlugs(broker) {
  const client = await broker.connect();
  const isOn = {};
  client.on('message', (topic, payload) => {
    const [make, name] = topic.split('/');
    isOn[name] = PLUGS[make](payload.toString()) ?? isOn[name];
  });
  await client.subscribeAsync(Object.keys(PLUGS).map((make) => `${make}/#`));
  return { isOn, stop: () => client.endAsync(true) };
}

const whyNoPython = () => (spawnSync('python3', ['--version']).status === 0 ? null : 'python3 is not installed');

/** Installs "rpi-gpio out" in a user folder. Node-RED must be given `env`. */
function modelledPins(userDir) {
  addNodePackage(userDir, 'node-red-node-pi-gpio', '2.0.3');
  const log = path.join(userDir, 'gpio.log');
  fs.writeFileSync(log, '');
  const lines = () => fs.readFileSync(log, 'utf8').split('\n');
  return {
    env: { GPIO_LOG: log, PYTHONPATH: path.join(__dirname, 'python'), PYTHONDONTWRITEBYTECODE: '1' },
    /** Every state that the pin has had: high, low or released. */
    states: (pin) => lines().flatMap((line) => (line.startsWith(`${pin} `) ? line.split(' ')[1] : [])),
  };
}

module.exports = { modelledPins, modelledPlugs, whyNoPython };
