// From a failed transfer to its cause. Looking around is done by reading only: relay boards use the same addresses.
import { codeOf, messageOf, Problem } from '../../common/problem';
import { AIP31068_ADDRESS, BACKPACK_ADDRESSES, formatAddress } from '../address';
import type { DisplaySettings } from '../settings';
import { readByte, UNUSED_ADDRESSES } from './lines';
import type { I2cPort } from './port';

const SCANNED = BACKPACK_ADDRESSES.filter((address) => address !== AIP31068_ADDRESS);
const ADAFRUIT_ADDRESS = 0x20;
const WIRES = 'ground, 5 V, SDA to GPIO 2, SCL to GPIO 3';

/** A cause that concerns the whole bus, where the error shows one. */
export function busProblem(error: unknown, bus: number): Problem | undefined {
  if (error instanceof Problem) return error;
  const code = codeOf(error);
  if (code === 'ENOENT') {
    return new Problem(
      'I2C_OFF',
      'I2C is off',
      `There is no /dev/i2c-${bus}, so I2C is not enabled or the bus number is wrong. Run "sudo raspi-config", enable I2C under Interface Options, and restart the Pi. A container also needs --device /dev/i2c-${bus}.`,
    );
  }
  if (code !== 'EACCES' && code !== 'EPERM') return undefined;
  return new Problem(
    'I2C_DENIED',
    'no I2C permission',
    `Node-RED has no permission to use /dev/i2c-${bus}. Add its user to the i2c group with "sudo usermod -aG i2c $USER" and restart the Pi. A container needs the device and that group too.`,
  );
}

/** The backpack addresses that answer. Rejects with a Problem where the bus itself can't be used. */
export async function scan(port: I2cPort, bus: number): Promise<number[]> {
  const connection = await port.open(bus, [...SCANNED, ...UNUSED_ADDRESSES]);
  const answering: number[] = [];
  try {
    for (const address of SCANNED) {
      try {
        await readByte(connection, bus, address);
        answering.push(address);
      } catch (error) {
        const problem = busProblem(error, bus);
        if (problem) throw problem;
      }
    }
  } finally {
    await connection.close();
  }
  return answering;
}

type Target = Pick<DisplaySettings, 'bus' | 'address' | 'chip'>;

/** No search can tell one module from another, so say which the person may have. */
function otherModules({ chip, address }: Target, answering: number[]): string {
  const choose = "in the display's settings";
  if (chip === 'aip31068')
    return `If a program has read from this module, as a scan of the bus may, it is locked: switch its power off and on.`;
  if (address === AIP31068_ADDRESS)
    return `If it is a Grove, Waveshare or DFRobot module, these settings have locked it: choose that module ${choose}, then switch its power off and on.`;
  if (chip === 'pcf8574' && answering.includes(ADAFRUIT_ADDRESS))
    return `An Adafruit backpack or plate answers at 0x20, and must be chosen as the module ${choose}.`;
  return `A Grove, Waveshare, DFRobot or Adafruit display must be chosen as the module ${choose}.`;
}

/** For a failure that `busProblem` doesn't explain. `answers` asks the display again, in the way that its chip allows. */
export async function deviceProblem(
  error: unknown,
  port: I2cPort,
  target: Target,
  answers: () => Promise<boolean>,
): Promise<Problem> {
  const { bus, address } = target;
  const here = formatAddress(address);
  if (codeOf(error) === 'EBUSY') return claimedProblem(bus, address);
  if (await answers()) {
    return new Problem(
      'DISPLAY_WRITE_FAILED',
      'write failed',
      `A transfer to the display at ${here} failed (${messageOf(error)}), and will be tried again. If this keeps happening, check for loose or long wires; with a USB adapter, set the display's largest write to 32 bytes.`,
    );
  }
  const answering = (await scan(port, bus).catch((): number[] => [])).filter((each) => each !== address);
  const message =
    answering.length > 0
      ? `There is nothing at ${here}, but a device answers at ${answering.map(formatAddress).join(' and ')} on I2C bus ${bus}. If that is the display, put its address in the display's settings; if not, check the display's wires (${WIRES}).`
      : `Nothing answers at ${here} on I2C bus ${bus}. Check the display's power and wires (${WIRES}). It is repainted as soon as it answers.`;
  return new Problem('DISPLAY_NO_ANSWER', `nothing at ${here}`, `${message} ${otherModules(target, answering)}`);
}

export function claimedProblem(bus: number, address: number): Problem {
  const here = formatAddress(address);
  return new Problem(
    'I2C_ADDRESS_BUSY',
    `${here} is in use`,
    `A kernel driver has claimed ${here} on I2C bus ${bus}. Remove its dtoverlay line from config.txt and restart the Pi, or correct the address.`,
  );
}
