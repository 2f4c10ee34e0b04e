// The alarms that are about a node and no probe: a setting that this alert node can't understand, and a thermostat's fault.
import * as v from 'valibot';
import type { Clock } from '../common/clock';
import type { AlertMessage, AlertState } from '../common/messages';
import { boundedSentence, probeKey, probeRefOf, type ProbeRef } from '../common/probe-ref';
import type { Problem } from '../common/problem';
import type { AlertSubject } from '../registry/alert-owner';
import type { Registry } from '../registry/registry';
import { noSensorSourceId } from '../registry/source';
import type { ThermostatFault } from '../registry/thermostat-owner';
import { storedShownOn } from './display-paths';
import { lacksReadings, newProbeAlert, slowPathMs, type ProbeAlert } from './probe-alert';
import type { AlertSettings } from './settings';

/** The least time for which a thermostat's fault must last, as a deploy may cause one for a moment. */
const MIN_DELAY_MS = 5000;
/** How long an all-clear is given to reach a person. Until then a power cut finds its alarm stored as still raised. */
const DELIVERY_MS = 5000;

type Subject = Exclude<AlertSubject, 'probe'>;

export const storedNodeFault = v.object({
  subject: v.picklist(['thermostat', 'settings']),
  /** The thermostat's. Empty for the alert node itself. */
  nodeId: v.string(),
  name: v.string(),
  text: v.string(),
  since: v.pipe(v.number(), v.finite()),
  /** A message has raised it. With `isUntold`, that message may not have arrived, or it is due again. */
  wasSent: v.boolean(),
  isUntold: v.boolean(),
  /** Deploys and restarts must not put off a reminder. */
  reportedAgoMs: v.optional(v.pipe(v.number(), v.finite()), 0),
  shownOn: storedShownOn,
});
export type StoredNodeFault = v.InferOutput<typeof storedNodeFault>;

export interface NodeFaultsHost {
  /** The alert node's. */
  readonly name: string;
  readonly settings: AlertSettings;
  readonly settingProblem: Problem | undefined;
  thermostatIds(): string[];
  isSnoozed(ref: ProbeRef): boolean;
  send(message: AlertMessage, alert: ProbeAlert): void;
  /** Something that is worth storing and showing has changed. */
  changed(): void;
}

/** What is wrong with a node now. */
interface Cause {
  readonly name: string;
  readonly text: string;
  readonly delayMs: number;
}

interface NodeFault {
  readonly subject: Subject;
  readonly nodeId: string;
  /** Its `fault` holds the cause, also while the delay runs. */
  readonly alert: ProbeAlert;
}

const refOf = (subject: Subject, nodeId: string, name: string): ProbeRef =>
  probeRefOf({ topic: name, sensor: { id: `${subject}:${nodeId}` } });

function sentence({ subject, alert: { ref, state, fault } }: NodeFault): string {
  if (subject === 'thermostat')
    return state === 'ok' ? `${ref.topic} has no fault any more` : `${ref.topic} has a fault. ${fault?.hint}`;
  if (state === 'ok') return `${ref.topic} has no wrong setting any more`;
  return `${ref.topic} has a setting that it can't understand, and runs without it. ${fault?.hint}`;
}

export class NodeFaults {
  /** By the thermostat's node id, or by an empty text for the settings. */
  private readonly faults = new Map<string, NodeFault>();

  constructor(
    private readonly host: NodeFaultsHost,
    private readonly registry: Registry,
    private readonly clock: Clock,
  ) {}

  get raised(): ProbeAlert[] {
    return [...this.faults.values()].map(({ alert }) => alert).filter(({ state }) => state !== 'ok');
  }

  /** Undefined for an alert that is not one of these. */
  subjectOf(alert: ProbeAlert): Subject | undefined {
    return this.faultOf(alert)?.subject;
  }

  /** What the node would say of it now. Undefined for an alert that is not one of these. */
  presentMessage(alert: ProbeAlert): AlertMessage | undefined {
    const fault = this.faultOf(alert);
    return fault && this.message(fault, alert.state, { retold: true });
  }

  /** Call this between deploys only. It has the registry call again when time alone makes something due. */
  reconcile(): void {
    this.reviewSettings();
    this.followNewIds();
    const { thermostats } = this.registry;
    const suspects = [...thermostats].filter(([id, { fault }]) => fault || this.faults.has(id));
    const ownIds = suspects.length > 0 ? this.host.thermostatIds() : [];
    for (const fault of [...this.faults.values()])
      if (fault.subject === 'thermostat' && !ownIds.includes(fault.nodeId)) this.drop(fault);
    for (const [nodeId, thermostat] of suspects.filter(([id]) => ownIds.includes(id))) {
      const known = this.faults.get(nodeId);
      const { fault, isStarting } = thermostat;
      const name = thermostat.name || 'Thermostat';
      const isRaised = known?.alert.state === 'fault';
      if (fault && (isRaised || !this.isRaisedAsProbe(nodeId, fault)))
        this.hold('thermostat', nodeId, { name, text: fault.text, delayMs: this.delayMsOf(fault) });
      else if (isRaised && isStarting) this.tell(known);
      else if (known) this.end(known);
    }
  }

  /** `unsent` is given as the node closes: the alerts whose last message has not left. Undefined for none. */
  toStored(unsent?: ReadonlySet<ProbeAlert>): StoredNodeFault[] | undefined {
    const stored = [...this.faults.values()].flatMap(({ subject, nodeId, alert }) => {
      const { ref, state, toldState, fault, since, cleared } = alert;
      const isUncertain = !unsent || unsent.has(alert);
      if (state === 'ok' && !(cleared && isUncertain)) return [];
      const told = { wasSent: toldState !== 'ok' || cleared !== null, isUntold: isUncertain || alert.isUntold };
      const shown = { reportedAgoMs: Math.round(this.clock.now() - alert.reportedAt), shownOn: [...alert.shownOn] };
      return { subject, nodeId, name: ref.topic, text: fault?.hint ?? '', since, ...told, ...shown };
    });
    return stored.length > 0 ? stored : undefined;
  }

  restore(stored: readonly StoredNodeFault[]): void {
    const now = this.clock.now();
    for (const { subject, nodeId, name, text, since, wasSent, isUntold, reportedAgoMs, shownOn = [] } of stored) {
      const { alert } = this.begin(subject, nodeId, name);
      const fault = { hint: boundedSentence(text), startedAt: now };
      Object.assign(alert, { state: 'fault', toldState: wasSent ? 'fault' : 'ok', since, fault, isUntold });
      alert.reportedAt = now - reportedAgoMs;
      for (const [displayId, placement] of shownOn) alert.shownOn.set(displayId, placement);
    }
  }

  /** Has a raised alert said again at the next reconcile. */
  retell(alert: ProbeAlert): void {
    alert.isUntold = true;
    this.host.changed();
  }

  /** A thermostat's alarm stays with it when a deploy gives it a new id. */
  private followNewIds(): void {
    for (const { subject, nodeId, alert } of [...this.faults.values()]) {
      const newId = this.registry.presentId(nodeId);
      if (newId === nodeId) continue;
      this.faults.delete(nodeId);
      this.faults.set(newId, { subject, nodeId: newId, alert });
    }
  }

  private faultOf(alert: ProbeAlert): NodeFault | undefined {
    for (const fault of this.faults.values()) if (fault.alert === alert) return fault;
    return undefined;
  }

  private reviewSettings(): void {
    const text = boundedSentence(this.host.settingProblem?.message);
    const known = this.faults.get('');
    // Another mistake is news, though the alarm stands.
    if (text !== '' && known?.alert.state === 'fault' && known.alert.fault?.hint !== text) {
      Object.assign(known.alert, { since: Math.round(this.clock.date()), isUntold: true });
    }
    if (text !== '') this.hold('settings', '', { name: this.host.name || 'Alert node', text, delayMs: 0 });
    else if (known) this.end(known);
  }

  /** Where the probe may be the cause, it is first given the time to go stale, so that this is one alarm and not two. */
  private delayMsOf({ probe }: ThermostatFault): number {
    const staleMs = probe ? slowPathMs(probe) : 0;
    return Math.max(this.host.settings.delay * 1000, staleMs + MIN_DELAY_MS);
  }

  /** Whether some alert node raises, or is about to raise, the probe or the empty source that stops a thermostat. */
  private isRaisedAsProbe(nodeId: string, { probe }: ThermostatFault): boolean {
    const isCause = (ref: ProbeRef): boolean => {
      const sourceId = noSensorSourceId(ref);
      if (sourceId !== undefined) return this.registry.pathsFrom(sourceId).has(nodeId) && !this.isReadFor(nodeId);
      return probe !== undefined && probeKey(ref) === probeKey(probe);
    };
    return [...this.registry.alertOwners.values()]
      .flatMap((owner) => owner.alerts())
      .some((alert) => (lacksReadings(alert) || alert.pending === 'fault') && isCause(alert.ref));
  }

  /** Whether any source that is wired to this node has a probe. */
  private isReadFor(nodeId: string): boolean {
    const { registry } = this;
    return [...registry.sources].some(
      ([id, source]) => registry.pathsFrom(id).has(nodeId) && source.probes().length > 0,
    );
  }

  private begin(subject: Subject, nodeId: string, name: string): NodeFault {
    const alert = newProbeAlert(refOf(subject, nodeId, name), 'adopted', this.clock.now(), this.clock.date());
    const fault = { subject, nodeId, alert };
    this.faults.set(nodeId, fault);
    return fault;
  }

  private hold(subject: Subject, nodeId: string, { name, text, delayMs }: Cause): void {
    const fault = this.faults.get(nodeId) ?? this.begin(subject, nodeId, name);
    const { alert } = fault;
    const now = this.clock.now();
    const startedAt = alert.fault?.startedAt ?? now;
    alert.fault = { hint: boundedSentence(text), startedAt };
    const ref = refOf(subject, nodeId, name);
    // Under a new name a raised alert is said again, so that people know which is meant.
    if (ref.topic !== alert.ref.topic) Object.assign(alert, { ref, isUntold: true });
    if (alert.state === 'ok') {
      if (!this.registry.hasPassed(startedAt + delayMs)) return;
      const since = Math.round(this.clock.date() - (now - startedAt));
      Object.assign(alert, { state: 'fault', since, isUntold: true, cleared: null });
      this.host.changed();
    }
    this.tell(fault);
  }

  /** Sends a raised alert that is news, or whose reminder is due. A snooze holds both back, and is followed by news. */
  private tell(fault: NodeFault): void {
    const { alert } = fault;
    const { repeat } = this.host.settings;
    alert.isSnoozed = this.host.isSnoozed(alert.ref);
    if (alert.isSnoozed) return void (alert.isUntold = true);
    const { isUntold, toldState } = alert;
    if (!isUntold && !(repeat > 0 && this.registry.hasPassed(alert.reportedAt + repeat * 1000))) return;
    const mark = isUntold ? { retold: true as const } : { reminder: true as const };
    Object.assign(alert, { toldState: 'fault', isUntold: false, reportedAt: this.clock.now() });
    this.host.send(this.message(fault, toldState, toldState === 'fault' ? mark : {}), alert);
  }

  private end(fault: NodeFault): void {
    const { alert } = fault;
    const { toldState: previous } = alert;
    if (previous !== 'ok') {
      const cleared = { from: previous, until: this.clock.now() + DELIVERY_MS };
      Object.assign(alert, { state: 'ok', toldState: 'ok', since: Math.round(this.clock.date()), cleared });
      alert.shownOn.clear();
      this.host.send(this.message(fault, previous), alert);
    }
    alert.fault = null;
    if (!alert.cleared || this.registry.hasPassed(alert.cleared.until)) this.drop(fault);
  }

  /** Dropping sends no all-clear. */
  private drop({ nodeId }: NodeFault): void {
    this.faults.delete(nodeId);
    this.host.changed();
  }

  private message(fault: NodeFault, previous: AlertState, marks: Partial<AlertMessage['alert']> = {}): AlertMessage {
    const { ref, state, since } = fault.alert;
    const alert = { state, previous, value: null, limit: null, since, subject: fault.subject, ...marks };
    return { topic: ref.topic, payload: sentence(fault), alert };
  }
}
