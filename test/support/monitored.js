const { FakeClock } = require('./fake-clock');
const { FakeOneWire } = require('./fake-onewire');
const lib = require('./lib');

const { OneWireHub } = lib('onewire/bus/hub');
const { SensorMonitor } = lib('onewire/monitor');
const { parseSensorSettings } = lib('onewire/settings');

/** Fake sensors behind a real hub. `monitor` starts a real monitor on them, and records all that it says. */
function onFakeBus(sensors) {
  const clock = new FakeClock();
  const port = new FakeOneWire(clock, sensors);
  const hub = new OneWireHub(port, clock, 3);

  function monitor(config = {}, expectations) {
    const heard = { readings: [], askers: [], sweeps: [], health: [], problems: [], warnings: [] };
    const real = new SensorMonitor(
      parseSensorSettings(config),
      hub,
      clock,
      {
        reading: (message, contexts) => (heard.readings.push(message), heard.askers.push(contexts)),
        swept: (readings) => heard.sweeps.push(readings),
        health: (message) => heard.health.push(message),
        problem: (problem) => heard.problems.push(problem),
        warning: (text) => heard.warnings.push(text),
      },
      expectations,
    );
    real.start();
    return {
      ...heard,
      real,
      values: () => heard.readings.map(({ payload }) => payload),
      times: () => heard.readings.map(({ timestamp }) => timestamp - clock.dateAtZero),
      states: (id) => heard.health.filter(({ sensor }) => sensor.id === id).map(({ payload }) => payload),
    };
  }
  return { clock, port, hub, monitor };
}

module.exports = { onFakeBus };
