// The one call that Node can't make without an addon: ioctl(descriptor, I2C_SLAVE, address). The address belongs to
// the open file, so a child can set it on descriptors that it inherits, and end.
import { spawn } from 'node:child_process';
import { access, constants } from 'node:fs/promises';
import path from 'node:path';

// Python on a Pi Zero that is still starting up.
const TIMEOUT_MS = 10_000;

// Each takes the addresses for descriptors 3, 4 and so on, and prints a line for each: its errno, or 0.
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

export interface AddressSetter {
  readonly program: string;
  readonly args: readonly string[];
}

/** Best first. They are looked for, not tried, since even a failed start copies this whole process. */
export async function findAddressSetters(): Promise<AddressSetter[]> {
  const folders = (process.env.PATH ?? '/usr/bin:/bin').split(path.delimiter).filter((each) => path.isAbsolute(each));
  const found: AddressSetter[] = [];
  for (const [name, args] of Object.entries(SCRIPTS)) {
    for (const program of folders.map((folder) => path.join(folder, name))) {
      try {
        await access(program, constants.X_OK);
      } catch {
        continue;
      }
      found.push({ program, args });
      break;
    }
  }
  return found;
}

/** The errno for each descriptor, 0 where its address is set. Undefined where the program itself failed. */
export function setAddresses(
  { program, args }: AddressSetter,
  descriptors: readonly number[],
  addresses: readonly number[],
): Promise<number[] | undefined> {
  return new Promise<number[] | undefined>((resolve, reject) => {
    const child = spawn(program, [...args, ...addresses.map(String)], {
      stdio: ['ignore', 'pipe', 'ignore', ...descriptors],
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
