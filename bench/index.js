// npm run bench [PART...]: this package beside its peers and the bare wire, on the rig.
const os = require('node:os');
require('../test/support/global-setup');
const { whyNoRig } = require('../test/support/rig');
const { Targets, installPeers } = require('./tools');

const PARTS = Object.fromEntries(
  ['sensors', 'display', 'load', 'cost', 'history', 'record', 'writes', 'mqtt', 'notify', 'gpio'].map((name) => [
    name,
    require(`./${name}`),
  ]),
);

async function main(wanted) {
  if (whyNoRig()) throw new Error(`The benchmark can't run here: ${whyNoRig()}.`);
  if (!wanted.every((name) => Object.hasOwn(PARTS, name)))
    throw new Error(`The parts are ${Object.keys(PARTS).join(', ')}.`);
  installPeers();
  const machine = `${os.availableParallelism()} cores of ${os.cpus()[0].model}`;
  console.log(
    `On modelled hardware: Node ${process.versions.node}, Node-RED ${require('node-red/package.json').version}, ${machine}.`,
  );
  const targets = new Targets();
  for (const name of wanted.length > 0 ? wanted : Object.keys(PARTS)) await PARTS[name](targets);
  targets.print();
}

main(process.argv.slice(2)).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
