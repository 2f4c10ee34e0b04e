export interface I2cConnection {
  readonly clockHz: number;
  /** Whether opening it took a process, so that it is better kept through failures. */
  readonly isCostly?: boolean;
  /** One byte. */
  read(address: number): Promise<number>;
  /** One transfer. After a rejection, any part of it may have arrived. */
  write(address: number, bytes: Uint8Array): Promise<void>;
  /** Call once. Never rejects. */
  close(): Promise<void>;
}

/** All that the package needs from I2C. */
export interface I2cPort {
  /** `addresses` are all that the connection may be used for. Opening sends nothing. */
  open(bus: number, addresses: readonly number[]): Promise<I2cConnection>;
}

/** A way to the kernel's device. The counts are of the bytes that were moved. */
export interface I2cDevice extends Pick<I2cConnection, 'isCostly'> {
  read(address: number, into: Buffer): Promise<{ bytesRead: number }>;
  write(address: number, bytes: Buffer): Promise<{ bytesWritten: number }>;
  close(): Promise<unknown>;
}
