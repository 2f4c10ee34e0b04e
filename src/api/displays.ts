// What the admin routes of the display answer.
import type { Rom } from '../lcd/characters/roms';
import type { Frame } from '../lcd/frame';
import type { ChipName } from '../lcd/hardware';

export interface LiveDisplay {
  chip: ChipName;
  bus: number;
  /** Such as "0x27". For a display on GPIO pins it is "GPIO", and `bus` means nothing. */
  address: string;
  rom: Rom;
  simulated: boolean;
  problem: string | null;
  frame: Frame;
}

export interface FoundDisplays {
  addresses: string[];
  simulated: boolean;
}
