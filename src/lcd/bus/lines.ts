// The two ways in which a whole bus breaks: something holds one of its lines low.
import { Problem } from '../../common/problem';
import type { I2cConnection } from './port';

export const CLOCK_HELD_LOW = 'I2C_SCL_LOW';

/** The I2C standard reserves these, so asking there disturbs no device. */
export const UNUSED_ADDRESSES: readonly number[] = [0x7f, 0x7e, 0x7d];

const cure = (line: string): string =>
  `Look for a short from ${line} to ground, a swapped wire, or a device or level shifter without power. If the wiring is right, switch every device on the bus off and on. The display is repainted as soon as the line is free.`;

export const clockHeldLow = (bus: number): Problem =>
  new Problem(
    CLOCK_HELD_LOW,
    'SCL is held low',
    `Transfers on I2C bus ${bus} time out, so its clock line, SCL (GPIO 3), is held low. ${cure('SCL')}`,
  );

/** A low SDA acknowledges every address and reads as zeros, so writes seem to work. Throws a Problem then. */
export async function checkDataLine(connection: I2cConnection, bus: number): Promise<void> {
  try {
    for (const address of UNUSED_ADDRESSES) if ((await connection.read(address)) !== 0) return;
  } catch (error) {
    if (error instanceof Problem) throw error;
    return;
  }
  throw new Problem(
    'I2C_SDA_LOW',
    'SDA is held low',
    `Every address on I2C bus ${bus} seems to answer, so its data line, SDA (GPIO 2), is held low and nothing reaches the display. ${cure('SDA')}`,
  );
}

/** Zero alone proves nothing: a sound backpack reads so where its transistor pulls the backlight's pin down. */
export async function readByte(connection: I2cConnection, bus: number, address: number): Promise<number> {
  const byte = await connection.read(address);
  if (byte === 0) await checkDataLine(connection, bus);
  return byte;
}
