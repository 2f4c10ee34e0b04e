// I2C with no addon: the device is opened once for each address, and then read and written as any file.
import { read, write } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { getSystemErrorName, promisify } from 'node:util';
import { findAddressSetters, setAddresses } from './address-setter';
import type { I2cDevice } from './port';

// A FileHandle's own methods cost more for each call, and some modules take 34 calls a frame.
const [readFrom, writeTo] = [promisify(read), promisify(write)];

const closeAll = (files: FileHandle[]): Promise<unknown> => Promise.allSettled(files.map((file) => file.close()));

function deviceOf(files: FileHandle[], addresses: readonly number[], errnos: number[]): I2cDevice {
  function descriptorFor(address: number): number {
    const index = addresses.indexOf(address);
    const [file, errno] = [files[index], errnos[index]];
    if (file && !errno) return file.fd;
    const code = errno ? getSystemErrorName(-errno) : 'EINVAL';
    throw Object.assign(new Error(`the address could not be set: ${code}`), { code });
  }
  return {
    isCostly: true,
    read: async (address, into) => readFrom(descriptorFor(address), into, 0, into.length, null),
    write: async (address, bytes) => writeTo(descriptorFor(address), bytes, 0, bytes.length, null),
    close: () => closeAll(files),
  };
}

/** Undefined where there is no working perl or python3 to set the addresses. */
export async function openPlainFiles(bus: number, addresses: readonly number[]): Promise<I2cDevice | undefined> {
  const setters = await findAddressSetters();
  if (setters.length === 0) return undefined;
  const files: FileHandle[] = [];
  let device: I2cDevice | undefined;
  try {
    while (files.length < addresses.length) files.push(await open(`/dev/i2c-${bus}`, 'r+'));
    const descriptors = files.map(({ fd }) => fd);
    for (const setter of setters) {
      const errnos = await setAddresses(setter, descriptors, addresses);
      if (errnos) return (device = deviceOf(files, addresses, errnos));
    }
    return undefined;
  } finally {
    if (!device) await closeAll(files);
  }
}
