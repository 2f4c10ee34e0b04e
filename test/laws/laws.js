// The alarm's three laws, stated on what a person can see. Nothing here knows how the package keeps them.
const assert = require('node:assert/strict');
const { getsReadings, nodeIdOf, reachesDisplay } = require('./flows');

const FRESH_MS = 15_000;
const toCelsius = (value, unit) => (unit === 'F' ? (value - 32) / 1.8 : value);
const keyOf = (id, simulated) => (id?.startsWith('28-') ? `${id}${simulated ? ' simulated' : ''}` : 'no sensor');
const isRunning = (node) => node && !node.isDisabled && !node.isBroken;

class Laws {
  /** By alert and then by probe: what its last message said, where that was not the all-clear. */
  told = { a: new Map(), b: new Map() };
  measurements = [];
  /** Law 3: a probe that has once given a reading is expected until a person forgets it. */
  expected = new Set();
  forgotten = new Set();
  /** An alert node that was off learns of it only if the probe is still away when it starts. */
  forgottenWhileOff = new Set();
  broken = [];
  counts = { alarms: 0, allClears: 0, checks: 0 };

  constructor(world) {
    this.world = world;
  }

  measured({ id, celsius }) {
    this.measurements.push({ id, celsius, at: this.world.pi.now });
  }

  /** Law 2: only a real measurement clears. It is of that probe, fresh, and in the limit's unit. */
  mailed(name, { alert, sensor, payload }) {
    const key = keyOf(sensor?.id, sensor?.simulated);
    this.counts[alert.state === 'ok' ? 'allClears' : 'alarms']++;
    if (alert.state !== 'ok') return void this.told[name].set(key, alert.state);
    this.told[name].delete(key);
    if (sensor?.simulated) return;
    const fresh = this.measurements.filter(({ at }) => this.world.pi.now - at < FRESH_MS);
    const isIt = ({ id, celsius }) => id === key && Math.abs(celsius - toCelsius(alert.value, sensor.unit)) < 0.001;
    const measurement = key === 'no sensor' ? fresh[0] : fresh.find(isIt);
    const plan = this.world.plan.alerts[name];
    if (!measurement) this.broken.push(`law 2: nothing was measured for "${payload}"`);
    else if (alert.previous === 'high' && plan && measurement.celsius > plan.highCelsius)
      this.broken.push(`law 2: "${payload}", with a limit of ${plan.highCelsius} °C`);
  }

  /** Law 1, once nothing has changed for the delay and two sweeps: what stands is known, and all agree on it. */
  async check({ mustBeClear }) {
    const { plan, probes, pi } = this.world;
    const isMeasuring = isRunning(plan.sensor) && !plan.sensor.isSimulated;
    const running = Object.entries(plan.alerts).filter(([, alert]) => isRunning(alert));
    const sidebar = await pi.ask('GET live/alerts');
    this.counts.checks++;

    for (const [name, alert] of running) {
      const told = this.told[name];
      const live = sidebar
        ?.find(({ nodeId }) => nodeId === nodeIdOf(name, alert))
        .alarms.filter(({ state }) => state !== 'ok');
      const standing = new Map(live?.map(({ sensorId, simulated, state }) => [keyOf(sensorId, simulated), state]));
      // These two are about a set-up, and go with it.
      for (const key of told.keys())
        if (!standing.has(key) && /simulated|no sensor/.test(key) && (live || isMeasuring)) told.delete(key);
      for (const key of told.keys())
        if (!standing.has(key) && this.forgottenWhileOff.delete(`${name} ${key}`)) told.delete(key);
      if (live) assert.deepEqual(standing, told, `law 1: the sidebar and the last messages of ${name} differ`);
      const { fill, text = '' } = pi.statuses.get(nodeIdOf(name, alert)) ?? {};
      assert.equal(
        fill === 'red' ? 1 + Number(/\+(\d+)$/.exec(text)?.[1] ?? 0) : 0,
        told.size,
        `law 1: ${name} shows "${text}", and has told ${[...told]}`,
      );
      if (mustBeClear) assert.deepEqual([...told], [], `${name} stays raised though all is well`);
    }

    const isExpected = (id) => (this.expected.has(id) || id in plan.sensor.names) && !this.forgotten.has(id);
    for (const { id, celsius, fault } of isMeasuring ? probes : []) {
      const reached = running.filter(([name, alert]) => getsReadings(name, alert, id));
      for (const [name, { highCelsius }] of fault ? [] : reached) {
        if (celsius > highCelsius)
          assert.equal(
            this.told[name].get(id),
            'high',
            `law 1: ${id} is at ${celsius} °C, and ${name} has not raised it`,
          );
      }
      if (!fault || !isExpected(id) || running.length === 0) continue;
      const raises = ([name]) => ['fault', 'stale', 'high'].includes(this.told[name].get(id));
      const wired = running.filter(([, { from }]) => ['both', 'readings', 'link'].includes(from));
      assert.ok(running.some(raises) && wired.every(raises), `laws 1 and 3: ${id} is ${fault}, and is not raised`);
    }
    const hasNoSensor = plan.sensor.isBroken || (isMeasuring && probes.every(({ fault }) => fault === 'gone'));
    if (hasNoSensor && !plan.sensor.isDisabled && running.length > 0) {
      assert.ok(
        running.some(([name]) => this.told[name].size > 0),
        'law 1: nothing is measured, and nothing is raised',
      );
    }
    await this.#checkGlass(running.filter(([, alert]) => reachesDisplay(alert)));
    assert.deepEqual(this.broken, []);
  }

  async #checkGlass(shown) {
    const { plan, probes, pi } = this.world;
    const statesTold = () => shown.flatMap(([name]) => [...this.told[name].values()]).sort();
    const before = statesTold();
    const pages = [];
    for (let page = 0; page < Math.max(before.length, 1); page++) {
      pages.push(pi.glass);
      await pi.wait(2000);
    }
    // A silence or a settling has come due meanwhile, and the turns have begun anew.
    if (this.world.lastMailAt > pi.now - 2000 * pages.length - 500) return;
    const states = pages.flatMap(([, second = '']) => /^(HIGH|FAULT|STALE) /.exec(second)?.[1].toLowerCase() ?? []);
    assert.deepEqual(states.sort(), before, `law 1: the glass shows ${JSON.stringify(pages)}`);
    for (const { id } of isRunning(plan.sensor) && !plan.sensor.isSimulated
      ? probes.filter(({ fault }) => fault)
      : []) {
      const row = pages[0].find((each) => each.startsWith(`${plan.sensor.names[id] ?? id} `));
      assert.doesNotMatch(row ?? '', /\d°/, `law 1: the glass has a value for ${id}, which is dead`);
    }
  }
}

module.exports = { Laws, isRunning };
