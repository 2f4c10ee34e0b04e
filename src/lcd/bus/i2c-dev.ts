import { readFile } from 'node:fs/promises';
import { systemClock } from '../../common/clock';
import { Problem } from '../../common/problem';
import { loadAddon, openWithAddon } from './addon';
import { openPlainFiles } from './plain-files';
import type { I2cConnection, I2cDevice, I2cPort } from './port';
import { takingTurns } from './turns';

// Too slow a guess would overrun the controller; too fast a one only adds idle bytes.
const ASSUMED_CLOCK_HZ = 400_000;
const FASTEST_CLOCK_HZ = 5_000_000;

async function clockOf(bus: number): Promise<number> {
  try {
    const hertz = (await readFile(`/sys/bus/i2c/devices/i2c-${bus}/of_node/clock-frequency`)).readUInt32BE();
    return hertz > 0 && hertz <= FASTEST_CLOCK_HZ ? hertz : ASSUMED_CLOCK_HZ;
  } catch {
    return ASSUMED_CLOCK_HZ;
  }
}

async function openDevice(bus: number, addresses: readonly number[]): Promise<I2cDevice> {
  const addon = loadAddon();
  if (!(addon instanceof Problem)) return openWithAddon(addon, bus);
  const device = process.platform === 'linux' ? await openPlainFiles(bus, addresses) : undefined;
  if (!device) throw addon;
  return device;
}

async function open(bus: number, addresses: readonly number[]): Promise<I2cConnection> {
  const device = await openDevice(bus, addresses);
  return {
    clockHz: await clockOf(bus),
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

export const i2cDev: I2cPort = takingTurns({ open }, systemClock);
