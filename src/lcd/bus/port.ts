// What the display's chips need from I2C and from GPIO. The kernel's devices, the simulator and the tests provide it.

export interface I2cConnection {
  readonly clockHz: number;
  /** Whether opening it started a child process. Such a connection is kept through failures, not opened at each retry. */
  readonly isCostly?: boolean;
  /** Reads one byte. */
  read(address: number): Promise<number>;
  /** Writes the bytes in one transfer. After a rejection, any part of them may have arrived. */
  write(address: number, bytes: Uint8Array): Promise<void>;
  /** Call once. Never rejects. */
  close(): Promise<void>;
}

export interface I2cPort {
  /** `addresses` are all that the connection may be used for. Opening sends nothing. */
  open(bus: number, addresses: readonly number[]): Promise<I2cConnection>;
}

/** An open /dev/i2c-N, through the i2c-bus addon or as plain files. A transfer may move fewer bytes than it was given. */
export interface I2cDevice extends Pick<I2cConnection, 'isCostly'> {
  read(address: number, into: Buffer): Promise<{ bytesRead: number }>;
  write(address: number, bytes: Buffer): Promise<{ bytesWritten: number }>;
  close(): Promise<unknown>;
}

/** The least time for which GPIO pins hold each state. Two states give a slow controller time for an instruction. */
export const GPIO_STATE_US = 40;

/** Output pins of the Pi's header. A state has a bit for each BCM number. Every rejection is a Problem. */
export interface GpioConnection extends Pick<I2cConnection, 'isCostly' | 'close'> {
  /** Takes the pins and sets them to `levels`, unless they are held already. They are lost again after a failure. */
  take(levels: number): Promise<'held' | 'taken'>;
  /** Puts each state on the pins, and leaves it there for at least `GPIO_STATE_US`. */
  write(states: readonly number[]): Promise<void>;
}

export interface GpioPort {
  /** `pins` are BCM numbers, and no other pin is ever driven. Opening touches none of them. */
  openGpio(pins: readonly number[]): GpioConnection;
}
