// What a thermostat stores: what messages have set, the unit of numbers that were typed without one, and its faults
// of no progress.
import * as v from 'valibot';
import { readerOf } from '../storage/state-file';

const unit = v.picklist(['C', 'F', 'K']);
const finite = v.pipe(v.number(), v.finite());
const degrees = v.object({ amount: finite, unit: v.optional(unit) });

const schema = v.object({
  version: v.literal(1),
  /** The Target setting when this was stored. Once that is edited, `target` and `unit` no longer count. */
  setting: v.optional(degrees),
  /** From `msg.target`. */
  target: v.optional(degrees),
  unit: v.optional(unit),
  enabled: v.boolean(),
  /** A save may have been lost, so `enabled` may be out of date. The heater is held off meanwhile. */
  isUnsure: v.optional(v.literal(true)),
  /** For each output that has had no effect: the temperature in °C from which there was no progress. */
  stuckAt: v.optional(v.object({ heater: v.optional(finite), cooler: v.optional(finite) })),
});

export type StoredThermostat = v.InferOutput<typeof schema>;

export const thermostatFormat = {
  folder: 'thermostats',
  key: 'thermostat',
  what: 'thermostat state',
  read: readerOf(schema),
};
