const settle = () => new Promise((resolve) => setImmediate(resolve));

const MOST_TIMERS_AT_ONCE = 10_000;

/** A clock that moves only when told to. */
class FakeClock {
  time = 0;
  dateAtZero = 1797724800000;
  timers = new Set();
  /** How many timers have fired. On a real clock, the runtime gets its turn between two of them. */
  rings = 0;
  #firedAtOnce = 0;

  now = () => this.time;
  date = () => this.dateAtZero + this.time;

  at(deadline, callback) {
    const timer = { deadline, callback };
    this.timers.add(timer);
    return () => this.timers.delete(timer);
  }

  sleep = (ms) => new Promise((resolve) => this.at(this.time + ms, resolve));

  #fireNext(end) {
    const [next] = [...this.timers].sort((a, b) => a.deadline - b.deadline);
    if (!next || next.deadline > end) return false;
    this.#firedAtOnce = next.deadline > this.time ? 0 : this.#firedAtOnce + 1;
    if (this.#firedAtOnce > MOST_TIMERS_AT_ONCE) throw new Error('Timers keep firing, and no time passes');
    this.time = Math.max(this.time, next.deadline);
    this.timers.delete(next);
    this.rings++;
    next.callback();
    return true;
  }

  /** Lets promises run between one timer and the next. */
  async advance(ms) {
    const end = this.time + ms;
    do await settle();
    while (this.#fireNext(end));
    this.time = end;
    this.#firedAtOnce = 0;
  }

  /** For code without promises. */
  jump(ms) {
    const end = this.time + ms;
    while (this.#fireNext(end));
    this.time = end;
    this.#firedAtOnce = 0;
  }
}

module.exports = { FakeClock };
