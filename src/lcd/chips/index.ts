// Opens the connection to a display, and makes the object that drives its chip.
//
// To add a display chip:
// 1. Write a class in this folder that implements `Chip`. Where the chip only sets the display's pins, as a port
//    expander does, extend `Expander`.
// 2. Name it in `CHIP_NAMES` (../hardware.ts). The compiler then asks for its entry in `I2C_CHIPS` below, in
//    `CHIP_ADDRESSES` (../address.ts) and in `WIRINGS` and `LAST_PIN` (../wiring.ts).
// 3. Offer it in the dialog: src/nodes/lcd1602-display/editor/modules.ts, with a label in the node's locale.
// 4. Model it in test/rig from its data sheet, and add it to `MODULES` in test/support/modelled-lcd.js.
import type { Clock } from '../../common/clock';
import { RESERVED_ADDRESSES } from '../bus/diagnosis';
import type { GpioPort, I2cConnection, I2cPort } from '../bus/port';
import type { I2cChipName } from '../hardware';
import { parseDisplaySettings, type DisplaySettings } from '../settings';
import { usedPins } from '../wiring';
import { Aip31068 } from './aip31068';
import type { Chip } from './chip';
import { Gpio } from './gpio';
import { Mcp23008, Mcp23017 } from './mcp230xx';
import { Pcf8574 } from './pcf8574';

type I2cChipClass = new (connection: I2cConnection, settings: DisplaySettings, clock: Clock) => Chip;

const I2C_CHIPS: Record<I2cChipName, I2cChipClass> = {
  pcf8574: Pcf8574,
  mcp23008: Mcp23008,
  mcp23017: Mcp23017,
  aip31068: Aip31068,
};

/** Every way to reach a display. */
export type DisplayPort = I2cPort & GpioPort;

/** An open connection to a module. It outlives its chips, which are made anew after each failure. */
export interface OpenModule {
  readonly connection: Pick<I2cConnection, 'isCostly' | 'close'>;
  newChip(): Chip;
}

export async function openModule(port: DisplayPort, wanted: DisplaySettings, clock: Clock): Promise<OpenModule> {
  // The simulator has a common backpack in the place of every module.
  const settings = wanted.source === 'simulated' ? parseDisplaySettings({ size: wanted.size }) : wanted;
  const { chip, bus, address, backlightAddress = [] } = settings;
  if (chip === 'gpio') {
    const connection = port.openGpio(usedPins(settings.pins));
    return { connection, newChip: () => new Gpio(connection, settings, clock) };
  }
  const connection = await port.open(bus, [address, backlightAddress, RESERVED_ADDRESSES].flat());
  return { connection, newChip: () => new I2C_CHIPS[chip](connection, settings, clock) };
}
