// One lcd1602-out node without Node-RED: it shows its messages, and corrects them by what sources and alert nodes say.
import type { Problem } from '../../common/problem';
import { ownerIdOf, type AlertStatus, type Placement } from '../../registry/alert-owner';
import type { Subscriber } from '../../registry/registry';
import { isSameAlert, type AlertNotice } from './alerts';
import { readMessage, reportsState } from './message';
import { ProbeTracker, type TrackerOptions } from './probe-tracker';

const DEFAULT_PLACEMENT: Placement = { line: null, topic: null };

export interface SubscriberOptions extends TrackerOptions {
  /** The display has an RGB backlight. */
  readonly hasColor?: boolean;
  /** May be called again with the same text. */
  readonly warn?: (text: string) => void;
}

/** Subscribe it to the registry, give it the node's messages, and close it with the node. */
export class ContentSubscriber implements Subscriber {
  private readonly probes: ProbeTracker;

  constructor(private readonly options: SubscriberOptions) {
    this.probes = new ProbeTracker(options);
  }

  /** Whether the display shows something that would become untrue with nobody to correct it. */
  get showsLiveValues(): boolean {
    return this.options.content.alerts.size > 0 || this.probes.isTracking;
  }

  /** Returns the problem with whatever part of the message was not used. Throws where none of it was. */
  receive(message: Record<string, unknown>): Problem | undefined {
    const { nodeId, settings, content, hasColor, registry, clock } = this.options;
    const { probes } = this;
    const update = readMessage(message, settings, content.geometry, hasColor, () => probes.joinedReadingsIn(message));
    const { body } = update;
    if (body) probes.noteMessage();
    // A clear also removes the rows of faulty probes, and those must come back.
    if (update.clear) registry.changed();

    if (body?.kind === 'readings') return probes.showReadings(update, body, message.timestamp);
    if (body?.kind === 'text' && !reportsState(message))
      return probes.showText(update, body, message.topic, message.timestamp);
    // An alert from this Node-RED is shown as its alert node has it now, since a flow may have delayed the message.
    const isLocalAlert = body?.kind === 'alert' && registry.wasSentHere(body.notice.id);
    if (isLocalAlert) this.showLocalAlert(body.notice);
    return content.apply(isLocalAlert ? { ...update, body: undefined } : update, nodeId, clock.now());
  }

  deployed(): void {
    this.options.content.readings.noteDeploy();
  }

  reconcile(): void {
    const { nodeId, settings, content, registry, changed, warn } = this.options;
    const { upstream } = this.probes;
    const before = content.revision;
    this.probes.reconcile();
    if ([...registry.alertOwners.values()].every(({ isReady }) => isReady)) {
      const alertNames = settings.mode === 'text' ? [] : this.reconcileAlerts();
      content.expectNames(nodeId, new Set([...alertNames, ...upstream.probes().map(({ ref }) => ref.topic)]));
    }
    if (content.revision !== before) changed();
    for (const text of upstream.duplicateNameWarnings()) warn?.(text);
  }

  alertValueChanged({ alertId, value, ref }: AlertStatus): void {
    if (this.options.content.alerts.setValue(this.keyOf(alertId), value, ref.unit)) this.options.changed();
  }

  close(): void {
    this.probes.close();
  }

  /** Two nodes of one display may show the same alert, each on its own row. */
  private keyOf(alertId: string): string {
    return `${this.options.nodeId} ${alertId}`;
  }

  private showLocalAlert({ id: alertId, line, ref }: AlertNotice): void {
    const { nodeId, settings, registry } = this.options;
    const owner = registry.alertOwners.get(ownerIdOf(alertId) ?? '');
    const alert = owner?.alert(alertId);
    if (!owner || !alert) return;
    const placement = {
      line: line === settings.line ? null : line,
      topic: ref.topic === alert.ref.topic ? null : ref.topic,
    };
    if (alert.state !== 'ok') owner.noteShown(alertId, nodeId, placement);
    this.show(this.noticeOf(alert, placement));
  }

  private noticeOf(alert: AlertStatus, { line, topic }: Placement): AlertNotice {
    const { settings, content } = this.options;
    const { alertId, ref, state, value } = alert;
    return {
      id: this.keyOf(alertId),
      ref: topic === null ? ref : { ...ref, topic },
      state,
      value,
      line: line !== null && line <= content.geometry.rows ? line : settings.line,
      isLocal: true,
      isSnoozed: alert.snoozedUntil !== null,
    };
  }

  private show(notice: AlertNotice): void {
    const { nodeId, settings, content, clock } = this.options;
    content.apply({ line: notice.line, body: { kind: 'alert', notice, style: settings } }, nodeId, clock.now());
  }

  /**
   * Shows the raised alerts that reach this node, and no others. Returns the names of all wired alerts, raised or not.
   */
  private reconcileAlerts(): string[] {
    const { nodeId, content, registry } = this.options;
    const raised = new Set<string>();
    const names: string[] = [];
    for (const [ownerId, owner] of registry.alertOwners) {
      const path = registry.pathsFrom(ownerId).get(nodeId);
      for (const alert of owner.alerts()) {
        if (path) names.push(alert.ref.topic);
        // An alert that is raised during a snooze sends nothing, so no Switch node can choose its display.
        const isUnsent = alert.snoozedUntil !== null && alert.toldState === 'ok';
        const placement = alert.shownOn.get(nodeId) ?? (path && (path.isDirect || isUnsent) && DEFAULT_PLACEMENT);
        if (!placement || alert.state === 'ok') continue;
        const notice = this.noticeOf(alert, placement);
        const shown = content.alerts.get(notice.id);
        raised.add(notice.id);
        if (!shown || !isSameAlert(shown, notice) || shown.isSnoozed !== notice.isSnoozed) this.show(notice);
      }
    }
    content.alerts.forget(({ id, owner, isLocal }) => owner === nodeId && isLocal === true && !raised.has(id));
    return names;
  }
}
