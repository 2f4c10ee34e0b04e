// The history holds what a probe measured. Each node sees that through its own correction and in its own unit.
import type { Unit } from '../common/messages';
import { probeKey } from '../common/probe-ref';
import { differenceInUnit, inUnit } from '../common/units';
import type { Adjustment, LinearCorrection, ProbeStatus, Source } from '../registry/source';

export const NO_CORRECTION: LinearCorrection = [1, 0];

/** A probe as one node shows it. */
export interface ShownProbe extends Adjustment {
  readonly id: string;
  readonly simulated: boolean;
  readonly name: string;
  readonly unit: Unit;
  /** In seconds, for a device that sends by itself, and so sends nothing just because this Node-RED has started. */
  readonly sendsEvery?: number;
}

export interface SourcedProbe extends ShownProbe {
  readonly nodeId: string;
  /** Its source reads it on this machine. */
  readonly isLocal: boolean;
  readonly status: ProbeStatus;
}

export function sourcedProbe(nodeId: string, source: Source, status: ProbeStatus): SourcedProbe {
  const { id = '', topic: name, unit = 'C', isSimulated: simulated, interval } = status.ref;
  const adjustment = source.adjustmentOf?.(id);
  const sendsEvery = (status.reportsSilence && interval) || undefined;
  return { id, name, unit, simulated, sendsEvery, nodeId, isLocal: adjustment !== undefined, status, ...adjustment };
}

export const keyOf = ({ id, simulated }: Pick<ShownProbe, 'id' | 'simulated'>): string =>
  probeKey({ id, topic: '', isSimulated: simulated });

/** Undoes a correction. It keeps one decimal more than is shown, so that a value comes back unchanged in any unit. */
export function measuredBy([gain, shift]: LinearCorrection, celsius: number): number {
  return Math.round(((celsius - shift) / gain) * 1e5) / 1e5 + 0;
}

export const MAX_DECIMALS = 4;

/** From a true temperature in Celsius to the number that the node would send. */
export function shownBy({ unit, decimals = Infinity }: ShownProbe): (celsius: number) => number {
  const [zero, perDegree] = [inUnit(0, 'C', unit), differenceInUnit(1, 'C', unit)];
  const scale = 10 ** Math.min(decimals, MAX_DECIMALS);
  return (celsius) => {
    const value = celsius * perDegree + zero;
    // As `round` does, halves away from zero, but fast enough for a week of values in one go.
    return (Math.sign(value) * Math.round(Math.abs(value) * scale + 1e-6)) / scale + 0;
  };
}
