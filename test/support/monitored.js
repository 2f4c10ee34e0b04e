// The real monitor, table and buses on fake probes and a fake clock.
const { FakeClock } = require('./fake-clock');
const { FakeOneWire } = require('./fake-onewire');
const lib = require('./lib');

const { withoutStalls } = lib('common/clock');
const { ProbeMemory } = lib('storage/probe-memory');
const { ProbeTable } = lib('onewire/probe-table');
const { OneWireBuses } = lib('onewire/buses');
const { SensorMonitor } = lib('onewire/monitor');
const { parseSensorSettings } = lib('onewire/settings');

/** `monitor` starts a sensor node's monitor on these probes, and records all that it says. */
function onFakeBus(sensors) {
  const clock = new FakeClock();
  const port = new FakeOneWire(clock, sensors);
  const probeClock = withoutStalls(clock);
  const buses = new OneWireBuses(port, probeClock, 3);

  function monitor(config = {}, { otherNodes = () => [], memory = new ProbeMemory(() => {}), stored = {} } = {}) {
    const heard = { readings: [], contexts: [], sweeps: [], health: [], problems: [], warnings: [] };
    const settings = parseSensorSettings(config);
    const sendHealth = (message) => heard.health.push(message);
    const table = new ProbeTable({ settings, memory, otherNodes, clock: probeClock, changed() {}, sendHealth });
    const real = new SensorMonitor(settings, table, buses, clock, {
      reading(message, contexts) {
        heard.readings.push(message);
        heard.contexts.push(contexts);
      },
      swept: (readings) => heard.sweeps.push(readings),
      fault() {},
      storedCelsius: (id) => stored[id],
      problem: (problem) => heard.problems.push(problem),
      warning: (text) => heard.warnings.push(text),
    });
    real.start();
    return {
      ...heard,
      real,
      table,
      values: () => heard.readings.map(({ payload }) => payload),
      times: () => heard.readings.map(({ timestamp }) => timestamp - clock.dateAtZero),
      states: (id) => heard.health.filter(({ sensor }) => sensor.id === id).map(({ payload }) => payload),
    };
  }
  return { clock, port, buses, monitor };
}

module.exports = { onFakeBus };
