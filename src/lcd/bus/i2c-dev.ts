// The real I2C port: the kernel's /dev/i2c-N, through the i2c-bus addon where that loads, or else as plain files.
import { readFile } from 'node:fs/promises';
import type * as I2cBus from 'i2c-bus';
import { systemClock, type Clock } from '../../common/clock';
import { codeOf, messageOf, Problem } from '../../common/problem';
import { clockHeldLow } from './diagnosis';
import { openPlainFiles } from './plain-files';
import type { I2cConnection, I2cDevice, I2cPort } from './port';
import { howToInstallPerl, isAlpine } from './programs';

// For a bus that doesn't tell its clock. Too slow a guess would overrun the controller; too fast only adds idle bytes.
const ASSUMED_CLOCK_HZ = 400_000;
const MAX_CLOCK_HZ = 5_000_000;

// Some adapters report a silent address as a time-out, at once. Only a slower time-out means that SCL is held low.
const MIN_HANG_MS = 50;

const IN_USER_FOLDER = "in Node-RED's folder (usually ~/.node-red)";

/**
 * Why i2c-bus didn't load, for a machine that has no perl or python3 to stand in for it. The addon is compiled as it
 * is installed, and each way for that to go wrong has its own cure.
 */
export function addonProblem(error: unknown, platform: string, onAlpine = false): Problem {
  const message = messageOf(error);
  if (platform !== 'linux' || message.includes('did not self-register')) {
    return new Problem(
      'I2C_UNSUPPORTED',
      'I2C needs Linux',
      'The i2c-bus module, and so a real display, works only on Linux. Run this flow on the Pi, or set the display\'s source to "simulated".',
    );
  }
  const perl = `The display also works without it, through perl. ${howToInstallPerl(onAlpine)}`;
  if (message.includes('Could not locate the bindings file')) {
    return new Problem(
      'I2C_BUS_UNBUILT',
      'i2c-bus not built',
      `The i2c-bus module is installed but not built. ${perl} Or run "npm install-scripts approve i2c-bus" (npm 12 and later) and then "npm rebuild i2c-bus" ${IN_USER_FOLDER}, and restart Node-RED.`,
    );
  }
  if (codeOf(error) === 'MODULE_NOT_FOUND') {
    const compile = onAlpine
      ? "Or use Node-RED's full image in place of the -minimal one."
      : `Or run "sudo apt install build-essential python3", then "npm install i2c-bus" ${IN_USER_FOLDER}, and restart Node-RED.`;
    return new Problem(
      'I2C_BUS_MISSING',
      'i2c-bus missing',
      `The i2c-bus module is not installed, usually because there is no compiler. ${perl} ${compile}`,
    );
  }
  return new Problem(
    'I2C_BUS_OUTDATED',
    'rebuild i2c-bus',
    `The i2c-bus module does not load, usually because it was built for another version of Node.js. ${perl} Or run "npm rebuild i2c-bus" ${IN_USER_FOLDER}, and restart Node-RED. (Seen: ${message.split('\n')[0]})`,
  );
}

let loadedAddon: typeof I2cBus | Problem | undefined;

/** The addon is loaded on first use, so that the other nodes work without it. */
function loadAddon(): typeof I2cBus | Problem {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- import() would start the ES module loader
    loadedAddon ??= require('i2c-bus') as typeof I2cBus;
  } catch (error) {
    loadedAddon = addonProblem(error, process.platform, isAlpine());
  }
  return loadedAddon;
}

async function openDevice(bus: number, addresses: readonly number[]): Promise<I2cDevice> {
  const addon = loadAddon();
  if (addon instanceof Problem) {
    const files = process.platform === 'linux' ? await openPlainFiles(bus, addresses) : undefined;
    if (!files) throw addon;
    return files;
  }
  // The addon opens the file only at the first transfer, so a missing or forbidden device shows there.
  const device = await addon.openPromisified(bus);
  return {
    read: (address, into) => device.i2cRead(address, into.length, into),
    write: (address, bytes) => device.i2cWrite(address, bytes.length, bytes),
    close: () => device.close(),
  };
}

async function clockHzOf(bus: number): Promise<number> {
  try {
    const hertz = (await readFile(`/sys/bus/i2c/devices/i2c-${bus}/of_node/clock-frequency`)).readUInt32BE();
    return hertz > 0 && hertz <= MAX_CLOCK_HZ ? hertz : ASSUMED_CLOCK_HZ;
  } catch {
    return ASSUMED_CLOCK_HZ;
  }
}

async function open(bus: number, addresses: readonly number[]): Promise<I2cConnection> {
  const device = await openDevice(bus, addresses);
  return {
    clockHz: await clockHzOf(bus),
    isCostly: device.isCostly,
    async read(address) {
      const byte = Buffer.alloc(1);
      if ((await device.read(address, byte)).bytesRead !== 1) throw new Error('nothing was read');
      return byte.readUInt8();
    },
    async write(address, bytes) {
      const { bytesWritten } = await device.write(address, Buffer.from(bytes));
      if (bytesWritten !== bytes.length) throw new Error(`only ${bytesWritten} of ${bytes.length} bytes were taken`);
    },
    close: async () => void (await device.close().catch(() => undefined)),
  };
}

/** Runs the transfers of one bus one after another. */
class TransferQueue {
  private readonly waiting: { start(): void; fail(problem: Problem): void }[] = [];
  private isBusy = false;

  constructor(
    private readonly bus: number,
    private readonly clock: Clock,
  ) {}

  async run<Result>(transfer: () => Promise<Result>): Promise<Result> {
    if (this.isBusy) await new Promise<void>((start, fail) => this.waiting.push({ start, fail }));
    this.isBusy = true;
    const startedAt = this.clock.now();
    try {
      return await transfer();
    } catch (error) {
      if (codeOf(error) !== 'ETIMEDOUT' || this.clock.now() - startedAt < MIN_HANG_MS) throw error;
      for (const each of this.waiting.splice(0)) each.fail(clockHeldLow(this.bus));
      throw clockHeldLow(this.bus);
    } finally {
      const next = this.waiting.shift();
      this.isBusy = next !== undefined;
      next?.start();
    }
  }
}

/**
 * Allows one transfer at a time on each bus, as the kernel does. With SCL held low, each transfer blocks one of Node's
 * four threads for a second, so the transfers that wait behind such a one fail with it.
 */
export function withTransferQueues(port: I2cPort, clock: Clock): I2cPort {
  const queues = new Map<number, TransferQueue>();
  return {
    async open(bus, addresses) {
      const queue = queues.get(bus) ?? new TransferQueue(bus, clock);
      queues.set(bus, queue);
      const connection = await port.open(bus, addresses);
      return {
        ...connection,
        read: (address) => queue.run(() => connection.read(address)),
        write: (address, bytes) => queue.run(() => connection.write(address, bytes)),
      };
    },
  };
}

export const i2cDev: I2cPort = withTransferQueues({ open }, systemClock);
