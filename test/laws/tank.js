// A modelled fermenter, held by the built thermostat for a modelled day of faults, deploys and power cuts.
// Usage: node test/laws/tank.js, which prints what a logger on the tank and its relays would have seen.
const path = require('node:path');
const nodeRed = require('./node-red');
const { Pi, compile } = require('./pi');

const BUNDLE = path.join(__dirname, '../../nodes/lib/runtime.js');
const [MINUTE, HOUR] = [60_000, 3_600_000];
const STEP_MS = 10_000;

/** 20 litres, in joules per kelvin, and what it loses to the room in watts per kelvin. */
const [CAPACITY, LEAK] = [84_000, 3];
const WATTS = { heater: 100, cooler: -120, yeast: 8 };
/** The probe is in a thermowell, so it follows the beer with this time constant. */
const PROBE_LAG_MS = 60_000;
/** A shed: 7 °C at midnight, when the day begins, and 31 °C at noon. */
const roomAt = (ms) => 19 - 12 * Math.cos((2 * Math.PI * ms) / (24 * HOUR));

const onTab = (node) => ({ z: 'tab', x: 0, y: 0, wires: [], ...node });
const FLOWS = [
  { id: 'tab', type: 'tab' },
  onTab({ id: 'in', type: 'ds18b20-in', wires: [['thermostat'], []] }),
  onTab({ id: 'heater', type: 'tap' }),
  onTab({ id: 'cooler', type: 'tap' }),
  onTab({ id: 'thermostat', type: 'ds18b20-thermostat', target: 19, wires: [['heater'], ['cooler']] }),
];

class Tank {
  celsius = 19;
  probe = { id: '28-00000000000a', celsius: 19, fault: null };
  isOn = { heater: false, cooler: false };
  log = {
    coldest: 19,
    warmest: 19,
    starts: { heater: 0, cooler: 0 },
    shortestRestMs: Infinity,
    bothOn: 0,
    troubles: { heater: 0, cooler: 0 },
    onWithDeadProbe: 0,
  };
  #inThermowell = 19;
  #coolerOffAt = -Infinity;
  #modelledUntil = 0;

  constructor(loadPackage) {
    const nothing = () => ({});
    const tapped = (name, { payload }) => this.#switch(name, payload);
    this.pi = new Pi(loadPackage, [this.probe], { tapped, measured: nothing, settled: nothing, globals: nothing });
  }

  /** Each is met in turn, once an hour, at a moment when an output is on if one comes on in that hour. */
  #troubles = [
    () => this.#failProbe('crc'),
    async () => {
      await this.pi.cutPower(() => false);
      for (const name of Object.keys(this.isOn)) this.#switch(name, false);
      await this.pi.start(FLOWS);
    },
    () => this.pi.deploy(FLOWS, 'full'),
    () => this.#failProbe('gone'),
    async () => {
      await this.pi.stop();
      await this.pi.start(FLOWS);
    },
    async () => this.pi.stall(2 * MINUTE),
    () => this.#failProbe('hang'),
  ];

  async liveThroughADay() {
    await this.pi.start(FLOWS);
    for (let hour = 0; hour < 24; hour++) {
      await this.#runUntil((hour + 0.8) * HOUR, () => this.isOn.heater || this.isOn.cooler);
      for (const name of Object.keys(this.isOn)) if (this.isOn[name]) this.log.troubles[name]++;
      await this.#troubles[hour % this.#troubles.length]();
      await this.#runUntil((hour + 1) * HOUR);
    }
    await this.pi.stop();
    return this.log;
  }

  async #failProbe(fault) {
    this.probe.fault = fault;
    await this.#runUntil(this.pi.now + 20_000);
    await this.#runUntil(this.pi.now + 4 * MINUTE, () => {
      if (this.isOn.heater || this.isOn.cooler) this.log.onWithDeadProbe++;
    });
    this.probe.fault = null;
  }

  async #runUntil(end, isOver = () => false) {
    while (this.pi.now < end && !isOver()) {
      await this.pi.wait(STEP_MS);
      this.#exchangeHeat();
    }
  }

  #exchangeHeat() {
    const { isOn, log } = this;
    const ms = this.pi.now - this.#modelledUntil;
    this.#modelledUntil = this.pi.now;
    const switched = (isOn.heater ? WATTS.heater : 0) + (isOn.cooler ? WATTS.cooler : 0);
    const watts = switched + WATTS.yeast + LEAK * (roomAt(this.pi.now) - this.celsius);
    this.celsius += (watts * ms) / 1000 / CAPACITY;
    this.#inThermowell += (this.celsius - this.#inThermowell) * (1 - Math.exp(-ms / PROBE_LAG_MS));
    this.probe.celsius = Math.round(this.#inThermowell * 16) / 16;
    log.coldest = Math.min(log.coldest, this.celsius);
    log.warmest = Math.max(log.warmest, this.celsius);
  }

  #switch(name, isOn) {
    const { log, pi } = this;
    if (isOn === this.isOn[name]) return;
    this.#exchangeHeat();
    this.isOn[name] = isOn;
    if (isOn) log.starts[name]++;
    if (this.isOn.heater && this.isOn.cooler) log.bothOn++;
    if (name !== 'cooler') return;
    if (isOn) log.shortestRestMs = Math.min(log.shortestRestMs, pi.now - this.#coolerOffAt);
    else this.#coolerOffAt = pi.now;
  }
}

async function main() {
  await nodeRed.start(Object.keys(require(BUNDLE).nodeTypes));
  const log = await new Tank(compile(BUNDLE)).liveThroughADay();
  // Node-RED's own timers would keep the process alive.
  process.stdout.write(`${JSON.stringify(log, null, 2)}\n`, () => process.exit(0));
}

main().catch((error) => {
  console.error(error);
  process.exit(2);
});
