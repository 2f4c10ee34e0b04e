const fs = require('node:fs');
const { NodeRed, temporaryFolder } = require('./node-red');
const { Rig } = require('./rig');

/** Node-RED's own nodes that are slow to load, by the start of their types. */
const SLOW_TO_LOAD = {
  'http request': '21-httprequest.js',
  'http in': '21-httpin.js',
  mqtt: '10-mqtt.js',
  websocket: '22-websocket.js',
  html: '70-HTML.js',
  xml: '70-XML.js',
  yaml: '70-YAML.js',
  watch: '23-watch.js',
};

/** With no editor, and without the slow nodes that its first flows don't use, a start takes a third less. */
function leanSettings(flows = []) {
  const unused = Object.entries(SLOW_TO_LOAD).filter(([start]) => !flows.some(({ type }) => type.startsWith(start)));
  return { disableEditor: true, nodesExcludes: unused.map(([, file]) => file) };
}

/** Starts things for the tests of a suite, and takes them down after each, last first. */
function workbench(hook = afterEach, settingsFor = () => ({})) {
  const cleanUps = [];
  hook(async function () {
    this.timeout(60_000);
    while (cleanUps.length > 0) await cleanUps.pop()();
  });
  const bench = {
    own(thing, cleanUp = () => thing.stop()) {
      cleanUps.push(cleanUp);
      return thing;
    },
    folder() {
      const folder = temporaryFolder();
      return bench.own(folder, () => fs.rmSync(folder, { recursive: true, force: true }));
    },
    rig: async (scenario) => bench.own(await Rig.start(scenario)),
    async nodeRed(options) {
      const nodeRed = await NodeRed.start({
        ...options,
        settings: { ...settingsFor(options.flows), ...options.settings },
      });
      return bench.own(nodeRed, nodeRed.kill);
    },
    /** A Node-RED with these flows on a rig with this scenario. */
    async pi(scenario, flows, options) {
      const rig = await bench.rig(scenario);
      return { rig, red: await bench.nodeRed({ rig, flows, ...options }) };
    },
  };
  return bench;
}

const leanWorkbench = (hook) => workbench(hook, leanSettings);

module.exports = { leanWorkbench, workbench };
