// Answers "am I covered?" for one probe: its state in a word, what watches it, and where its alarms go.
import type { LiveAlertNode, LiveLimits, LiveReceiver } from '../api/alerts';
import type { LiveNotifier } from '../api/notifiers';
import type { LiveProblem } from '../api/problems';
import type { LiveSensor } from '../api/sensors';
import type { Gap, NamedNode, Outlet, ProbeCoverage, ProbeState, Reach } from '../api/verdict';
import { denoise } from '../common/numbers';
import { inUnit } from '../common/units';
import { isRaised, type Alert, type JoinedProbe } from './probes';

/** What decides whether an alarm gets to a person. */
export interface Outlets {
  readonly notifiers: readonly LiveNotifier[];
  readonly problems: readonly LiveProblem[];
}

/** How one alert node follows a probe. `value` is the last reading that has reached that node. */
type Following = LiveLimits & Pick<Alert, 'node' | 'value' | 'unit' | 'snoozedUntil'>;

/** A value, in the unit of the limit that it is beyond. */
export interface Excess {
  readonly side: 'high' | 'low';
  readonly value: number;
  readonly alert: Following;
}

const named = ({ nodeId, name }: LiveAlertNode): NamedNode => ({ nodeId, name });

/** The alert nodes that watch the probe. One that raises its faults without getting its readings does not count. */
function followed({ alerts, wirings }: JoinedProbe): Following[] {
  const tracking = alerts.filter((alert) => !wirings.some(({ node, watched }) => node === alert.node && !watched));
  // A node has no alert for a probe until its first reading.
  const awaiting = wirings.filter(({ node, watched }) => watched && !alerts.some((alert) => alert.node === node));
  return [...tracking, ...awaiting.map((wiring) => ({ ...wiring, value: null }))];
}

/** Those of them in which the probe's temperature can raise an alarm. */
const limited = (probe: JoinedProbe): Following[] =>
  followed(probe).filter(({ high, low }) => high !== null || low !== null);

/**
 * Finds a limit that the probe has passed since its alert node last got a reading, which another sensor node that reads
 * more often can know. Only the change since then is taken from that node, as a flow may add to what it passes on.
 */
export function unseenExcess(probe: JoinedProbe): Excess | undefined {
  const { sensor, wirings } = probe;
  for (const alert of limited(probe)) {
    const wiring = wirings.find(({ node }) => node === alert.node);
    if (sensor.value === null || alert.value === null || !wiring || wiring.value === null) continue;
    const unit = alert.unit ?? undefined;
    const change = inUnit(sensor.value, sensor.unit, unit) - inUnit(wiring.value, wiring.unit ?? undefined, unit);
    const value = denoise(alert.value + change);
    if (alert.high !== null && value > alert.high) return { side: 'high', value, alert };
    if (alert.low !== null && value < alert.low) return { side: 'low', value, alert };
  }
  return undefined;
}

/** What the probe's source alone says of it. Undefined where it answers. */
export function ownStateOf({ state, unreliable }: LiveSensor): ProbeState | undefined {
  if (unreliable) return { kind: 'fault', fault: 'unreliable' };
  if (state === null) return { kind: 'waiting' };
  return state === 'ok' ? undefined : { kind: 'fault', fault: state };
}

/** `ok` only where an alert node holds the probe's readings against a limit, and would say so if it passed one. */
function stateOf(probe: JoinedProbe): ProbeState {
  const { sensor } = probe;
  const [alert] = probe.alerts;
  const raised = alert && isRaised(alert) ? alert.state : undefined;
  const isAnswering = sensor.state === 'ok' || sensor.state === null;
  // The probe's own fault says more than the alarm that it has raised.
  if (raised && raised !== 'fault' && isAnswering) return { kind: 'alarm', alarm: raised };
  const own = ownStateOf(sensor);
  if (own?.kind === 'fault') return own;
  if (raised) return { kind: 'alarm', alarm: raised };
  if (alert?.pending) return { kind: 'pending', alarm: alert.pending };
  if (own) return own;
  const watching = limited(probe);
  if (watching.length === 0) return { kind: 'not-watched' };
  const excess = unseenExcess(probe);
  if (excess) return { kind: 'unseen', alarm: excess.side };
  const awake = watching.filter(({ snoozedUntil }) => snoozedUntil === null);
  if (awake.length === 0) return { kind: 'snoozed' };
  return { kind: awake.some(({ value }) => value !== null) ? 'ok' : 'no-reading' };
}

function gapOf(probe: JoinedProbe): Gap {
  const { wirings } = probe;
  const lifted = followed(probe).find(({ limitsByMessage }) => limitsByMessage.length > 0);
  if (lifted) return { reason: 'lifted', node: named(lifted.node) };
  const [limitless] = followed(probe);
  if (limitless) return { reason: 'no-limit', node: named(limitless.node) };
  const wiring = wirings.find(({ reason }) => reason === 'ignored') ?? wirings[0];
  if (!wiring) return { reason: 'no-alert-node' };
  const { reason, node } = wiring;
  return { reason: reason === 'ignored' || reason === 'not-reached' ? reason : 'no-limit', node: named(node) };
}

function outletOf(wired: readonly LiveReceiver[], works: (nodeId: string) => boolean): Outlet {
  const working = wired.filter(({ nodeId }) => works(nodeId));
  if (working.length === 0) return wired.length === 0 ? 'none' : 'failing';
  return working.some(({ direct }) => direct) ? 'direct' : 'indirect';
}

/** Where the alarms of these nodes go. A display or a phone that can't be reached does not count. */
export function reachOf(nodes: readonly LiveAlertNode[], { notifiers, problems }: Outlets): Reach {
  const notifierOf = (id: string): LiveNotifier | undefined => notifiers.find(({ nodeId }) => nodeId === id);
  const isWhole = (id: string): boolean =>
    !problems.some(({ nodeId, code }) => nodeId === id && code !== 'BAD_MESSAGE');
  const [displays, phones] = [nodes.flatMap((node) => node.displays), nodes.flatMap((node) => node.phones)];
  const lacksTopic = phones.length > 0 && phones.every(({ nodeId }) => notifierOf(nodeId)?.hasTopic === false);
  return {
    display: outletOf(displays, isWhole),
    phone: lacksTopic ? 'no-topic' : outletOf(phones, (id) => notifierOf(id)?.isDelivering === true),
  };
}

export function coverageOf(probe: JoinedProbe, outlets: Outlets): ProbeCoverage {
  const watchers = limited(probe)
    .sort((a, b) => a.node.nodeId.localeCompare(b.node.nodeId))
    .map(({ node, high, low, unit, limitsByMessage }) => ({
      node: named(node),
      high,
      low,
      unit,
      isByMessage: limitsByMessage.length > 0,
      reach: reachOf([node], outlets),
    }));
  return { key: probe.key, state: stateOf(probe), watchers, ...(watchers.length === 0 && { gap: gapOf(probe) }) };
}
