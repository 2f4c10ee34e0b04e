// The sizes of display, and where each keeps its cells in the controller's memory.
export const SIZES = ['8x2', '16x1', '16x1-linear', '16x2', '16x4', '20x2', '20x4', '40x2'] as const;
export type Size = (typeof SIZES)[number];

export interface Geometry {
  readonly columns: number;
  readonly rows: number;
  /** Whether the controller runs in its two-line mode, which is not the same as having two rows. */
  readonly twoLines: boolean;
  /** Where a cell is in display memory. Both count from 0. */
  address(row: number, column: number): number;
}

const SECOND_LINE = 0x40;

export function geometryOf(size: Size): Geometry {
  const [columns = 0, rows = 0] = size.split('x').map((part) => parseInt(part, 10));
  // Most 16x1 modules are two lines of eight, side by side.
  const address: Geometry['address'] =
    size === '16x1'
      ? (_row, column) => (column < 8 ? column : SECOND_LINE + column - 8)
      : (row, column) => (row % 2) * SECOND_LINE + (row > 1 ? columns : 0) + column;
  return { columns, rows, twoLines: size !== '16x1-linear', address };
}
