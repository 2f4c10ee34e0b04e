import type { ReadingMessage } from '../../common/messages';
import { differenceInUnit } from '../../common/units';
import type { History, Summary } from '../../history/history';
import type { Correction, ShownProbe } from '../../history/probe';
import { Recorder } from '../../history/recorder';
import { calibrate } from '../../onewire/calibration';
import { probesCalled } from '../../onewire/ids';
import type { Roster } from '../../onewire/roster';
import type { SensorSettings } from '../../onewire/settings';
import type { Source } from '../../registry/source';
import type { Expectations } from './expectations';

/** Wide, so that the rounding of calibrated values doesn't tilt the line. */
const SPAN_CELSIUS = 10_000;

/** Joins a sensor node to the history, which must know how the node corrects each probe. */
export class Recording extends Recorder {
  constructor(
    nodeId: string,
    private readonly settings: SensorSettings,
    history: History,
    private readonly book: Source,
    private readonly roster: Roster,
    private readonly expectations: Expectations,
  ) {
    super(history, { nodeId, probes: () => this.probes() });
  }

  override reading(message: ReadingMessage): Summary {
    return super.reading(message, this.shown(message.sensor.id));
  }

  /** The probes with these names or ids, or all. */
  reset(only: readonly string[] | undefined): void {
    const all = this.probes();
    for (const probe of only?.flatMap((name) => probesCalled(name, all)) ?? all) this.history.reset(probe);
  }

  replace(oldId: string, newId: string): void {
    void this.history.replace(oldId, this.shown(newId));
  }

  private probes(): ShownProbe[] {
    return this.book.probes().map(({ ref }) => this.shown(ref.id ?? '', ref.topic));
  }

  private shown(id: string, name = id): ShownProbe {
    const { unit, decimals, source } = this.settings;
    return { id, name, unit, decimals, simulated: source === 'simulated', correction: this.correctionOf(id) };
  }

  private correctionOf(id: string): Correction | undefined {
    const probe = this.roster.probes.find((each) => each.id === id || each.listed?.ids.includes(id));
    const row = probe ? (probe.listed ?? probe.borrowed) : this.expectations.borrowedRow(id);
    if (!row?.offset && !row?.calibration) return undefined;
    const zero = calibrate(0, row.calibration);
    const gain = (calibrate(SPAN_CELSIUS, row.calibration) - zero) / SPAN_CELSIUS;
    return [gain, zero + differenceInUnit(row.offset, this.settings.unit, 'C')];
  }
}
