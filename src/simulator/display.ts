// The simulated display's port. It only takes bytes: the editor and the terminal draw the frames themselves.
import { BACKPACK_ADDRESSES } from '../lcd/address';
import type { I2cConnection } from '../lcd/bus/port';
import type { DisplayPort } from '../lcd/link';

const SIMULATED_CLOCK_HZ = 100_000;

/** A bus with a common backpack at every address that one can have. It reads back the last byte that was written. */
export const simulatedDisplayPort: DisplayPort = {
  openGpio() {
    throw new Error('Every simulated display is a backpack, and needs no GPIO pins.');
  },
  open(): Promise<I2cConnection> {
    let pins = 0xff;
    return Promise.resolve({
      clockHz: SIMULATED_CLOCK_HZ,
      read: (address) =>
        BACKPACK_ADDRESSES.includes(address) ? Promise.resolve(pins) : Promise.reject(new Error('nothing answers')),
      write(_address, bytes) {
        pins = bytes.at(-1) ?? pins;
        // Answering in a later turn, as the kernel does, lets a burst of messages share one frame.
        return new Promise((resolve) => setImmediate(resolve));
      },
      close: () => Promise.resolve(),
    });
  },
};
