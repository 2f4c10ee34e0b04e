// Tells a probe that keeps failing and recovering from one that has had a single fault.
const SPELLS_TO_DISTRUST = 3;
const READINGS_TO_SETTLE = 10;

export const UNRELIABLE_ADVICE = `It fails again and again, as with a loose wire or a wet probe. Unless it stops altogether, nothing more is said until it has given ${READINGS_TO_SETTLE} good readings in a row.`;

/** One probe's record of failures. An unreliable probe is reported once, and not at each failure. */
export class Reliability {
  private goodReadings = 0;

  /** `spells` counts the times that it has begun to fail since it last settled. */
  constructor(public spells = 0) {}

  get isUnreliable(): boolean {
    return this.spells >= SPELLS_TO_DISTRUST;
  }

  beganToFail(): void {
    this.spells = Math.min(this.spells + 1, SPELLS_TO_DISTRUST);
    this.goodReadings = 0;
  }

  gaveReading(): void {
    if (++this.goodReadings >= READINGS_TO_SETTLE) this.spells = 0;
  }
}
