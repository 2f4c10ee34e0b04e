// What a flow adds to a probe's readings on their way to a node, such as a correction in a Function node.
import type { Unit } from '../common/messages';
import { denoise } from '../common/numbers';
import type { Measurement } from '../common/observations';
import { differenceInUnit, inUnit, isExactlyIn } from '../common/units';

/** In °C: two offsets this close are the same one, after rounding. */
const SAME_OFFSET = 0.6;
/** In °C: how far apart rounding to whole degrees can put the offsets of any two readings. */
const ROUNDING_RANGE = 1.001;

export class FlowOffset {
  /** In °C. It has been the same twice in a row, as an average or a delay also makes a reading differ. */
  likely: number | undefined;
  /** In °C: the first reading's offset, while every reading since has had it. Null once one has not. */
  constant: number | null | undefined;
  private latest: number | undefined;

  learn({ ref, value }: Measurement): void {
    const celsius = ref.sensor?.celsius;
    if (typeof celsius !== 'number' || !ref.unit) return;
    const offset = inUnit(value, ref.unit, 'C') - celsius;
    if (Math.abs(offset - (this.latest ?? offset)) < SAME_OFFSET) this.likely = offset;
    this.latest = offset;
    if (this.constant === undefined) this.constant = isExactlyIn(ref.unit, value, celsius) ? null : offset;
    else if (this.constant !== null && Math.abs(offset - this.constant) > ROUNDING_RANGE) this.constant = null;
  }

  /** Call this after an edit of the path, so that the next reading shows what the flow adds now. */
  relearn(): void {
    this.constant = undefined;
    this.latest = undefined;
  }

  /** The flow has added the same amount to every reading, so it would add that to the next one too. */
  get isConstant(): boolean {
    return typeof this.constant === 'number';
  }

  addTo(value: number, unit: Unit | undefined): number {
    return denoise(value + differenceInUnit(this.likely ?? 0, 'C', unit));
  }
}
