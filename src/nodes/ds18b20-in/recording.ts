// Joins a sensor node to the history, which must know how the node corrects and shows each probe.
import { differenceInUnit } from '../../common/units';
import type { History } from '../../history/history';
import type { LinearCorrection, ShownProbe } from '../../history/probe';
import { Recorder } from '../../history/recorder';
import { calibrate, type Calibration } from '../../onewire/calibration';
import type { SensorSettings } from '../../onewire/settings';
import type { ProbeStatus } from '../../registry/source';

/** The range over which a calibration's gain is measured. It is wide, so that rounding doesn't matter. */
const SPAN_CELSIUS = 10_000;

interface Adjustment {
  /** In the node's unit. */
  readonly offset: number;
  readonly calibration?: Calibration;
}

interface NodeProbes {
  probes(): ProbeStatus[];
  correctionOf(id: string): Adjustment | undefined;
}

export function openRecorder(nodeId: string, settings: SensorSettings, history: History, table: NodeProbes): Recorder {
  const { unit, decimals, source } = settings;

  function asCorrection({ offset, calibration }: Adjustment): LinearCorrection {
    const zero = calibrate(0, calibration);
    const gain = (calibrate(SPAN_CELSIUS, calibration) - zero) / SPAN_CELSIUS;
    return [gain, zero + differenceInUnit(offset, unit, 'C')];
  }

  function describe(id: string, name = id): ShownProbe {
    const probe = { id, name, unit, decimals, simulated: source === 'simulated' };
    const adjustment = table.correctionOf(id);
    if (!adjustment?.offset && !adjustment?.calibration) return probe;
    return { ...probe, correction: asCorrection(adjustment), calibration: adjustment.calibration?.join() };
  }

  const probes = (): ShownProbe[] => table.probes().map(({ ref }) => describe(ref.id ?? '', ref.topic));
  return new Recorder(history, { nodeId, probes, describe });
}
