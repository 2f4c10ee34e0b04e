// The guest as root sees it: the board, the kernel, and a Node-RED that runs as a plain user.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { name } = require('../../../package.json');
const { NodeRed, ROOT } = require('../../support/node-red');
const { until } = require('../../support/until');

const DEVICES = '/sys/bus/w1/devices';
const { USER_DIR } = process.env;
const INSTALLER = path.join(USER_DIR, 'node_modules', name, 'udev', 'install.sh');
const AS_PI = ['setpriv', '--reuid=pi', '--regid=pi', '--init-groups'];

const read = (file) => fs.readFileSync(file, 'latin1');
const board = (statements) => fs.writeFileSync('/proc/board', statements);

/** One of the figures that the board keeps for a probe. */
const figure = (id, key) => Number(new RegExp(`^${id} .*${key}=(\\d+)`, 'm').exec(read('/proc/board'))[1]);

/** A search uses the line at times of its own, and drops a probe whose wire is cut. */
function setSearching(isOn) {
  for (const bus of [1, 2]) fs.writeFileSync(`${DEVICES}/w1_bus_master${bus}/w1_master_search`, isOn ? '-1' : '0');
}

async function untilListed(ids) {
  setSearching(true);
  await until(() => ids.every((id) => fs.existsSync(`${DEVICES}/${id}/w1_slave`)));
  setSearching(false);
  execFileSync('udevadm', ['settle']);
}

/** Whether some thread of the process is in this function of the driver. */
const isInDriver = (pid, name) =>
  fs.readdirSync(`/proc/${pid}/task`).some((thread) => read(`/proc/${pid}/task/${thread}/stack`).includes(name));

/** The process ids of the perl children that drive GPIO pins, whoever their parent is. */
function gpioChildren() {
  return fs
    .readdirSync('/proc')
    .filter((pid) => {
      try {
        return /^\d+$/.test(pid) && read(`/proc/${pid}/cmdline`).includes('$SET_VALUES');
      } catch {
        return false;
      }
    })
    .map(Number);
}

const failedTriggers = () => execFileSync('dmesg', { encoding: 'utf8' }).split('unable to trigger a bulk').length - 1;

function startNodeRed() {
  // What the guest changes is lost, so the host's folders stay as private as they were.
  for (const start of [ROOT, USER_DIR, path.dirname(process.execPath)]) {
    for (let folder = fs.realpathSync(start); folder !== '/'; folder = path.dirname(folder)) {
      fs.chmodSync(folder, fs.statSync(folder).mode | 0o005);
    }
  }
  execFileSync('chown', ['pi', USER_DIR]);
  return NodeRed.start({
    userDir: USER_DIR,
    flows: [],
    patienceMs: 300_000,
    settings: { nodesDir: [] },
    env: { HOME: USER_DIR },
    rig: { wrap: (command) => [...AS_PI, ...command] },
  });
}

module.exports = {
  DEVICES,
  INSTALLER,
  board,
  failedTriggers,
  figure,
  gpioChildren,
  isInDriver,
  read,
  startNodeRed,
  untilListed,
};
