// A source that a test controls.
const lib = require('./lib');

const { probeRefOf } = lib('common/probe-ref');

const HINT = 'Check the wire.';
const IN_UNIT = { C: (celsius) => celsius, F: (celsius) => celsius * 1.8 + 32 };

/** A sensor node as others see it. It says what it is told to, and returns the message that it would send. */
class FakeSource {
  isReady = true;
  #latest = new Map();

  /** `names` is by id, `replaces` by the new id, and `forgotten` a set that outlives the node. */
  constructor({ names = {}, unit = 'C', interval = 10, simulated = false, ...more }, { clock, changed, forgotten }) {
    Object.assign(this, { names, unit, interval, simulated, listed: [], replaces: {}, ...more });
    Object.assign(this, { clock, changed, forgotten: simulated ? new Set() : forgotten });
  }

  probes = () => Object.keys(this.names).flatMap((id) => this.probe(id) ?? []);
  hasForgotten = (id) => this.forgotten.has(id);
  lists = (id) => this.listed.includes(id);

  probe(id) {
    if (!(id in this.names) || this.hasForgotten(id)) return undefined;
    const untried = { state: null, hint: '', value: null, since: -Infinity, at: -Infinity };
    return {
      ...(this.#latest.get(id) ?? untried),
      ref: probeRefOf(this.#about(id)),
      replaces: this.replaces[id],
      reportsSilence: this.reportsSilence,
    };
  }

  forget(id) {
    this.forgotten.add(id);
    this.changed();
  }

  reads(id, celsius, isUnreliable = false) {
    const payload = IN_UNIT[this.unit](celsius);
    this.forgotten.delete(id);
    this.#note(id, { state: 'ok', hint: '', value: payload, isUnreliable });
    return { ...this.#about(id, { celsius }), payload, timestamp: this.clock.date() };
  }

  fails(id, state, hint = HINT) {
    this.#note(id, { state, hint, value: null });
    return this.health(id, state);
  }

  health = (id, state) => ({ ...this.#about(id), payload: state, health: { state, hint: state === 'ok' ? '' : HINT } });

  #about(id, more) {
    const { unit, interval, simulated } = this;
    const place = this.isCounting && { index: Object.keys(this.names).indexOf(id) };
    return {
      topic: this.names[id],
      sensor: { id, name: this.names[id], ...place, unit, interval, simulated, ...more },
    };
  }

  #note(id, news) {
    const [before, at] = [this.#latest.get(id), this.clock.now()];
    const isSame = before?.state === news.state && before.isUnreliable === news.isUnreliable;
    this.#latest.set(id, { ...news, at, since: isSame ? before.since : at });
    if (!isSame) this.changed();
  }
}

module.exports = { FakeSource };
