// A modelled fermenter, held by the built thermostat through a day of faults, deploys and power cuts, or a mishap.
// Usage: node test/laws/tank.js [day | probeFallsOut | compressorDies | coldCrash], which prints what a logger on the
// tank and its relays would have seen, and what the phone got.
const http = require('node:http');
const path = require('node:path');
const { Ntfy } = require('../support/ntfy');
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
/** The guards are those of a new node. The alert node has no limit, and no wire from the thermostat. */
const GUARDS = { heatDelay: '1 min', noProgressAfter: '2 h' };
const flowsWith = (settings, server) => [
  { id: 'tab', type: 'tab' },
  onTab({ id: 'in', type: 'ds18b20-in', wires: [['thermostat', 'alert'], []] }),
  onTab({ id: 'alert', type: 'ds18b20-alert', wires: [['phone']] }),
  onTab({ id: 'phone', type: 'ds18b20-notify', server, credentials: { topic: 'cellar' } }),
  onTab({ id: 'heater', type: 'tap' }),
  onTab({ id: 'cooler', type: 'tap' }),
  onTab({
    id: 'thermostat',
    type: 'ds18b20-thermostat',
    target: 19,
    ...GUARDS,
    ...settings,
    wires: [['heater'], ['cooler']],
  }),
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
    phone: [],
  };
  #roomAt = roomAt;
  #watts = { ...WATTS };
  #isProbeInAir = false;
  #inThermowell = 19;
  #coolerOffAt = -Infinity;
  #modelledUntil = 0;

  constructor(loadPackage, ntfy) {
    const nothing = () => ({});
    const tapped = (name, { payload }) => this.#switch(name, payload);
    const noteDelivered = () => {
      const minute = Math.round(this.pi.now / MINUTE);
      for (const { message } of ntfy.delivered.slice(this.log.phone.length)) this.log.phone.push({ minute, message });
    };
    const httpRequest = (...args) => {
      const request = http.request(...args);
      void this.pi.holdClock(new Promise((resolve) => request.on('close', resolve)).then(noteDelivered));
      return request;
    };
    const globals = () => ({ httpRequest });
    this.pi = new Pi(loadPackage, [this.probe], { tapped, measured: nothing, settled: nothing, globals });
    this.server = ntfy.url;
  }

  #start(settings) {
    this.flows = flowsWith(settings, this.server);
    return this.pi.start(this.flows);
  }

  /** Each is met in turn, once an hour, at a moment when an output is on if one comes on in that hour. */
  #troubles = [
    () => this.#failProbe('crc'),
    async () => {
      await this.pi.cutPower(() => false);
      for (const name of Object.keys(this.isOn)) this.#switch(name, false);
      await this.pi.start(this.flows);
    },
    () => this.pi.deploy(this.flows, 'full'),
    () => this.#failProbe('gone'),
    async () => {
      await this.pi.stop();
      await this.pi.start(this.flows);
    },
    async () => this.pi.stall(2 * MINUTE),
    () => this.#failProbe('hang'),
  ];

  async day() {
    await this.#start();
    for (let hour = 0; hour < 24; hour++) {
      await this.#runUntil((hour + 0.8) * HOUR, () => this.isOn.heater || this.isOn.cooler);
      for (const name of Object.keys(this.isOn)) if (this.isOn[name]) this.log.troubles[name]++;
      await this.#troubles[hour % this.#troubles.length]();
      await this.#runUntil((hour + 1) * HOUR);
    }
  }

  /** In a cellar at 12 °C. Six hours on, after a restart, a person puts the probe back and resets the thermostat. */
  async probeFallsOut() {
    this.#roomAt = () => 12;
    await this.#start({ noProgress: 'off' });
    await this.#runUntil(HOUR);
    this.#isProbeInAir = true;
    await this.#runUntil(4 * HOUR);
    await this.pi.stop();
    await this.pi.start(this.flows);
    await this.#runUntil(7 * HOUR, () => void (this.log.wasOnWhileHeld ||= this.isOn.heater));
    this.#isProbeInAir = false;
    await this.#runUntil(7.2 * HOUR);
    this.pi.tell('thermostat', { reset: true });
    await this.#runUntil(8 * HOUR);
  }

  /** In a room at 28 °C. It is mended after four hours. */
  async compressorDies() {
    this.#roomAt = () => 28;
    await this.#start({ noProgress: 'off' });
    await this.#runUntil(HOUR);
    this.#watts.cooler = 0;
    await this.#runUntil(5 * HOUR);
    this.#watts.cooler = WATTS.cooler;
    await this.#runUntil(12 * HOUR);
  }

  /** A weak fridge, which takes the beer down by less than a degree an hour. */
  async coldCrash() {
    this.#roomAt = () => 10;
    this.#watts.cooler = -20;
    this.celsius = this.#inThermowell = this.probe.celsius = 12;
    await this.#start({ target: 2 });
    await this.#runUntil(6 * HOUR);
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
    const switched = (isOn.heater ? this.#watts.heater : 0) + (isOn.cooler ? this.#watts.cooler : 0);
    const room = this.#roomAt(this.pi.now);
    const watts = switched + WATTS.yeast + LEAK * (room - this.celsius);
    this.celsius += (watts * ms) / 1000 / CAPACITY;
    this.#inThermowell +=
      ((this.#isProbeInAir ? room : this.celsius) - this.#inThermowell) * (1 - Math.exp(-ms / PROBE_LAG_MS));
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
  const ntfy = await Ntfy.start({ now: () => tank.pi.date });
  const tank = new Tank(compile(BUNDLE), ntfy);
  await tank[process.argv[2] ?? 'day']();
  const log = { ...structuredClone(tank.log), requests: ntfy.requests.length };
  await tank.pi.stop();
  // Node-RED's own timers would keep the process alive.
  process.stdout.write(`${JSON.stringify(log, null, 2)}\n`, () => process.exit(0));
}

main().catch((error) => {
  console.error(error);
  process.exit(2);
});
