// The phone's last word on each raised alert, and how that is brought into line with what the alert nodes say now.
import type { Clock } from '../common/clock';
import { unitSymbol } from '../common/messages';
import { round } from '../common/numbers';
import { probeKey, type ProbeRef } from '../common/probe-ref';
import { ownerIdOf, type AlertOwner, type AlertStatus } from '../registry/alert-owner';
import type { Registry } from '../registry/registry';
import { happeningNow } from './dates';
import { alertIn, type AlertInput } from './input';
import type { Outbox } from './outbox';
import type { AlertNotice, RaisedAlert } from './stored';
import { fitted, nameOf } from './wording';

/** A difference counts only once it has lasted, because the message that settles it may still be on a wire. */
const GRACE_MS = 2000;
/** The most alerts kept that have no wired alert node, such as another Pi's. Forgetting one only causes a repeat. */
const MAX_UNFOLLOWED = 1000;

export interface WiredAlertNode {
  readonly owner: AlertOwner;
  /** No node on the way can drop or change a message. */
  readonly isDirect: boolean;
}

type LogUpdate = () => void;

/** By node id: the alert nodes whose alarms' output leads to this node. */
export function alertNodesWiredTo(nodeId: string, registry: Registry): Map<string, WiredAlertNode> {
  const wired = new Map<string, WiredAlertNode>();
  for (const [ownerId, owner] of registry.alertOwners) {
    const path = registry.pathsFrom(ownerId).get(nodeId);
    if (path) wired.set(ownerId, { owner, isDirect: path.isDirect });
  }
  return wired;
}

/** Matches a probe's entries. One raised before the probe was heard has its row's name or id, in any letter case. */
function isAboutProbe(ref: ProbeRef): (entry: RaisedAlert) => boolean {
  const asListed = [ref.topic, ref.id ?? ref.topic].map((topic) => ({ topic, isSimulated: ref.isSimulated }));
  const keys = [ref, ...asListed].map((each) => probeKey(each).toLowerCase());
  // A probe that replaces another has its name, and a new id.
  const isReplaced = ({ probe, title }: RaisedAlert): boolean =>
    title === ref.topic && probe.startsWith('simulated') === ref.isSimulated;
  return (entry) => keys.includes(entry.probe.toLowerCase()) || isReplaced(entry);
}

/** A notice counts as told once it is in the outbox, which is stored with this log and keeps it until it is delivered. */
export class AlertLog {
  private readonly raised = new Map<string, RaisedAlert>();
  /** Restored, and not yet compared with its alert node: a message about it may have passed while this node was off. */
  private readonly unchecked = new Set<string>();
  /** By alert id: when it was first found to differ. */
  private differences = new Map<string, number>();

  constructor(
    stored: readonly RaisedAlert[],
    private readonly outbox: Outbox,
    private readonly nodeId: string,
    private readonly registry: Registry,
    private readonly clock: Clock,
  ) {
    for (const entry of stored) {
      this.raised.set(entry.alertId, entry);
      this.unchecked.add(entry.alertId);
    }
  }

  get stored(): RaisedAlert[] {
    return [...this.raised.values()];
  }

  /** Has every raised alert sent again, for a phone that may know of none, such as one with a new topic. */
  markUntold(): void {
    for (const entry of this.raised.values()) if (!this.outbox.hasAlert(entry.alertId)) entry.isTold = false;
  }

  /** Returns whether it is a new alarm. */
  take(input: AlertInput): boolean {
    const { ref, state, since, text, isReminder, isRetold, isTest } = input;
    const alertId = input.alertId || probeKey(ref);
    const wired = this.registry.wasSentHere(alertId) ? this.wiredOwnerOf(alertId) : undefined;
    const known = this.raised.get(alertId) ?? (wired && this.takeOverRenamed(alertId, ref, wired.owner));
    const notice = {
      alertId,
      probe: probeKey(ref),
      state,
      title: ref.topic,
      text,
      ...happeningNow(this.clock),
      times: 1,
    };
    if (state === 'ok') {
      this.end(notice, probeKey(ref));
      return false;
    }
    const isSameAlarm = known?.state === state && (known.since === since || isReminder || isRetold);
    if (known?.isTold && isSameAlarm && known.title === ref.topic) {
      if (isReminder) this.outbox.addReminder(notice);
      return false;
    }
    if (isTest) this.outbox.addTest(notice);
    else this.raise(alertId, input, wired !== undefined);
    return true;
  }

  /** Returns whether the log has changed. */
  reconcile(): boolean {
    const wired = alertNodesWiredTo(this.nodeId, this.registry);
    if ([...wired.values()].some(({ owner }) => !owner.isReady)) return false;
    const now = this.clock.now();
    const updates = this.updatesFor(wired);
    const earlier = this.differences;
    this.differences = new Map();
    let hasChanged = false;
    for (const [alertId, update] of updates) {
      const foundAt = earlier.get(alertId) ?? now;
      if (now < foundAt + GRACE_MS) this.differences.set(alertId, foundAt);
      else {
        update();
        hasChanged = true;
      }
    }
    return hasChanged;
  }

  /** When `reconcile` has something to correct, unless a message comes first. */
  get nextCorrectionAt(): number {
    return [...this.differences.values()].reduce((first, at) => Math.min(first, at), Infinity) + GRACE_MS;
  }

  private updatesFor(wired: ReadonlyMap<string, WiredAlertNode>): Map<string, LogUpdate> {
    const updates = new Map<string, LogUpdate>();
    const present = new Set<string>();
    for (const node of wired.values()) {
      for (const status of node.owner.alerts()) {
        present.add(status.alertId);
        const update = !status.isTest && !status.isSending && this.updateFor(status, node.isDirect);
        if (update) updates.set(status.alertId, update);
      }
    }
    for (const entry of this.raised.values()) {
      if (!entry.isFollowed && !entry.isTold) updates.set(entry.alertId, () => this.repeat(entry));
      else if (entry.isFollowed && !present.has(entry.alertId))
        updates.set(entry.alertId, () => this.followOrDrop(entry, wired.get(ownerIdOf(entry.alertId) ?? '')));
    }
    return updates;
  }

  private updateFor(status: AlertStatus, isDirect: boolean): LogUpdate | undefined {
    const { alertId, state, ref, value } = status;
    const entry = this.raised.get(alertId);
    const sayWhatStands = (): void => {
      const input = alertIn({ ...status.message() });
      if (input) this.raise(alertId, input, true);
    };
    const isSilent = state !== 'ok' && status.snoozedUntil !== null;
    if (!entry) return isDirect && state !== 'ok' && !isSilent ? sayWhatStands : undefined;

    entry.isFollowed = true;
    if (entry.state === state) this.unchecked.delete(alertId);
    if (isSilent) {
      entry.isTold = false;
      this.outbox.dropReminder(alertId);
      return undefined;
    }
    if (entry.state === state) {
      if (entry.isTold) return undefined;
      return isDirect ? sayWhatStands : () => this.repeat(entry);
    }
    // This node was listening and got no message, so a node on the way has held it back, as its user wants.
    if (!isDirect && !this.unchecked.has(alertId)) return () => this.forget(alertId);
    if (state !== 'ok') return sayWhatStands;
    // An alert that was reset is "ok" while its delay runs, and before its first reading. Neither is an all-clear.
    if (status.pending) return undefined;
    if (value === null) return () => this.drop(entry);
    const text = `${nameOf(entry)} is ${`${round(value, 1)} ${unitSymbol(ref.unit)}`.trim()}, and its alarm is over`;
    return () => this.end({ ...this.noticeOf(entry), state: 'ok', text, ...happeningNow(this.clock) }, entry.probe);
  }

  /** An alert's id holds its probe's name, so one that is missing may only have been renamed. */
  private followOrDrop(entry: RaisedAlert, node: WiredAlertNode | undefined): void {
    if (this.raised.get(entry.alertId) !== entry) return;
    const successor = node?.owner.alerts().find(({ ref }) => isAboutProbe(ref)(entry));
    if (!successor) return this.drop(entry);
    if (this.raised.has(successor.alertId)) return this.forget(entry.alertId);
    // The old alert ended with no message, so a different state of its successor must be sent, not taken as filtered.
    this.unchecked.add(entry.alertId);
    this.move(entry, successor.alertId, successor.ref);
    this.registry.changed();
  }

  private takeOverRenamed(alertId: string, ref: ProbeRef, owner: AlertOwner): RaisedAlert | undefined {
    const renamed = this.stored
      .filter(isAboutProbe(ref))
      .filter((entry) => ownerIdOf(entry.alertId) === ownerIdOf(alertId))
      .find((entry) => !owner.alerts().some((each) => each.alertId === entry.alertId));
    return renamed && this.move(renamed, alertId, ref);
  }

  private move(entry: RaisedAlert, alertId: string, ref: ProbeRef): RaisedAlert {
    if (this.unchecked.has(entry.alertId)) this.unchecked.add(alertId);
    this.forget(entry.alertId);
    const moved = { ...entry, alertId, probe: probeKey(ref) };
    this.raised.set(alertId, moved);
    return moved;
  }

  private raise(alertId: string, { ref, state, since, text }: AlertInput, isFollowed: boolean): void {
    const words = { title: ref.topic, text, ...happeningNow(this.clock) };
    const entry = { ...words, alertId, probe: probeKey(ref), state, since, isFollowed, isTold: true };
    this.forget(alertId);
    this.raised.set(alertId, entry);
    this.outbox.addAlert(this.noticeOf(entry));
    if (isFollowed || this.raised.size <= MAX_UNFOLLOWED) return;
    const unfollowed = this.stored.filter((each) => !each.isFollowed);
    if (unfollowed[0] && unfollowed.length > MAX_UNFOLLOWED) this.forget(unfollowed[0].alertId);
  }

  /** Sends the alert again with the text that arrived, as a node on the way may have reworded it. */
  private repeat(entry: RaisedAlert): void {
    entry.isTold = true;
    this.outbox.addAlert(this.noticeOf(entry));
  }

  private drop(entry: RaisedAlert): void {
    const text = `${nameOf(entry)}: its alarm was reset, or is no longer watched. This is no all-clear`;
    this.end({ ...this.noticeOf(entry), state: 'dropped', text, ...happeningNow(this.clock) }, entry.probe);
  }

  /** Where two alert nodes watch one probe, the end of one alarm must not read as if all were well. */
  private end(notice: AlertNotice, probe: string): void {
    this.forget(notice.alertId);
    const [other] = this.stored
      .filter((entry) => entry.probe === probe)
      .flatMap((entry) => this.textIfRaised(entry) ?? []);
    const text = other ? fitted(`${notice.text}. Another alarm still stands: ${other}`) : notice.text;
    this.outbox.addAlert({ ...notice, text });
  }

  private textIfRaised({ alertId, isFollowed, text }: RaisedAlert): string | undefined {
    if (!isFollowed) return text;
    const node = this.wiredOwnerOf(alertId);
    const status = node?.owner.alerts().find((each) => each.alertId === alertId && each.state !== 'ok');
    return status && (node?.isDirect ? status.message().payload : text);
  }

  private forget(alertId: string): void {
    this.raised.delete(alertId);
    this.unchecked.delete(alertId);
    this.differences.delete(alertId);
    this.outbox.dropReminder(alertId);
  }

  private noticeOf({ alertId, probe, state, title, text, at, uptime }: RaisedAlert): AlertNotice {
    return { alertId, probe, state, title, text, at, uptime, times: 1 };
  }

  private wiredOwnerOf(alertId: string): WiredAlertNode | undefined {
    return alertNodesWiredTo(this.nodeId, this.registry).get(ownerIdOf(alertId) ?? '');
  }
}
