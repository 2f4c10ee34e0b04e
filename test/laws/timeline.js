// What was really the case at each moment of a history, for the laws to hold the package's words against.

/** The values that one thing has had. */
class Timeline {
  #changes = [];

  /** `now` gives the time. */
  constructor(now) {
    this.now = now;
  }

  set(value) {
    this.#changes.push({ at: this.now(), value });
  }

  /** Whether `test` was true of it at any moment from `fromMsAgo` to `toMsAgo`. */
  was(test, fromMsAgo, toMsAgo = 0) {
    const [from, to] = [this.now() - fromMsAgo, this.now() - toMsAgo];
    return this.#changes.some(
      ({ at, value }, index, all) => at <= to && (all[index + 1]?.at ?? Infinity) >= from && test(value),
    );
  }

  /** How often `test` has turned true. */
  count(test) {
    return this.#changes.filter(({ value }, index, all) => test(value) && !(index > 0 && test(all[index - 1].value)))
      .length;
  }
}

module.exports = { Timeline };
