// I2C with no addon: the device is opened once for each address, and then read and written like any file.
// The one call that Node can't make is ioctl(descriptor, I2C_SLAVE, address). The address belongs to the open file,
// so a child process can set it on the descriptors that it inherits, and then end.
import { spawn } from 'node:child_process';
import { read, write } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { getSystemErrorName, promisify } from 'node:util';
import type { I2cDevice } from './port';
import { findProgram } from './programs';

// Long enough for Python on a Pi Zero that is still booting.
const TIMEOUT_MS = 10_000;

// In order of preference. Each script takes the addresses for descriptors 3, 4 and so on as its arguments, and prints
// a line for each: the errno, or 0.
const SCRIPTS = {
  // Without "0 +", perl would pass a pointer to the text.
  perl: [
    '-e',
    '$n = 3; for (@ARGV) { open(my $f, "+<&=", $n++) or exit 1; print ioctl($f, 0x703, 0 + $_) ? 0 : 0 + $!, "\\n" }',
  ],
  python3: [
    '-ISc',
    [
      'import fcntl, sys',
      'for n, address in enumerate(sys.argv[1:], 3):',
      '  try: fcntl.ioctl(n, 0x703, int(address)); print(0)',
      '  except OSError as error: print(error.errno)',
    ].join('\n'),
  ],
};

// A FileHandle's own methods cost more for each call, and some modules take 34 calls a frame.
const [readFrom, writeTo] = [promisify(read), promisify(write)];

const closeAll = (files: FileHandle[]): Promise<unknown> => Promise.allSettled(files.map((file) => file.close()));

/** The errno for each file, 0 where its address is set. Undefined where the program itself failed. */
function setAddresses(
  program: string,
  script: readonly string[],
  files: readonly FileHandle[],
  addresses: readonly number[],
): Promise<number[] | undefined> {
  return new Promise<number[] | undefined>((resolve, reject) => {
    const child = spawn(program, [...script, ...addresses.map(String)], {
      stdio: ['ignore', 'pipe', 'ignore', ...files.map(({ fd }) => fd)],
      timeout: TIMEOUT_MS,
      killSignal: 'SIGKILL',
    });
    let output = '';
    child.on('error', reject);
    child.stdout?.on('data', (text: Buffer) => (output += text.toString()));
    child.on('close', (status) => {
      const errnos = output.match(/^\d+$/gm)?.map(Number);
      resolve(status === 0 && errnos?.length === addresses.length ? errnos : undefined);
    });
  }).catch(() => undefined);
}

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
  const files: FileHandle[] = [];
  let device: I2cDevice | undefined;
  try {
    for (const [name, script] of Object.entries(SCRIPTS)) {
      const program = await findProgram(name);
      if (!program) continue;
      while (files.length < addresses.length) files.push(await open(`/dev/i2c-${bus}`, 'r+'));
      const errnos = await setAddresses(program, script, files, addresses);
      if (!errnos) continue;
      device = deviceOf(files, addresses, errnos);
      break;
    }
    return device;
  } finally {
    if (!device) await closeAll(files);
  }
}
