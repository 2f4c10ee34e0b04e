import type { Kind } from '../../common/fields';
import { firstCells } from '../characters/cells';

const PLACEHOLDERS = ['name', 'value', 'unit', 'min', 'max', 'trend'] as const;
const WIDEST_DISPLAY = 40;

export type Placeholder = (typeof PLACEHOLDERS)[number];
/** Placeholders, and between them the cells of plain text. */
export type ReadingFormat = readonly (Placeholder | readonly string[])[];

export const readingFormat: Kind<ReadingFormat> = {
  takes:
    'one row of text in which {{name}}, {{value}}, {{unit}}, {{min}}, {{max}} and {{trend}} are the only placeholders',
  read(raw) {
    if (typeof raw !== 'string') return undefined;
    // Splitting at a capture puts the placeholders at the odd places.
    const parts = raw.split(/\{\{\{?\s*(\w+)\s*\}?\}\}/).map((part, index) => {
      if (index % 2) return PLACEHOLDERS.find((name) => name === part.toLowerCase());
      return /\{\{|\}\}|\{\w+\}/.test(part) ? undefined : firstCells(part, WIDEST_DISPLAY);
    });
    return parts.every((part) => part !== undefined) ? parts : undefined;
  },
};
