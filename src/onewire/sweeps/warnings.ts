import type { OneWireHub } from '../bus/hub';
import { permissionCommand } from '../permission-command';
import type { Probe } from '../probe';

/** The first try can come before udev has given the permission. */
const REFUSALS_TO_WARN = 2;

/** What a node says once, while its readings go on. */
export class Warnings {
  private saidPace = false;
  private saidResolution = false;

  constructor(
    private readonly hub: OneWireHub,
    private readonly warn: (text: string) => void,
  ) {}

  async checkPace(sweepMs: number, intervalSeconds: number): Promise<void> {
    if (this.saidPace || intervalSeconds === 0 || sweepMs <= intervalSeconds * 1000) return;
    this.saidPace = true;
    const cure = (await this.hub.lacksBulkPermission())
      ? `To let the sensors measure all at once, run this in a terminal on the Pi: ${permissionCommand()}`
      : 'Choose a longer interval or a lower resolution.';
    // Rounded up, or 1.02 s would be "1.0 s, longer than 1 s".
    const took = (Math.ceil(sweepMs / 100) / 10).toFixed(1);
    this.warn(
      `A sweep takes ${took} s, longer than the interval of ${intervalSeconds} s, so some are skipped. ${cure}`,
    );
  }

  checkResolution({ name, resolution: actual, refusals }: Probe, wanted: number | undefined): void {
    if (this.saidResolution || wanted === undefined || (actual !== null && refusals < REFUSALS_TO_WARN)) return;
    this.saidResolution = true;
    const cause =
      actual === null
        ? 'This model has no such setting; leave the resolution blank to silence this warning.'
        : `It stays at ${actual} bits. Node-RED may lack permission, which this command gives: ${permissionCommand()} ` +
          '(some clones have a fixed resolution all the same).';
    this.warn(`The resolution of ${name} could not be set to ${wanted} bits; readings go on. ${cause}`);
  }
}
