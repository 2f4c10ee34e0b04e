// One lcd1602-out node without Node-RED: it shows its messages, and corrects them by what sources and alert nodes say.
import type { Clock } from '../../common/clock';
import type { HealthReport } from '../../common/observations';
import { probeKey } from '../../common/probe-ref';
import type { Problem } from '../../common/problem';
import { ownerIdOf, type AlertStatus, type Placement } from '../../registry/alert-owner';
import type { Registry, Subscriber } from '../../registry/registry';
import { isFaulty } from '../../registry/source';
import { Upstream } from '../../registry/upstream';
import type { AlertNotice } from './alerts';
import type { Content } from './content';
import { readMessage } from './message';
import type { OutputSettings } from './settings';
import { readingsBody } from './update';

const AS_IT_IS: Placement = { line: null, topic: null };

export interface SubscriberOptions {
  readonly nodeId: string;
  readonly settings: OutputSettings;
  readonly content: Content;
  /** The display has an RGB backlight. */
  readonly hasColor?: boolean;
  readonly registry: Registry;
  readonly clock: Clock;
  /** Called when the content has changed without a message. */
  readonly changed: () => void;
  /** May be called again with the same text. */
  readonly warn?: (text: string) => void;
}

/** Subscribe it to the registry, and give it the node's messages. */
export class ContentSubscriber implements Subscriber {
  private readonly nodeId: string;
  private readonly settings: OutputSettings;
  private readonly content: Content;
  private readonly registry: Registry;
  private readonly clock: Clock;
  private readonly upstream: Upstream;
  private hasMessages = false;
  /** The faults that have had their turn on the glass, by probe. */
  private shownFaults = new Set<string>();

  constructor(private readonly options: SubscriberOptions) {
    this.nodeId = options.nodeId;
    this.settings = options.settings;
    this.content = options.content;
    this.registry = options.registry;
    this.clock = options.clock;
    this.upstream = new Upstream(this.registry, this.nodeId);
  }

  /** Returns the problem with whatever part of the message is not shown. Throws where none of it is. */
  receive(message: Record<string, unknown>): Problem | undefined {
    const update = readMessage(message, this.settings, this.content.geometry, this.options.hasColor);
    const { content, nodeId, upstream } = this;
    const { body } = update;
    if (body && !this.hasMessages) this.dropGuesses();
    if (update.clear) this.registry.changed();
    if (body?.kind === 'alert')
      return content.apply(
        { ...update, body: this.received(body.notice) ? undefined : body },
        nodeId,
        this.clock.now(),
      );
    if (body?.kind !== 'readings') return content.apply(update, nodeId, this.clock.now());

    const observations = body.observations
      .filter((news) => !upstream.contradicts(news))
      .map((news) => ({ ...news, ref: upstream.withAgreedIndex(news.ref, content.ownerIds) }));
    const problem = content.apply({ ...update, body: { ...body, observations } }, nodeId, this.clock.now());
    for (const { ref } of observations.filter((news) => upstream.status(news.ref))) {
      for (const reading of content.readings.ofProbe(ref)) reading.wasFed = true;
    }
    return problem;
  }

  deployed(): void {
    this.content.readings.noteDeploy();
  }

  reconcile(): void {
    const before = this.content.revision;
    if (this.settings.mode !== 'text') {
      if (this.upstream.isReady) this.followProbes();
      this.followAlarms();
    }
    if (this.content.revision !== before) this.options.changed();
    for (const text of this.upstream.duplicateNameWarnings()) this.options.warn?.(text);
  }

  alertValueChanged({ alertId, value, ref }: AlertStatus): void {
    if (this.content.alerts.revise(this.keyOf(alertId), value, ref.unit)) this.options.changed();
  }

  private keyOf(alertId: string): string {
    return `${this.nodeId} ${alertId}`;
  }

  /** False for an alert of no node here, which is all that there is to know of it. */
  private received({ id: alertId, line, ref }: AlertNotice): boolean {
    if (!this.registry.wasSentHere(alertId)) return false;
    const owner = this.registry.alertOwners.get(ownerIdOf(alertId) ?? '');
    const alarm = owner?.alert(alertId);
    const placement = {
      line: line === this.settings.line ? null : line,
      topic: ref.topic === alarm?.ref.topic ? null : ref.topic,
    };
    if (alarm && alarm.state !== 'ok') owner?.noteShown(alertId, this.nodeId, placement);
    if (alarm) this.show(this.noticeOf(alarm, placement));
    return true;
  }

  private noticeOf({ alertId, ref, state, value }: AlertStatus, { line, topic }: Placement): AlertNotice {
    const fits = line !== null && line <= this.content.geometry.rows;
    const named = topic === null ? ref : { ...ref, topic };
    return {
      id: this.keyOf(alertId),
      ref: named,
      state,
      value,
      line: fits ? line : this.settings.line,
      isFollowed: true,
    };
  }

  private show(notice: AlertNotice): void {
    this.content.apply(
      { line: notice.line, body: { kind: 'alert', notice, style: this.settings } },
      this.nodeId,
      this.clock.now(),
    );
  }

  private followAlarms(): void {
    const { content, nodeId } = this;
    const owners = [...this.registry.alertOwners];
    if (owners.some(([, owner]) => !owner.isReady)) return;
    const standing = new Set<string>();
    const names: string[] = [];
    for (const [ownerId, owner] of owners) {
      const path = this.registry.pathsFrom(ownerId).get(nodeId);
      for (const alarm of owner.alerts()) {
        if (path) names.push(alarm.ref.topic);
        const placement = alarm.shownOn.get(nodeId) ?? (path?.isDirect && AS_IT_IS);
        if (!placement || alarm.state === 'ok') continue;
        const notice = this.noticeOf(alarm, placement);
        const shown = content.alerts.get(notice.id);
        standing.add(notice.id);
        if (shown?.state !== notice.state || shown.line !== notice.line || shown.ref.topic !== notice.ref.topic)
          this.show(notice);
      }
    }
    content.alerts.forget(({ id, owner, isFollowed }) => owner === nodeId && isFollowed === true && !standing.has(id));
    content.expectNames(nodeId, names);
  }

  private followProbes(): void {
    const { content, nodeId, upstream } = this;
    const ended = new Set<object>();
    for (const reading of content.readings.all().filter(({ owner }) => owner === nodeId)) {
      const renamed = upstream.renamed(reading.ref);
      if (renamed) content.readings.retitle(reading, renamed);
      const presence = upstream.presenceOf(reading.ref, reading.wasFed);
      const status = upstream.status(reading.ref);
      if (presence === 'removed' || (!this.hasMessages && status?.state === 'ok')) ended.add(reading);
      if (reading.value !== null && (presence === 'unwired' || (status && isFaulty(status)))) content.blank(reading);
      reading.wasFed ||= presence === 'present';
    }
    content.forgetReadings((reading) => ended.has(reading));

    // Behind other nodes a probe may never have been meant for this display, but a blank one would hide the fault.
    const faults = upstream.faults().filter(({ wired }) => wired.path.isDirect || !this.hasMessages);
    for (const { ref, hint } of faults.map(({ status }) => status)) {
      if (content.readings.ofProbe(ref).some(({ owner }) => owner === nodeId)) continue;
      const news: HealthReport = { kind: 'health', ref, state: 'missing', hint };
      const body = { ...readingsBody([news], this.settings), leavesText: this.shownFaults.has(probeKey(ref)) };
      const isFull = content.apply({ line: this.settings.line, body }, nodeId, this.clock.now()) !== undefined;
      if (isFull) break;
      for (const reading of content.readings.ofProbe(ref)) reading.wasFed = true;
    }
    this.shownFaults = new Set(faults.map(({ status }) => probeKey(status.ref)));
  }

  /** What was shown only for want of anything else. */
  private dropGuesses(): void {
    this.hasMessages = true;
    const plain = this.upstream
      .faults()
      .flatMap(({ wired, status }) => (wired.path.isDirect ? probeKey(status.ref) : []));
    this.content.forgetReadings(({ owner, ref }) => owner === this.nodeId && !plain.includes(probeKey(ref)));
  }
}
