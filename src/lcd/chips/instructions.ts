// The HD44780's instructions: those that set it up, and those that turn one frame into the next.
import type { Bitmap, Frame } from '../frame';
import type { Geometry } from '../geometry';

/** A byte for the controller. Bit 8 is the RS line: set for data, clear for a command. */
export type Instruction = number;
export const DATA = 0x100;

const RETURN_HOME = 0x02;
const ENTRY_LEFT_TO_RIGHT = 0x06;
const DISPLAY_ON = 0x0c;
const [CURSOR_ON, BLINK_ON] = [0x02, 0x01];
const [FUNCTION_SET, EIGHT_BITS, TWO_LINES] = [0x20, 0x10, 0x08];
const SET_GLYPH_ADDRESS = 0x40;
const SET_CELL_ADDRESS = 0x80;

/** What the controller is known to hold. */
export interface ControllerMemory {
  readonly frame: Frame;
  /** The glyph slots, which keep their dots after a frame stops using them. */
  readonly slots: readonly (Bitmap | undefined)[];
}

/** Undoes whatever noise may have set. Return Home resets the display shift; Clear would flicker. */
export function setUp({ twoLines }: Geometry, dataLines: 4 | 8): Instruction[] {
  return [
    FUNCTION_SET | (dataLines === 8 ? EIGHT_BITS : 0) | (twoLines ? TWO_LINES : 0),
    ENTRY_LEFT_TO_RIGHT,
    RETURN_HOME,
  ];
}

function control({ cursor }: Frame): Instruction {
  return DISPLAY_ON | (cursor ? CURSOR_ON : 0) | (cursor?.blink ? BLINK_ON : 0);
}

function glyphChanges(frame: Frame, memory: ControllerMemory | undefined): Instruction[] {
  return frame.glyphs.flatMap((glyph, slot) => {
    if (!glyph || glyph.bitmap.every((row, index) => row === memory?.slots[slot]?.[index])) return [];
    return [SET_GLYPH_ADDRESS | (slot << 3), ...glyph.bitmap.map((row) => DATA | row)];
  });
}

function cellChanges(frame: Frame, memory: ControllerMemory | undefined, geometry: Geometry): Instruction[] {
  const instructions: Instruction[] = [];
  let counter: number | undefined;
  frame.codes.forEach((codes, row) =>
    codes.forEach((code, column) => {
      if (code === memory?.frame.codes[row]?.[column]) return;
      const address = geometry.address(row, column);
      // Writing one unchanged cell again takes fewer bytes than jumping over it.
      if (column > 0 && counter === address - 1) instructions.push(DATA | (codes[column - 1] ?? 0x20));
      else if (counter !== address) instructions.push(SET_CELL_ADDRESS | address);
      instructions.push(DATA | code);
      counter = address + 1;
    }),
  );
  return instructions;
}

/** The instructions that turn `memory` into `frame`; everything, where the memory is unknown. */
export function changes(frame: Frame, memory: ControllerMemory | undefined, geometry: Geometry): Instruction[] {
  if (frame === memory?.frame) return [];
  const instructions = [...glyphChanges(frame, memory), ...cellChanges(frame, memory, geometry)];
  const [cursor, before] = [frame.cursor, memory?.frame.cursor];
  if (cursor && (instructions.length > 0 || cursor.row !== before?.row || cursor.column !== before.column)) {
    instructions.push(SET_CELL_ADDRESS | geometry.address(cursor.row, cursor.column));
  }
  if (!memory || control(frame) !== control(memory.frame)) instructions.push(control(frame));
  return instructions;
}

export function memoryAfter(frame: Frame, memory: ControllerMemory | undefined): ControllerMemory {
  return { frame, slots: frame.glyphs.map((glyph, slot) => glyph?.bitmap ?? memory?.slots[slot]) };
}
