// The warnings for a sweep that is too slow and a resolution that can't be set, with advice that fits the machine.
import { resolve } from 'node:path';
import type { OneWireBuses } from './buses';
import type { Probe } from './probe-table';

/** The command that installs the udev rule, with the path that it has on this machine. */
export function permissionCommand(): string {
  // This runs as part of nodes/lib/runtime.js.
  const script = resolve(__dirname, '../../udev/install.sh');
  return `sudo sh ${/^[\w@./-]+$/.test(script) ? script : `'${script.replaceAll("'", `'\\''`)}'`}`;
}

const READ_ONLY_SYS = '/sys is mounted read-only here, as it is in a Docker container';

export async function slowSweepWarning(sweepMs: number, intervalSeconds: number, buses: OneWireBuses): Promise<string> {
  // Rounded up, or 1.02 s would be "1.0 s, longer than 1 s".
  const took = (Math.ceil(sweepMs / 100) / 10).toFixed(1);
  const fact = `A sweep takes ${took} s, longer than the interval of ${intervalSeconds} s, so some are skipped.`;
  if (await buses.lacksBulkPermission()) {
    return `${fact} To let the sensors measure all at once, run this in a terminal on the Pi: ${permissionCommand()}`;
  }
  if (await buses.isReadOnly()) {
    return `${fact} Choose a longer interval. The sensors can't be made faster, because ${READ_ONLY_SYS}.`;
  }
  return `${fact} Choose a longer interval or a lower resolution.`;
}

export async function resolutionWarning(
  { name, resolution }: Probe,
  wantedBits: number,
  buses: OneWireBuses,
): Promise<string> {
  const fact = `The resolution of ${name} could not be set to ${wantedBits} bits; readings go on.`;
  const leaveBlank = 'leave the resolution blank to silence this warning';
  if (resolution === null) return `${fact} This model has no such setting; ${leaveBlank}.`;
  if (await buses.isReadOnly())
    return `${fact} It stays at ${resolution} bits, because ${READ_ONLY_SYS}; ${leaveBlank}.`;
  return `${fact} It stays at ${resolution} bits. Node-RED may lack permission, which this command gives: ${permissionCommand()} (some clones have a fixed resolution all the same).`;
}
