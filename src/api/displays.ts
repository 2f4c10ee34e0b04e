// What the admin routes of the display answer.
import type { Rom } from '../lcd/characters/roms';
import type { Frame } from '../lcd/frame';

export interface LiveDisplay {
  bus: number;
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
