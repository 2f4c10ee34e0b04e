// What the admin routes of the history answer. Temperatures are as the probe's sensor node would send them.
import type { HealthState, SensorInfo, Unit } from '../common/messages';

/** The start of five minutes or of a day, and their lowest, mean and highest value. Nulls begin a gap. */
export type Point = readonly [time: number, min: number | null, mean: number | null, max: number | null];

/** Five minutes of the thermostats that follow a probe. The targets differ where one changed, or where there are two. */
export type ThermostatPoint = readonly [
  time: number,
  lowestTarget: number,
  highestTarget: number,
  hasHeated: boolean,
  hasCooled: boolean,
];

export interface DayRow {
  /** Counted from 1970-01-01. */
  readonly day: number;
  /** Null for a day with no reading. */
  readonly values: readonly [min: number, mean: number, max: number] | null;
  readonly minutesWithoutReading: number;
}

export interface ExcursionRow {
  readonly name: string;
  readonly id: string;
  readonly simulated: boolean;
  readonly kind: 'high' | 'low' | 'fault';
  readonly start: number;
  /** Null while it stands. `minutes` then counts up to now. */
  readonly end: number | null;
  readonly minutes: number;
  readonly peak: number | null;
  readonly limit: number | null;
  readonly unit: Unit;
  readonly snoozed: boolean;
}

export interface CsvFile {
  name: string;
  text: string;
}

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
  /** False where the history has no room for the probe. */
  recorded: boolean;
}

export interface Curve {
  /** By the runtime's clock, which the browser's may not agree with. */
  from: number;
  to: number;
  points: Point[];
  /** Where the points are days: their dates on the Pi, such as 2027-03-20. The browser may be in another time zone. */
  dates?: string[];
  thermostat: ThermostatPoint[];
}
