// 1-Wire through the kernel's files under /sys.
import { execFile } from 'node:child_process';
import { access, constants, open, readdir, readFile, realpath, writeFile } from 'node:fs/promises';
import { codeOf } from '../common/problem';
import { isKernelId } from '../common/ids';
import type { BulkStatus, BusListing, OneWirePort } from './port';
import { decodeScratchpad } from './scratchpad';

const DEVICES = '/sys/bus/w1/devices';
const MAX_ATTRIBUTE_BYTES = 128;

const masterPath = (bus: number): string => `${DEVICES}/w1_bus_master${bus}`;
const bulkPath = (bus: number): string => `${masterPath(bus)}/therm_bulk_read`;
const scratchpadPath = (id: string): string => `${DEVICES}/${id}/w1_slave`;
const resolutionPath = (id: string): string => `${DEVICES}/${id}/resolution`;

/** One read call: sysfs gives an attribute whole, and each further call is another trip to the thread pool. */
async function readAttribute(path: string): Promise<string> {
  const file = await open(path, 'r');
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(MAX_ATTRIBUTE_BYTES), 0, MAX_ATTRIBUTE_BYTES, null);
    return buffer.toString('latin1', 0, bytesRead);
  } finally {
    // The close is not awaited, so that the next probe's read can start at once.
    file.close().catch(() => undefined);
  }
}

/** Without a thread to spare, a child process does the blocking read. */
function readFromWire(path: string, hasThread: boolean): Promise<string> {
  if (hasThread) return readAttribute(path);
  return new Promise((resolve, reject) => {
    execFile('cat', [path], (error, text) => (error ? reject(new Error(error.message)) : resolve(text)));
  });
}

// Without O_CREAT, so that a missing attribute is ENOENT and not EACCES.
const writeAttribute = (path: string, text: string): Promise<void> =>
  writeFile(path, text, { flag: constants.O_WRONLY });

async function entriesOf(path: string): Promise<string[]> {
  try {
    return await readdir(path);
  } catch (error) {
    if (['ENOENT', 'ENODEV', 'ENOTDIR'].includes(codeOf(error))) return [];
    throw error;
  }
}

/** `mounts` is the text of /proc/self/mounts, where a later mount covers the earlier ones at or below its place. */
export function isMountedReadOnly(path: string, mounts: string): boolean {
  const covering = mounts
    .split('\n')
    .map((line) => line.split(' '))
    .filter(([, place]) => place && `${path}/`.startsWith(`${place}/`));
  const [, , , options = ''] = covering.at(-1) ?? [];
  return options.split(',').includes('ro');
}

export const sysfs: OneWirePort = {
  async list(): Promise<BusListing[]> {
    const listings: BusListing[] = [];
    // One after the other, as a Pi with many buses must not fill the thread pool.
    for (const entry of await entriesOf(DEVICES)) {
      const bus = Number(/^w1_bus_master(\d+)$/.exec(entry)?.[1]);
      if (Number.isNaN(bus)) continue;
      const devices = (await entriesOf(masterPath(bus))).filter(isKernelId);
      listings.push({ bus, devices });
    }
    return listings;
  },

  async bulkStatus(bus: number): Promise<BulkStatus> {
    const [flag, writable] = await Promise.allSettled([
      readAttribute(bulkPath(bus)),
      access(bulkPath(bus), constants.W_OK),
    ]);
    if (flag.status === 'rejected') return { access: 'absent', results: 'none' };
    const value = parseInt(flag.value, 10);
    return {
      access: writable.status === 'fulfilled' ? 'permitted' : 'denied',
      results: value < 0 ? 'converting' : value > 0 ? 'unread' : 'none',
    };
  },

  // Asks the mount table, as a failed write can't tell: a user without permission can get EACCES on a read-only mount
  // too.
  async isReadOnly(bus: number): Promise<boolean> {
    try {
      return isMountedReadOnly(await realpath(masterPath(bus)), await readFile('/proc/self/mounts', 'utf8'));
    } catch {
      return false;
    }
  },

  // The driver compares the length too, so the newline is needed.
  triggerBulk: (bus) => writeAttribute(bulkPath(bus), 'trigger\n'),

  async setResolution(id: string, bits: number): Promise<void> {
    // Any other number written to w1_slave could wear the EEPROM.
    if (![9, 10, 11, 12].includes(bits)) throw new RangeError(`${bits} is not a resolution`);
    try {
      await writeAttribute(resolutionPath(id), `${bits}\n`);
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw error;
      // Kernels before 5.10 have no `resolution` file, and take the bits through `w1_slave`.
      await writeAttribute(scratchpadPath(id), `${bits}\n`);
    }
  },

  async recheckResolution(id: string, hasThread: boolean): Promise<number | null> {
    // The driver prints a negative error number where the probe doesn't answer.
    const bits = parseInt(await readFromWire(resolutionPath(id), hasThread), 10);
    return bits > 0 ? bits : null;
  },

  read: async (id, hasThread) => decodeScratchpad(id, await readFromWire(scratchpadPath(id), hasThread)),
};
