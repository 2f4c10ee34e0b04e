// Starts the rig (test/rig), changes its modelled hardware, and runs programs on it.
const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const readline = require('node:readline');

const RIG = path.join(__dirname, '..', 'rig', 'rig');

function findObstacle() {
  if (process.platform !== 'linux') return 'the rig needs Linux';
  const { status, stderr, error } = spawnSync(RIG, ['{}', 'nsenter', '--version'], { encoding: 'utf8' });
  if (status !== 0) return `the rig needs FUSE, user namespaces and util-linux (${error?.message ?? stderr.trim()})`;
  try {
    require('i2c-bus');
    return null;
  } catch (failure) {
    return `i2c-bus is not built (${failure.message.split('\n')[0]})`;
  }
}

let obstacle;
const whyNoRig = () => (obstacle === undefined ? (obstacle = findObstacle()) : obstacle);

/** A modelled Pi that outlives the programs run on it, so that what they leave behind can be seen. */
class Rig {
  static async start(scenario) {
    const rig = new Rig(scenario);
    await rig.state();
    return rig;
  }

  constructor(scenario) {
    const agent = [process.execPath, path.join(__dirname, 'rig-agent.js')];
    this.agent = spawn(RIG, [JSON.stringify(scenario), ...agent], { stdio: ['pipe', 'pipe', 'inherit'] });
    this.answers = readline.createInterface({ input: this.agent.stdout })[Symbol.asyncIterator]();
  }

  async ask(line) {
    this.agent.stdin.write(`${line}\n`);
    return JSON.parse((await this.answers.next()).value);
  }

  state = () => this.ask('');
  sensor = (id, change) => this.ask(JSON.stringify({ sensor: { id, ...change } }));
  changeDisplay = (change) => this.ask(JSON.stringify({ display: change }));
  display = async (index = 0) => (await this.state()).i2c.displays[index];
  text = async () => (await this.display()).text;

  /** The command line that runs `command` on this rig. */
  wrap(command, cwd = process.cwd()) {
    const user = process.getuid() === 0 ? [] : ['--user', '--preserve-credentials'];
    return ['nsenter', `--target=${this.agent.pid}`, ...user, '--mount', `--wd=${cwd}`, ...command];
  }

  async run(...command) {
    const [program, ...args] = this.wrap(command);
    const [status] = await once(spawn(program, args, { stdio: 'inherit' }), 'exit');
    if (status !== 0) throw new Error(`${command.join(' ')} ended with ${status}`);
  }

  async stop() {
    if (this.agent.exitCode !== null) return;
    this.agent.stdin.end();
    await once(this.agent, 'exit');
  }
}

const sensorId = (number, family = '28') => `${family}-${number.toString(16).padStart(12, '0')}`;

module.exports = { Rig, whyNoRig, sensorId };
