// From what a sweep found out about a sensor to the messages that say it.
import type { HealthMessage, HealthState, ReadingMessage, SensorInfo } from '../../common/messages';
import { denoise, round } from '../../common/numbers';
import { convert } from '../../common/units';
import type { Census } from '../bus/hub';
import { faultHint, PHANTOM_HINT } from '../hints';
import type { Fault, Sample } from '../judging/sample';
import type { Probe } from '../probe';
import type { SensorSettings } from '../settings';

export interface Verdict {
  readonly probe: Probe;
  readonly sample: Sample;
  readonly census: Census;
}

export interface Occasion {
  readonly settings: SensorSettings;
  /** How long a sweep takes, which decides when the next reading is really due. */
  readonly sweepMs: number;
  readonly timestamp: number;
}

function sensorInfo({ probe, sample }: Verdict, { settings, sweepMs }: Occasion): SensorInfo {
  const { id, name, model, bus, index, offset } = probe;
  const { unit, interval, source } = settings;
  const measured = sample.state === 'ok' && {
    celsius: convert(probe.calibrated(sample.celsius), unit, offset).celsius,
    resolution: sample.resolution,
  };
  const realInterval = interval && denoise(interval * Math.max(1, Math.ceil(sweepMs / 1000 / interval)));
  return { id, name, model, bus, index, unit, ...measured, interval: realInterval, simulated: source === 'simulated' };
}

function hintFor(fault: Fault, { problem, hasPhantoms }: Census): string {
  if (problem) return problem.message;
  return hasPhantoms && fault.state === 'missing' ? `${faultHint(fault)} ${PHANTOM_HINT}` : faultHint(fault);
}

export function healthMessage(verdict: Verdict, previous: HealthState | null, occasion: Occasion): HealthMessage {
  const { probe, sample, census } = verdict;
  return {
    topic: probe.name,
    payload: sample.state,
    health: { state: sample.state, previous, hint: sample.state === 'ok' ? '' : hintFor(sample, census) },
    sensor: sensorInfo(verdict, occasion),
    timestamp: occasion.timestamp,
  };
}

/** A fault has none. */
export function readingMessage(verdict: Verdict, occasion: Occasion): ReadingMessage | undefined {
  const { probe, sample } = verdict;
  if (sample.state !== 'ok') return undefined;
  const { unit, decimals } = occasion.settings;
  const { value } = convert(probe.calibrated(sample.celsius), unit, probe.offset);
  const payload = decimals === undefined ? value : round(value, decimals);
  return { topic: probe.name, payload, timestamp: occasion.timestamp, sensor: sensorInfo(verdict, occasion) };
}
