// The lines and the title of a notification, and how much of them fits.
import type { Notice, Side } from './stored';

/** The part of a notification that is kept free for the note on what was lost. */
const NOTE_BYTES = 100;
/** The most of one text that is kept. Every channel has room for that, with a title and a time. */
const MAX_TEXT_BYTES = 3400;
const MAX_TITLE = 100;
const MAX_NODE_NAME = 40;
/** A notice that has waited this long gets the time at which it happened added to its text. */
const LATE_MS = 60_000;

/** Counted as JSON, whose escapes a server may limit too. */
const sizeOf = (text: string): number => Buffer.byteLength(JSON.stringify(text));

const cut = (text: string, length: number): string => [...text].slice(0, length).join('');

export function fitted(text: string): string {
  let characters = [...text.slice(0, MAX_TEXT_BYTES)];
  while (sizeOf(characters.join('')) > MAX_TEXT_BYTES) characters = characters.slice(0, characters.length * 0.95);
  const kept = characters.join('');
  return kept === text ? text : `${kept}…`;
}

/** Adds "(simulated)" as the alert node does, or the end of a simulation would read as news of the real probe. */
export const nameOf = ({ title, probe }: { title: string; probe: string }): string =>
  probe.startsWith('simulated') ? `${title} (simulated)` : title;

export const NO_ALL_CLEAR = '. This is no all-clear';

/** `sides` are the limits that are gone, and none where the probe is not watched at all. */
export function unwatchedText(
  probe: { title: string; probe: string },
  { cause, sides }: { cause: string; sides: readonly Side[] },
): string {
  const limits = sides.length === 0 ? '' : ` for a ${sides.join(' or ')} limit`;
  return `${nameOf(probe)} is no longer watched${limits}: ${cause}`;
}

export function lineOf(notice: Notice, date: number): string {
  // "Mon Dec 21 2026 17:05:00", in local time. Intl would take tens of milliseconds to load.
  const [weekday, , , , time = ''] = new Date(notice.at).toString().split(' ');
  const notes = [
    ...('times' in notice && notice.times > 1 ? [`${notice.times} times`] : []),
    ...(date - notice.at >= LATE_MS ? [`${weekday} ${time.slice(0, 5)}`] : []),
  ];
  return notes.length > 0 ? `${notice.text} (${notes.join(', last on ')})` : notice.text;
}

/** It begins with the node's name, which tells apart the freezers of two Pis that send to one phone. */
export function titleOf(notices: readonly Notice[], nodeName: string): string {
  const titles = [...new Set(notices.map(({ title }) => title))].filter(Boolean);
  const title = titles.length > 3 ? `${titles[0]} and ${titles.length - 1} more` : titles.join(', ');
  return [cut(nodeName, MAX_NODE_NAME), cut(title, MAX_TITLE)].filter(Boolean).join(': ');
}

/** As many of the first notices as fit into one notification. */
export function firstThatFit<T>(notices: readonly T[], line: (notice: T) => string, maxBytes: number): T[] {
  let bytes = NOTE_BYTES;
  const firstLeft = notices.findIndex((notice) => (bytes += sizeOf(line(notice))) > maxBytes);
  return notices.slice(0, firstLeft === -1 ? undefined : Math.max(1, firstLeft));
}
