// I2C with no addon: the device is opened once for each address, and then read and written as any file.
import { open, type FileHandle } from 'node:fs/promises';
import { getSystemErrorName } from 'node:util';
import { findAddressSetters, setAddresses } from './address-setter';
import type { I2cDevice } from './port';

const closeAll = (files: FileHandle[]): Promise<unknown> => Promise.allSettled(files.map((file) => file.close()));

function deviceOf(files: FileHandle[], addresses: readonly number[], errnos: number[]): I2cDevice {
  function fileFor(address: number): FileHandle {
    const index = addresses.indexOf(address);
    const [file, errno] = [files[index], errnos[index]];
    if (file && !errno) return file;
    const code = errno ? getSystemErrorName(-errno) : 'EINVAL';
    throw Object.assign(new Error(`the address could not be set: ${code}`), { code });
  }
  return {
    isCostly: true,
    read: async (address, into) => fileFor(address).read(into, 0, into.length, null),
    write: async (address, bytes) => fileFor(address).write(bytes, 0, bytes.length, null),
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
