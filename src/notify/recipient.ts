// Where a notify node's notifications go, by its settings. A wrong setting is noted, and doesn't stop the node.
import { asProblem, type Problem } from '../common/problem';
import { digestOf } from './down-report-state';
import { notifyFields, parseDestination, parseDownAfter, type Destination, type RawDestination } from './settings';

export interface NotifierSettings extends RawDestination {
  readonly via?: unknown;
  readonly downAfter?: unknown;
}

/** `none`: nobody has entered a topic. `unknown`: a setting is wrong. */
export type Recipient = { readonly problem?: Problem } & (
  | { readonly kind: 'none' | 'unknown' | 'output' }
  | { readonly kind: 'ntfy'; readonly destination: Destination; readonly downAfterS: number }
);

export function recipientOf(settings: NotifierSettings): Recipient {
  let destination: Destination | undefined;
  try {
    if (notifyFields.via.parse(settings.via) === 'output') return { kind: 'output' };
    destination = parseDestination(settings);
  } catch (error) {
    return { kind: 'unknown', problem: asProblem(error) };
  }
  const withReport = (downAfterS: number): Recipient =>
    destination ? { kind: 'ntfy', destination, downAfterS } : { kind: 'none' };
  try {
    return withReport(parseDownAfter(settings.downAfter));
  } catch (error) {
    // Alarms are sent all the same.
    return { ...withReport(0), problem: asProblem(error) };
  }
}

/** What stands for the recipient in the stored file. While a setting is wrong, it is taken to be the one from before. */
export function storedNameOf(recipient: Recipient, before = ''): string {
  if (recipient.kind === 'ntfy') return digestOf(recipient.destination);
  return { none: '', unknown: before, output: 'output' }[recipient.kind];
}
