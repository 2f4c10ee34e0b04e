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
import type { AlertNotice, RaisedAlert, Side, WatchedProbe } from './stored';
import { alertNodesWiredTo, GRACE_MS, type WiredAlertNode, type WiredAlertNodes } from './wired-alert-nodes';
import { fitted, nameOf, NO_ALL_CLEAR } from './wording';

/** The most alerts kept that have no wired alert node, such as another Pi's. Forgetting one only causes a repeat. */
const MAX_UNFOLLOWED = 1000;

type LogUpdate = () => void;

const isSide = (state: string | undefined): state is Side => state === 'high' || state === 'low';

/** Matches a probe's entries. One raised before the probe was heard has its row's name or id, in any letter case. */
function isAboutProbe(ref: ProbeRef, registry: Registry): (entry: RaisedAlert) => boolean {
  const asListed = [ref.topic, ref.id ?? ref.topic].map((topic) => ({ topic, isSimulated: ref.isSimulated }));
  // The probe that it replaces may have had another name when the phone was last told of it.
  const formerIds = [...registry.sources.values()].flatMap((source) => source.probe(ref.id ?? '')?.replaces ?? []);
  const keys = [ref, ...asListed, ...formerIds.map((id) => ({ ...ref, id }))].map((each) =>
    probeKey(each).toLowerCase(),
  );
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
  private readonly toldLimits: { probe: string; side: Side }[] = [];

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
    this.followNewNodeIds();
  }

  get stored(): RaisedAlert[] {
    return [...this.raised.values()];
  }

  /** Has every raised alert sent again, for a phone that may know of none, such as one with a new topic. */
  markUntold(): void {
    for (const entry of this.raised.values()) if (!this.outbox.hasAlert(entry.alertId)) entry.isTold = false;
  }

  /** An alert's id holds its node's, which changes as that node is moved into a subflow or imported anew. */
  followNewNodeIds(): void {
    for (const entry of this.stored.filter(({ isFollowed }) => isFollowed)) {
      const ownerId = ownerIdOf(entry.alertId) ?? '';
      const presentId = this.registry.presentId(ownerId);
      if (presentId !== ownerId) this.move(entry, presentId + entry.alertId.slice(ownerId.length), entry.probe);
    }
  }

  /** Whether the phone knows of an alarm beyond this limit, whose alert node has yet to end it. */
  willEnd(probe: string, side: Side): boolean {
    return this.stored.some((entry) => entry.probe === probe && entry.state === side && this.isTracked(entry));
  }

  /** The limits whose removal has been told since the last call, as the end of their alarms. */
  takeToldLimits(): { probe: string; side: Side }[] {
    return this.toldLimits.splice(0);
  }

  /** Tells that a probe is no longer watched. That is also the last word on its alarms that are gone with the watch. */
  tellUnwatched({ probe, title }: WatchedProbe, sides: readonly Side[], words: string): void {
    const gone = this.stored
      .filter((entry) => entry.probe === probe || entry.title === title)
      .filter((entry) => entry.isFollowed && !this.isTracked(entry));
    const ended = sides.length === 0 ? gone : gone.filter(({ state }) => sides.some((side) => side === state));
    for (const { alertId } of ended) this.forget(alertId);
    const text = ended.length > 0 ? words + NO_ALL_CLEAR : words;
    const alertId = `unwatched ${sides.join()} ${probe}`;
    this.end({ alertId, probe, state: 'dropped', title, text, ...happeningNow(this.clock), times: 1 }, probe);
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
      if (input.isLimitRemoved) this.endWithoutLimit(notice, probeKey(ref), known?.state);
      else this.end(notice, probeKey(ref));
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

  private updatesFor(wired: WiredAlertNodes): Map<string, LogUpdate> {
    const updates = new Map<string, LogUpdate>();
    const present = new Set<string>();
    for (const node of wired.values()) {
      for (const status of node.owner.alerts()) {
        present.add(status.alertId);
        const update = !status.isTest && !status.isSending && this.updateFor(status, node);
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

  private updateFor(status: AlertStatus, { owner, isDirect }: WiredAlertNode): LogUpdate | undefined {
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
    return () => {
      const isAt = `${nameOf(entry)} is ${`${round(value, 1)} ${unitSymbol(ref.unit)}`.trim()}`;
      const notice = { ...this.noticeOf(entry), state: 'ok' as const, ...happeningNow(this.clock) };
      const side = entry.state;
      const watch = owner.watched().find((each) => probeKey(each.ref) === probeKey(ref));
      if (!isSide(side) || watch?.[side] !== null)
        return this.end({ ...notice, text: `${isAt}, and its alarm is over` }, entry.probe);
      const text = `${isAt}, and no longer has a ${side} limit${NO_ALL_CLEAR}`;
      this.endWithoutLimit({ ...notice, text }, entry.probe, side);
    };
  }

  /** An alert's id holds its probe's name, so one that is missing may only have been renamed. */
  private followOrDrop(entry: RaisedAlert, node: WiredAlertNode | undefined): void {
    if (this.raised.get(entry.alertId) !== entry) return;
    const successor = node?.owner.alerts().find(({ ref }) => isAboutProbe(ref, this.registry)(entry));
    if (!successor) return this.drop(entry);
    if (this.raised.has(successor.alertId)) return this.forget(entry.alertId);
    // The old alert ended with no message, so a different state of its successor must be sent, not taken as filtered.
    this.unchecked.add(entry.alertId);
    this.move(entry, successor.alertId, probeKey(successor.ref));
    this.registry.changed();
  }

  private takeOverRenamed(alertId: string, ref: ProbeRef, owner: AlertOwner): RaisedAlert | undefined {
    const renamed = this.stored
      .filter(isAboutProbe(ref, this.registry))
      .filter((entry) => ownerIdOf(entry.alertId) === ownerIdOf(alertId))
      .find((entry) => !owner.alerts().some((each) => each.alertId === entry.alertId));
    return renamed && this.move(renamed, alertId, probeKey(ref));
  }

  private move(entry: RaisedAlert, alertId: string, probe: string): RaisedAlert {
    if (this.unchecked.has(entry.alertId)) this.unchecked.add(alertId);
    this.forget(entry.alertId);
    const moved = { ...entry, alertId, probe };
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
    const text = `${nameOf(entry)}: its alarm was reset, or is no longer watched${NO_ALL_CLEAR}`;
    this.end({ ...this.noticeOf(entry), state: 'dropped', text, ...happeningNow(this.clock) }, entry.probe);
  }

  private endWithoutLimit(notice: AlertNotice, probe: string, side: string | undefined): void {
    if (isSide(side)) this.toldLimits.push({ probe, side });
    this.end({ ...notice, state: 'dropped' }, probe);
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

  /** Whether a wired alert node has this alert, in any state. */
  private isTracked({ alertId }: RaisedAlert): boolean {
    return (
      this.wiredOwnerOf(alertId)
        ?.owner.alerts()
        .some((each) => each.alertId === alertId) ?? false
    );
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
