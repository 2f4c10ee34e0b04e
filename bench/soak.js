// npm run soak: faults, bursts and redeploys on the rig, for ten minutes and 10,000 readings. SEED chooses other ones.
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { sink } = require('../test/support/node-red');
const { whyNoRig } = require('../test/support/rig');
const { eventually, sleep } = require('../test/support/until');
const { growth, heapByKind } = require('./heap');
const { PROBES, Referee } = require('./soak-probes');
const { Targets, onPi, printTable } = require('./tools');

const DURATION_MS = 10 * 60_000;
const REDEPLOYS = 200;
const STEPS_PER_REDEPLOY = 10;
const WARM_UP_REDEPLOYS = 50;
const READINGS = 10_000;
/** The least time between sweeps of each bus. At 9 bits there are only 360 temperatures to use up. */
const PACE_MS = { 1: 500, 2: 3000, 3: 3000 };

const on = (bus) => PROBES.filter((probe) => probe.bus === Number(bus));
const only = (probes) => ({ onlyListed: true, sensors: probes.map(({ id }) => ({ id })) });

const DISPLAY_EVENTS = [
  ...Array.from({ length: 16 }, (_, strayPulse) => ({ strayPulse })),
  ...[0, 1, 7, 30, 99].map((cutAfterBytes) => ({ cutAfterBytes })),
  ...Array(3).fill({ powerCycle: true }),
  ...Array(3).fill({ connected: false }),
  ...Array(9).fill({ connected: true }),
];

/** `edited` is the node that this deploy changes, or deletes. */
function flows(revision, edited, deletes) {
  const nodes = [
    { id: 'display', type: 'lcd1602-display', refreshSeconds: 2 },
    {
      id: 'in',
      type: 'ds18b20-in',
      interval: 0.5,
      ...only(PROBES.slice(0, 6)),
      wires: [
        ['readings', 'alert', 'top'],
        ['readings', 'alert', 'top'],
      ],
    },
    { id: 'asked', type: 'ds18b20-in', interval: 0, wires: [['readings'], ['readings']] },
    {
      id: 'second',
      type: 'ds18b20-in',
      interval: 0.7,
      resolution: 9,
      ...only([...on(2), ...on(3)]),
      wires: [['readings'], ['readings']],
    },
    { id: 'alert', type: 'ds18b20-alert', high: 57, wires: [['top']] },
    { id: 'top', type: 'lcd1602-out', display: 'display', line: 1 },
    { id: 'bottom', type: 'lcd1602-out', display: 'display', line: 2, overflow: 'scroll' },
    sink('readings'),
  ];
  return nodes.flatMap((node) =>
    node.id !== edited ? node : deletes ? [] : { ...node, name: `revision ${revision}` },
  );
}

class Soak {
  referee = new Referee();
  counts = { redeploys: 0, sensorFaults: 0, triggerFaults: 0, displayEvents: 0, messages: 0 };
  messagesSent = 0;

  constructor({ rig, red, inside }) {
    Object.assign(this, { rig, red, inside });
    this.randoms = fc.sample(fc.noBias(fc.nat()), { seed: Number(process.env.SEED ?? 1602), numRuns: 200_000 });
  }

  pick = (choices) => choices[this.randoms.pop() % choices.length];

  async deploy(...args) {
    await (this.deployed = this.red.deploy(...args));
  }

  /** Gives every probe of a bus a new temperature and asks for a sweep, again and again. */
  async keepAsking(bus) {
    const probes = on(bus);
    while (this.isAsking) {
      const pause = sleep(PACE_MS[bus]);
      const changing = probes.filter(({ unused }) => unused.length > 0);
      for (const probe of changing) await probe.set(this.rig, probe.next(this.pick([true, ...Array(199).fill(false)])));
      // No message can be sent to a node that is being replaced.
      let deployed;
      while (deployed !== this.deployed) await (deployed = this.deployed);
      const askedAt = Date.now();
      this.messagesSent++;
      // Readings of a bus that has used up its temperatures don't count towards the target.
      await this.red.send('asked', { sensors: probes.map(({ id }) => id), ...(changing.length > 0 && { askedAt }) });
      this.counts.messages++;
      if (deployed === this.deployed) for (const probe of probes) probe.readSince = Math.max(probe.readSince, askedAt);
      await pause;
    }
  }

  async step() {
    const kind = this.pick([
      'trigger',
      ...Array(5).fill('sensor'),
      ...Array(6).fill('display'),
      'burst',
      'burst',
      'ask',
      'ask',
      ...Array(4).fill('rest'),
    ]);
    const probe = this.pick(on(this.pick([1, 2, 3])));
    if (kind === 'sensor' && !probe.isFaulty) probe.suffer(this.rig, this.pick).then(() => this.counts.sensorFaults++);
    if (kind === 'trigger') {
      await this.rig.ask(JSON.stringify({ failingTriggers: this.pick([...Array(29).fill(1), 2]) }));
      this.counts.triggerFaults++;
    }
    if (kind === 'display')
      await this.rig.changeDisplay(this.pick(DISPLAY_EVENTS)).then(() => this.counts.displayEvents++);
    if (kind === 'burst' || kind === 'ask') {
      const messages = Array.from({ length: kind === 'ask' ? 5 : 500 }, (_, index) => ({
        payload: `€ ${index} is a text that scrolls`,
      }));
      // Not awaited, so that deploys fall into them.
      this.red
        .command('send', kind === 'ask' ? 'in' : 'bottom', messages)
        .then(() => (this.counts.messages += messages.length));
      this.messagesSent += messages.length;
    }
  }

  judgeReadings() {
    for (const { kind, to, id, msg } of this.red.events.splice(0)) {
      if (kind === 'send' && to === 'readings') this.referee.hear(id, msg);
    }
  }

  /** Lets every fault end, waits for the right screen, and measures with all nodes stopped, so that nothing is in flight. */
  async checkpoint(number) {
    await eventually(() => assert.ok(!PROBES.some(({ isFaulty }) => isFaulty)), 120_000);
    this.isAsking = false;
    await Promise.race([this.asking, sleep(120_000, undefined, { ref: false })]);
    for (const probe of PROBES) await probe.set(this.rig, probe.atCheckpoints[number]);
    await this.rig.changeDisplay({ connected: true, cutAfterBytes: null });
    await this.red.send('bottom', { payload: 'All is well €' });
    const isRight = await eventually(async () => {
      const { text, glyphs } = await this.rig.display();
      if (text.join('|') !== `28-000001 ${number + 1}.00°C|All is well ▒   ` || glyphs[0][0] !== 0b00111)
        throw new Error(text.join('|'));
    }, 90_000).then(
      () => true,
      (error) => console.log(`Wrong screen: ${error.message}`) ?? false,
    );
    const heap = await heapByKind(this.red);
    await this.deploy([]);
    await sleep(2000);
    const stopped = await this.inside('usage');
    await this.deploy(flows());
    this.judgeReadings();
    return { isRight, heap, descriptors: stopped.descriptors, timers: stopped.timers };
  }

  startAsking() {
    this.isAsking = true;
    this.asking = Promise.all(Object.keys(PACE_MS).map((bus) => this.keepAsking(bus)));
  }

  /** A package that sends too little gets four times as long, and then misses its target. */
  isOver(revision) {
    const hasEnough = this.referee.counts.askedReadings >= READINGS || revision > 4 * REDEPLOYS;
    return revision > REDEPLOYS && hasEnough;
  }

  showProgress(revision) {
    const faultyNow = PROBES.filter(({ isFaulty }) => isFaulty).length;
    console.log(`${revision} redeploys:`, JSON.stringify({ ...this.referee.counts, faultyNow }));
  }

  async run() {
    let warm;
    setInterval(() => this.judgeReadings(), 50).unref();
    this.startAsking();
    for (let revision = 1; !this.isOver(revision); revision++) {
      for (let step = 0; step < STEPS_PER_REDEPLOY; step++) {
        await this.step();
        await sleep(DURATION_MS / REDEPLOYS / STEPS_PER_REDEPLOY);
      }
      const type = this.pick(['full', 'flows', 'nodes', 'nodes', 'reload']);
      const edited = this.pick(['display', 'in', 'asked', 'second', 'alert', 'top', 'bottom']);
      const deletes =
        ['second', 'alert', 'top'].includes(edited) &&
        revision % WARM_UP_REDEPLOYS !== 0 &&
        this.pick([true, false, false]);
      await this.deploy(flows(revision, edited, deletes), revision % WARM_UP_REDEPLOYS === 0 ? 'nodes' : type);
      this.counts.redeploys++;
      if (revision % WARM_UP_REDEPLOYS === 0) this.showProgress(revision);
      if (revision !== WARM_UP_REDEPLOYS) continue;
      warm = await this.checkpoint(0);
      this.startAsking();
    }
    // The last deploy may have deleted a node.
    await this.deploy(flows(), 'nodes');
    return { warm, end: await this.checkpoint(1) };
  }
}

async function soak(pi) {
  pi.red.exited.then(([, signal]) => {
    if (signal === 'SIGKILL') return;
    console.error(`Node-RED ended by itself:\n${pi.red.log.slice(-3000)}`);
    process.exit(1);
  });
  const run = new Soak(pi);
  const { warm, end } = await run.run();
  const { counts } = run.referee;
  console.log('On modelled hardware:', { ...run.counts, ...counts });
  const { dataMb, kinds } = growth(warm.heap, end.heap);
  const largest = kinds.slice(0, 8).map(([kind, mb]) => [kind, `${mb.toFixed(3)} MB`]);
  printTable(`What grew most in the heap after redeploy ${WARM_UP_REDEPLOYS}`, ['Kind', 'Growth'], largest);
  const targets = new Targets();
  targets.atLeast('Readings whose sweep has a known start', counts.askedReadings, READINGS);
  targets.atMost('False readings, of any sweep', counts.falseReadings, 0);
  targets.atMost('Messages never done', run.messagesSent - run.counts.messages, 0);
  targets.atMost(
    'Unexpected errors in the log',
    pi.red.log.match(/Unexpected error|TypeError|Error stopping|Warning:/g)?.length ?? 0,
    0,
  );
  targets.atLeast('Right screens, of 2', warm.isRight + end.isRight, 2);
  targets.atMost('Heap growth without compiled code, MB', dataMb, 1.5);
  targets.atMost('Growth in file descriptors', end.descriptors - warm.descriptors, 0);
  targets.atMost('Growth in timers', end.timers - warm.timers, 0);
  targets.print();
}

if (whyNoRig()) throw new Error(`The soak can't run here: ${whyNoRig()}.`);
onPi({ writable: true, sensors: PROBES.map(({ scenario }) => scenario), displays: [{}] }, { flows: flows() }, soak);
