// Draws a display's frame dot by dot, for the sidebar and for the preview in the display node's dialog.
import { characterAt, textOf } from '../lcd/characters/decode';
import { builtInGlyph } from '../lcd/characters/glyphs';
import type { Rom } from '../lcd/characters/roms';
import type { Bitmap, Color, Frame } from '../lcd/frame';
import { element } from './dom';

const PITCH = 6;
const DOT = 5;
const MARGIN = 3 * PITCH;
const CELL = { width: 6 * PITCH, height: 9 * PITCH };
const BLINK_MS = 500;
// The colours of the module itself, so the same in every theme.
const LIT = { ground: '#9bc53d', off: '#8fb937', on: '#16290a', betweenOn: '#3f5c19' };
const DARK = { ground: '#46572a', off: '#425227', on: '#0e1806', betweenOn: '#1f2b11' };

/** The glass of a module with a colour backlight. Some room light is mixed in, so that dots show on any colour. */
function tinted(light: Color): typeof LIT {
  const shade = (part: number): string =>
    `rgb(${light.map((level) => Math.round((70 + level * 0.68) * part)).join(' ')})`;
  return { ground: shade(1), off: shade(0.93), on: shade(0.12), betweenOn: shade(0.4) };
}

function coloursOf({ backlight, color }: Frame): typeof LIT {
  if (color) return tinted(backlight ? color : [0, 0, 0]);
  return backlight ? LIT : DARK;
}

/** For the ROM's characters that our font lacks, such as katakana: the browser's own, brought down to 5x8. */
function rasterise(character: string): Bitmap {
  const context = element('canvas', { width: '5', height: '8' }).getContext('2d');
  if (!context) return [];
  context.font = '9px monospace';
  context.fillText(character, 0, 7, 5);
  const { data } = context.getImageData(0, 0, 5, 8);
  const isInked = (row: number, column: number): number => Number((data[(row * 5 + column) * 4 + 3] ?? 0) > 80);
  return Array.from({ length: 8 }, (_, row) =>
    [0, 1, 2, 3, 4].reduce((bits, column) => (bits << 1) | isInked(row, column), 0),
  );
}

function dotsOf(code: number, frame: Frame, rom: Rom): Bitmap {
  const character = characterAt(code, frame, rom);
  return frame.glyphs[code]?.bitmap ?? builtInGlyph(character) ?? rasterise(character);
}

/** A display as it looks: 5x8 dots a cell. Its accessible name is its text. */
export class Glass {
  readonly root = element('canvas', { class: 'thermopanel-glass', role: 'img' });
  private drawn = '';

  draw(frame: Frame, rom: Rom): void {
    const isBlinkOn = frame.cursor?.blink === true && Math.floor(Date.now() / BLINK_MS) % 2 === 0;
    const summary = JSON.stringify([frame, rom, isBlinkOn]);
    const context = this.root.getContext('2d');
    if (summary === this.drawn || !context) return;
    this.drawn = summary;

    const colours = coloursOf(frame);
    this.root.setAttribute('aria-label', textOf(frame, rom).join('\n'));
    this.root.width = 2 * MARGIN + (frame.codes[0]?.length ?? 0) * CELL.width - PITCH;
    this.root.height = 2 * MARGIN + frame.codes.length * CELL.height - PITCH;
    this.root.style.maxWidth = `${Math.round(this.root.width * 0.6)}px`;
    context.fillStyle = colours.ground;
    context.fillRect(0, 0, this.root.width, this.root.height);

    frame.codes.forEach((codes, row) =>
      codes.forEach((code, column) => {
        const hasCursor = frame.cursor?.row === row && frame.cursor.column === column;
        dotsOf(code, frame, rom).forEach((bits, y) => {
          const dots = hasCursor && (y === 7 || isBlinkOn) ? 0b11111 : bits;
          for (let x = 0; x < 5; x++) {
            const [left, top] = [MARGIN + column * CELL.width + x * PITCH, MARGIN + row * CELL.height + y * PITCH];
            const isOn = (dots & (0b10000 >> x)) !== 0;
            // Bright gaps between dark dots would make a moiré when the picture is scaled down.
            context.fillStyle = isOn ? colours.betweenOn : colours.ground;
            context.fillRect(left, top, PITCH, PITCH);
            context.fillStyle = isOn ? colours.on : colours.off;
            context.fillRect(left, top, DOT, DOT);
          }
        });
      }),
    );
  }
}
