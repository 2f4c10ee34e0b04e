// What an alert node says about itself: the status under it, and its warnings about the wiring.
import type { ProbeRef } from '../common/probe-ref';
import { Problem, quote } from '../common/problem';
import type { AlertStatus } from '../registry/alert-owner';

const MAX_NAMES_IN_WARNING = 5;

/** A `name` goes before the text, and is cut to leave room for it. A Problem is shown red, and in the sidebar. */
export type NodeStatus =
  { fill: 'red' | 'yellow' | 'green' | 'grey'; text: string; shape?: 'ring'; name?: string } | Problem;

export interface NodeFacts {
  readonly alerts: readonly AlertStatus[];
  readonly received: 'nothing' | 'health' | 'readings';
  /** Why the last message could not be judged. */
  readonly refusal: Problem | undefined;
  /** How many upstream probes reach no alert node. */
  readonly unreached: number;
  readonly isWiredToHealthOnly: boolean;
}

export const HEALTH_ONLY = new Problem(
  'NO_READINGS',
  'health, no readings',
  "This node gets only health messages, so it can judge no temperature. Wire the sensor node's upper output to it.",
);

export function statusOf({ alerts: all, received, refusal, unreached, isWiredToHealthOnly }: NodeFacts): NodeStatus {
  const alerts = all.filter(({ isTest }) => !isTest);
  const raised = alerts.filter(({ state }) => state !== 'ok');
  const first = raised.find(({ snoozedUntil }) => snoozedUntil === null) ?? raised[0];
  if (first) {
    const more = raised.length > 1 ? ` +${raised.length - 1}` : '';
    return {
      fill: 'red',
      name: first.ref.topic,
      text: `${first.snoozedUntil === null ? first.state : 'snoozed'}${more}`,
    };
  }
  const pending = alerts.filter((alert) => alert.pending).length;
  if (pending > 0) return { fill: 'yellow', text: `${pending} about to alert` };
  if (received !== 'readings') {
    if (refusal) return refusal;
    if (isWiredToHealthOnly) return HEALTH_ONLY;
    if (received === 'health' && alerts.every(({ value }) => value === null))
      return { fill: 'yellow', text: HEALTH_ONLY.status, shape: 'ring' };
  }
  const ok = `${alerts.length} ok`;
  if (unreached > 0) return { fill: 'yellow', text: `${ok}, ${unreached} not watched` };
  if (alerts.length === 0) return { fill: 'grey', text: 'waiting', shape: 'ring' };
  const snoozed = alerts.filter(({ snoozedUntil }) => snoozedUntil !== null).length;
  return { fill: 'green', text: snoozed > 0 ? `${ok}, ${snoozed} snoozed` : ok };
}

export function unreachedWarning(probes: readonly ProbeRef[]): string {
  const names = probes.slice(0, MAX_NAMES_IN_WARNING).map(({ topic }) => quote(topic));
  const more = probes.length > names.length ? ` and ${probes.length - names.length} more` : '';
  return `No alert node watches ${names.join(', ')}${more}: the nodes on the way here drop those readings, or remove both msg.sensor and the name in msg.topic. A rate limit can do that. Wire the sensor node straight to this one, or list the probe in a row here.`;
}
