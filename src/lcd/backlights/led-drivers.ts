// What each LED driver must be sent. All of them power up dark. A write is a register's number and then values.
import type { Color } from '../frame';
import type { BacklightName } from '../hardware';

type Writes = number[][];

export interface LedDriver {
  /** Can be sent again at any time with no flicker. */
  readonly setUp: Writes;
  show(light: Color): Writes;
  /** For a chip that can be read: a register, and what it holds from `setUp` until the power is cut. */
  readonly sign?: readonly [number, number];
}

const STEP_ON = 0x80;

/** Also the PCA9632. Awake, no blinking, and three outputs that follow their own duty cycles. */
const pca9633: LedDriver = {
  setUp: [
    [0x00, 0x00],
    [0x01, 0x00],
    [0x08, 0x2a],
  ],
  show: ([red, green, blue]) => [[STEP_ON | 0x02, blue, green, red]],
  sign: [0x08, 0x2a],
};

/** It sets a current in 192 steps, of which the lowest still glows: a dark colour is switched off in register 4. */
const sgm31323: LedDriver = {
  setUp: [],
  show: (light) => [
    ...light.map((level, output) => [0x06 + output, Math.max(0, Math.round((level * 192) / 255) - 1)]),
    [0x04, light.reduce((outputs, level, output) => outputs | (Number(level > 0) << (2 * output)), 0)],
  ],
};

/** One colour. 10 mA is the lower of the currents that its two makers choose. A write to register 7 applies a level. */
const sn3193: LedDriver = {
  setUp: [
    [0x00, 0x20],
    [0x02, 0x00],
    [0x03, 0x04],
    [0x1d, 0x01],
  ],
  show: ([level]) => [
    [0x04, level],
    [0x07, 0x00],
  ],
};

const dfrobot2d: LedDriver = {
  setUp: [],
  show: (light) => light.map((level, output) => [0x01 + output, level]),
};

export const LED_DRIVERS: Record<BacklightName, LedDriver> = { pca9633, sgm31323, sn3193, 'dfrobot-2d': dfrobot2d };
