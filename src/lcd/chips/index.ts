import type { Clock } from '../../common/clock';
import type { I2cConnection } from '../bus/port';
import type { Chip, ChipClass } from '../driver/chip';
import type { ChipName } from '../hardware';
import type { DisplaySettings } from '../settings';
import { WIRINGS } from '../wiring';
import { Aip31068 } from './aip31068';
import { Mcp23008, Mcp23017 } from './mcp230xx';
import { Pcf8574 } from './pcf8574';

const CHIPS: Record<ChipName, ChipClass> = {
  pcf8574: Pcf8574,
  mcp23008: Mcp23008,
  mcp23017: Mcp23017,
  aip31068: Aip31068,
};

export function chipFor(connection: I2cConnection, settings: DisplaySettings, clock: Clock): Chip {
  // The simulated bus has a common backpack in the place of every module.
  if (settings.source === 'simulated')
    return new Pcf8574(connection, { ...settings, pins: WIRINGS.pcf8574.common }, clock);
  return new CHIPS[settings.chip](connection, settings, clock);
}
