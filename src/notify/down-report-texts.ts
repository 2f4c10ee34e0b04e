// The words of the report of a stop, and of the messages that follow it.
import { hostname } from 'node:os';
import { NORMAL, URGENT } from './channel';
import type { NtfyMessage } from './ntfy';
import type { TextNotice } from './stored';

type Text = Omit<TextNotice, 'at'>;

/** What the first sweep after a stop has found, as a sentence for each probe that is not well. */
export interface Findings {
  readonly beyondLimits: readonly string[];
  readonly unread: readonly string[];
}

const MAX_PROBES_NAMED = 10;

function spell(seconds: number): string {
  if (seconds < 120) return `${seconds} s`;
  if (seconds < 7200 && seconds !== 3600) return `${Math.round(seconds / 60)} min`;
  return `${Math.round(seconds / 360) / 10} h`;
}

const senderOf = (nodeName: string): string => `Node-RED on ${hostname()}${nodeName && ` (${nodeName})`}`;

export function reportOfStop(nodeName: string, downAfterS: number): NtfyMessage {
  const message = `${senderOf(nodeName)} has not been heard from for ${spell(downAfterS)}. Its power or its network may be down, or it has stopped. No alarm can reach you until it is back.`;
  return { title: 'Temperatures are not being watched', message, priority: URGENT, tags: ['electric_plug'] };
}

/** "Up to", as the stop came at some time between two renewals. */
export function backOnline(nodeName: string, awayS: number, { beyondLimits, unread }: Findings): Text {
  const probes = [...beyondLimits, ...unread];
  const lines = [
    `${senderOf(nodeName)} is back, and alarms reach you again. It was away for up to ${spell(awayS)}.`,
    ...probes.slice(0, MAX_PROBES_NAMED),
    ...(probes.length > MAX_PROBES_NAMED ? [`And ${probes.length - MAX_PROBES_NAMED} more`] : []),
  ];
  return { title: 'Back online', text: lines.join('\n'), priority: beyondLimits.length > 0 ? URGENT : NORMAL };
}

export function movedOrCopied(nodeName: string): Text {
  const text = `${senderOf(nodeName)} now runs on another computer or from another folder, and its alarms reach you. If it was moved, and not copied, its old place reports a stop once.`;
  return { title: 'Moved or copied', text, priority: NORMAL };
}
