// The messages that this package's nodes send to each other.

export type Unit = 'C' | 'F' | 'K';

export type FaultState =
  'missing' | 'no-response' | 'shorted' | 'power-on' | 'undervoltage' | 'out-of-range' | 'thermocouple' | 'timeout';
export type HealthState = 'ok' | FaultState;
export const ALERT_STATES = ['ok', 'high', 'low', 'fault', 'stale'] as const;
export type AlertState = (typeof ALERT_STATES)[number];

export interface SensorInfo {
  id: string;
  name: string;
  model: string;
  /** Null for a sensor that was never seen. */
  bus: number | null;
  index: number;
  unit: Unit;
  /** Only where there is a reading. */
  celsius?: number;
  resolution?: number | null;
  /** Over the last 24 hours, in `unit`. Only where there is a reading. */
  min?: number;
  max?: number;
  trend?: 'rising' | 'falling' | 'steady';
  /** Only where the sensor node rounds its readings. */
  decimals?: number;
  interval: number;
  simulated: boolean;
}

export interface ReadingMessage {
  topic: string;
  payload: number;
  timestamp: number;
  sensor: SensorInfo;
}

export interface SweepMessage {
  payload: Record<string, number>;
  readings: ReadingMessage[];
  timestamp: number;
}

export interface HealthMessage {
  topic: string;
  payload: HealthState;
  health: { state: HealthState; previous: HealthState | null; hint: string; unreliable?: true };
  sensor: SensorInfo;
  timestamp: number;
}

export interface AlertMessage {
  topic: string;
  payload: string;
  alert: {
    state: AlertState;
    previous: AlertState;
    value: number | null;
    limit: number | null;
    since: number;
    reminder?: true;
    /** Said again after an unclean stop, or for a display that has not had it. */
    retold?: true;
    unreliable?: true;
    test?: true;
    /** On an `ok` that is no all-clear: the limit that the probe was beyond has been removed or lifted. */
    limitRemoved?: true;
    /** On a fault that is no probe's: a thermostat's own, or a setting that the alert node can't understand. */
    subject?: 'thermostat' | 'settings';
  };
  sensor?: Record<string, unknown>;
}

export function unitSymbol(unit: Unit | undefined): string {
  if (unit === undefined) return '';
  return unit === 'K' ? unit : `°${unit}`;
}

export const isOurType = (type: string): boolean => /^(ds18b20|lcd1602)-/.test(type);
