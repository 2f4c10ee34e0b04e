// Works out why an I2C transfer failed, and what to tell the user. It only ever reads from other addresses, because
// relay boards use the same ones as displays.
import { codeOf, messageOf, Problem } from '../../common/problem';
import { AIP31068_ADDRESS, BACKPACK_ADDRESSES, CHIP_ADDRESSES, formatAddress } from '../address';
import type { DisplaySettings } from '../settings';
import type { I2cConnection, I2cPort } from './port';

export const CLOCK_HELD_LOW = 'I2C_SCL_LOW';

/** The I2C standard reserves these, so a read there disturbs no device, and no device answers it. */
export const RESERVED_ADDRESSES: readonly number[] = [0x7f, 0x7e, 0x7d];

const SCANNED_ADDRESSES = BACKPACK_ADDRESSES.filter((address) => address !== AIP31068_ADDRESS);
const ADAFRUIT_ADDRESS = 0x20;
const WIRES = 'ground, 5 V, SDA to GPIO 2, SCL to GPIO 3';

/** Nothing answers at the display's address. */
export class NoAnswerProblem extends Problem {
  /** `foundAddresses` are other addresses that answer and suit the chosen chip. The sidebar offers to use them. */
  constructor(
    readonly bus: number,
    address: number,
    message: string,
    readonly foundAddresses: readonly number[],
  ) {
    super('DISPLAY_NO_ANSWER', `nothing at ${formatAddress(address)}`, message);
  }
}

const howToFree = (line: 'SDA' | 'SCL'): string =>
  `Look for a short from ${line} to ground, a swapped wire, or a device or level shifter without power. If the wiring is right, switch every device on the bus off and on. The display is repainted as soon as the line is free.`;

export function clockHeldLow(bus: number): Problem {
  return new Problem(
    CLOCK_HELD_LOW,
    'SCL is held low',
    `Transfers on I2C bus ${bus} time out, so its clock line, SCL (GPIO 3), is held low. ${howToFree('SCL')}`,
  );
}

export function addressClaimed(bus: number, address: number): Problem {
  const here = formatAddress(address);
  return new Problem(
    'I2C_ADDRESS_BUSY',
    `${here} is in use`,
    `A kernel driver has claimed ${here} on I2C bus ${bus}. Remove its dtoverlay line from config.txt and restart the Pi, or correct the address.`,
  );
}

/**
 * Throws a Problem where SDA is held low. Every address then seems to answer and reads as zero, and writes seem to
 * work.
 */
export async function checkDataLine(connection: I2cConnection, bus: number): Promise<void> {
  try {
    for (const address of RESERVED_ADDRESSES) if ((await connection.read(address)) !== 0) return;
  } catch (error) {
    if (error instanceof Problem) throw error;
    return;
  }
  throw new Problem(
    'I2C_SDA_LOW',
    'SDA is held low',
    `Every address on I2C bus ${bus} seems to answer, so its data line, SDA (GPIO 2), is held low and nothing reaches the display. ${howToFree('SDA')}`,
  );
}

/**
 * Reads a byte, and checks the data line if it is zero. Zero alone proves nothing: a sound backpack can read so, as
 * its transistor pulls the backlight's pin down.
 */
export async function readByte(connection: I2cConnection, bus: number, address: number): Promise<number> {
  const byte = await connection.read(address);
  if (byte === 0) await checkDataLine(connection, bus);
  return byte;
}

/** The Problem for an error that names its own cause, such as a bus that is missing or forbidden. */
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
    `Node-RED has no permission to use /dev/i2c-${bus}. Add its user to the i2c group with "sudo usermod -aG i2c $USER" and restart the Pi. A container needs --device /dev/i2c-${bus}, and --group-add with the number that "getent group i2c" shows on the Pi.`,
  );
}

/** The backpack addresses that answer. Rejects with a Problem where the bus itself can't be used. */
export async function scan(port: I2cPort, bus: number): Promise<number[]> {
  const connection = await port.open(bus, [...SCANNED_ADDRESSES, ...RESERVED_ADDRESSES]);
  const answering: number[] = [];
  try {
    for (const address of SCANNED_ADDRESSES) {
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

/** A scan can't tell one kind of module from another, so the error says which others the user may have. */
function otherModules({ chip, address }: Target, answering: number[]): string {
  const inSettings = "in the display's settings";
  if (chip === 'aip31068')
    return `If a program has read from this module, as a scan of the bus may, it is locked: switch its power off and on.`;
  if (address === AIP31068_ADDRESS)
    return `If it is a Grove, Waveshare or DFRobot module, these settings have locked it: choose that module ${inSettings}, then switch its power off and on.`;
  if (chip === 'pcf8574' && answering.includes(ADAFRUIT_ADDRESS))
    return `An Adafruit backpack or plate answers at 0x20, and must be chosen as the module ${inSettings}.`;
  return `A Grove, Waveshare, DFRobot or Adafruit display must be chosen as the module ${inSettings}. For a display that is wired straight to GPIO pins, choose "No backpack" there.`;
}

/** For a failure that `busProblem` doesn't explain. `answers` asks the display again, in the way that its chip allows. */
export async function deviceProblem(
  error: unknown,
  port: I2cPort,
  target: Target,
  answers: () => Promise<boolean>,
): Promise<Problem> {
  const { bus, address, chip } = target;
  const here = formatAddress(address);
  if (codeOf(error) === 'EBUSY') return addressClaimed(bus, address);
  if (await answers()) {
    return new Problem(
      'DISPLAY_WRITE_FAILED',
      'write failed',
      `A transfer to the display at ${here} failed (${messageOf(error)}), and will be tried again. If this keeps happening, check for loose or long wires; with a USB adapter, set the display's largest write to 32 bytes.`,
    );
  }
  const answering = (await scan(port, bus).catch((): number[] => [])).filter((each) => each !== address);
  // With SDA held low, a Pi 5 fails every transfer, and so looks just like an empty bus.
  const message =
    answering.length > 0
      ? `There is nothing at ${here}, but a device answers at ${answering.map(formatAddress).join(' and ')} on I2C bus ${bus}. If that is the display, put its address in the display's settings; if not, check the display's wires (${WIRES}).`
      : `Nothing answers at ${here} on I2C bus ${bus}. Check the display's power and wires (${WIRES}). On a Pi 5, the cause may also be that SDA is held low, by a short to ground or a device without power. The display is repainted as soon as it answers.`;
  const possible = answering.filter((each) => chip !== 'gpio' && CHIP_ADDRESSES[chip].read(each) !== undefined);
  return new NoAnswerProblem(bus, address, `${message} ${otherModules(target, answering)}`, possible);
}
