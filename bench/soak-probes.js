// The soak's probes: their temperatures, their faults, and whether what was said of them was true.
const { sensorId } = require('../test/support/rig');
const { sleep } = require('../test/support/until');

const range = (count, at) => Array.from({ length: count }, (_, index) => at(index));
const CHECKPOINTS = 2;

const FAULTS = [
  ...['crc', 'unplugged', 'zeros', 'power-on', 'undervoltage'].flatMap((fault) => [{ fault }, { fault, times: 2 }]),
  ...Array(5).fill({ fault: 'cut' }),
  ...Array(3).fill({ powerCycle: true }),
  { fault: 'hang' },
  { listed: false },
];

class Probe {
  truths = [];
  isFaulty = false;
  /** It is known to have been read since then: a sweep ran to its end, or a node found it silent. */
  readSince = 0;

  /** Bus 1 converts in bulk at 12 bits. The others are set to 9, and are back at 11 after a loss of power. */
  constructor(index, bus) {
    const step = bus === 1 ? 1 / 16 : 1 / 2;
    Object.assign(this, { id: sensorId(index + 1), bus, resolution: bus === 1 ? 12 : 11 });
    this.atCheckpoints = range(CHECKPOINTS, (number) => 1 + number + CHECKPOINTS * (index % 12));
    this.unused = range(180 / step, (steps) => -55 + steps * step).filter((each) => !this.atCheckpoints.includes(each));
    this.truths.push({ celsius: this.unused.shift(), from: 0, until: Infinity });
  }

  get scenario() {
    return { id: this.id, bus: this.bus, resolution: this.resolution, celsius: this.truths[0].celsius };
  }

  /** Each temperature is used once: from the cold end or the hot one, so that to change ends is a true jump. */
  next(jumps) {
    this.isHot = jumps ? !this.isHot : this.isHot;
    return this.isHot ? this.unused.pop() : this.unused.shift();
  }

  async set(rig, celsius) {
    const old = this.truths.at(-1);
    this.truths.push({ celsius, from: Date.now(), until: Infinity });
    await rig.sensor(this.id, { celsius });
    old.until = Date.now();
  }

  wasTrue = (value, start, end) =>
    this.truths.some(({ celsius, from, until }) => celsius === value && from <= end && until > start);

  /** One fault, mended at a random moment. */
  async suffer(rig, pick) {
    const fault = pick(FAULTS);
    const lastsMs = pick(range(fault.fault === 'hang' ? 800 : 250, (hundredths) => 10 * hundredths));
    this.isFaulty = true;
    await rig.sensor(this.id, fault);
    const begunAt = Date.now();
    // A cut that begins and ends within one conversion leaves no sign at all.
    while (fault.fault === 'cut' && this.readSince <= begunAt) await sleep(20);
    await sleep(lastsMs);
    await rig.sensor(this.id, { fault: null, listed: true });
    this.isFaulty = false;
  }
}

const PROBES = [1, 1, 1, 2, 2, 3, 2, 3, ...Array(45).fill(1)].map((bus, index) => new Probe(index, bus));

/** Judges the messages of sensor nodes. A value is false unless it was true during its own sweep. */
class Referee {
  counts = { askedReadings: 0, intervalReadings: 0, falseReadings: 0 };
  verdictTimes = new Map();

  hear(nodeId, { sensor, health, payload, timestamp, askedAt }) {
    if (health?.state === 'ok') return;
    const probe = PROBES.find(({ id }) => id === sensor.id);
    // Sweeps that must retry seldom fit between two deploys, so cuts that waited for those alone would pile up.
    if (health?.state === 'no-response') probe.readSince = Math.max(probe.readSince, timestamp);
    const key = `${nodeId} ${sensor.id}`;
    const previousAt = this.verdictTimes.get(key) ?? 0;
    this.verdictTimes.set(key, timestamp);
    // Those who share a sweep get copies of one reading.
    if (health || previousAt === timestamp) return;

    this.counts[askedAt ? 'askedReadings' : 'intervalReadings']++;
    // The start of an interval's sweep can't be seen from outside, but it is after the node's last word on the probe.
    if (probe.wasTrue(payload, askedAt ?? previousAt, timestamp)) return;
    this.counts.falseReadings++;
    const truth = probe.truths.find(({ celsius }) => celsius === payload);
    const age = truth ? `last true ${timestamp - truth.until} ms before` : 'never true';
    console.log(`False reading from ${nodeId}: ${sensor.id} on bus ${sensor.bus}, ${payload}, ${age}`);
  }
}

module.exports = { PROBES, Referee };
