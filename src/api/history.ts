// What the admin routes of the history answer. Temperatures are as the probe's sensor node would send them.
import type { HealthState, SensorInfo, Unit } from '../common/messages';

/** The start of five minutes, and their lowest, mean and highest value. Nulls begin a gap. */
export type Point = readonly [time: number, min: number | null, mean: number | null, max: number | null];

export interface LiveHistory {
  nodeId: string;
  id: string;
  name: string;
  unit: Unit;
  simulated: boolean;
  state: HealthState | null;
  value: number | null;
  min: number | null;
  max: number | null;
  trend: NonNullable<SensorInfo['trend']> | null;
}

export interface Curve {
  /** By the runtime's clock, which the browser's may not agree with. */
  from: number;
  to: number;
  points: Point[];
}
