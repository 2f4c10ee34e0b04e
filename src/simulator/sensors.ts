// A simulated 1-Wire bus, for trying flows without a Pi.
import type { Clock } from '../common/clock';
import { round } from '../common/numbers';
import { hasResolutionSetting, MADE_UP_IDS, modelOf } from '../common/ids';
import type { BulkStatus, BusListing, OneWirePort } from '../onewire/port';
import type { Sample } from '../onewire/scratchpad';
import type { Rehearsal } from './rehearsal';

const USUAL_CELSIUS = [21.5, 4.5, 18, 12];
const DRIFT_CELSIUS = 0.75;
const DRIFT_PERIOD_MS = 5 * 60 * 1000;

/** Its probes drift slowly, and their samples are validated as real ones are. */
export class SimulatedSensors implements OneWirePort {
  private readonly ids: readonly string[];
  private readonly resolutions = new Map<string, number>();

  constructor(
    ids: readonly string[],
    private readonly rehearsals: ReadonlyMap<string, Rehearsal>,
    private readonly clock: Clock,
  ) {
    this.ids = ids.length > 0 ? ids : MADE_UP_IDS;
  }

  list(): Promise<BusListing[]> {
    const devices = this.ids.filter((id) => this.rehearsals.get(id)?.fault !== 'missing');
    // Answer in a later turn, as the kernel does, or a flow that loops back into its sensor node would spin.
    return new Promise((resolve) => setImmediate(resolve, [{ bus: 1, devices }]));
  }

  bulkStatus(): Promise<BulkStatus> {
    return Promise.resolve({ access: 'absent', results: 'none' });
  }

  isReadOnly(): Promise<boolean> {
    return Promise.resolve(false);
  }

  triggerBulk(): Promise<void> {
    return Promise.reject(new Error('A simulated bus has no bulk conversion'));
  }

  setResolution(id: string, bits: number): Promise<void> {
    this.resolutions.set(id, bits);
    return Promise.resolve();
  }

  recheckResolution(id: string): Promise<number | null> {
    return Promise.resolve(this.resolutionOf(id));
  }

  read(id: string): Promise<Sample> {
    const { celsius, fault } = this.rehearsals.get(id) ?? {};
    if (fault) return Promise.resolve({ state: fault });
    const resolution = this.resolutionOf(id);
    const stepsPerDegree = 2 ** ((resolution ?? 12) - 8);
    const measured = round((celsius ?? this.drifting(id)) * stepsPerDegree, 0) / stepsPerDegree;
    return Promise.resolve({ state: 'ok', celsius: measured, model: modelOf(id), resolution });
  }

  private resolutionOf(id: string): number | null {
    return hasResolutionSetting(id) ? (this.resolutions.get(id) ?? 12) : null;
  }

  private drifting(id: string): number {
    // A made-up probe keeps its temperature when it gets a name and a place in the list.
    const place = (MADE_UP_IDS.includes(id) ? MADE_UP_IDS : this.ids).indexOf(id);
    const phase = (2 * Math.PI * this.clock.now()) / DRIFT_PERIOD_MS + place;
    return (USUAL_CELSIUS[place % USUAL_CELSIUS.length] ?? 0) + DRIFT_CELSIUS * Math.sin(phase);
  }
}
