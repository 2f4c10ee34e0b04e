import { systemClock } from '../../common/clock';
import { isRecord } from '../../common/problem';
import type { RaisedAlert } from '../../lcd/content/alerts';
import { alertNoticeIn } from '../../lcd/content/message';
import type { Display } from '../../lcd/display';
import type { OutputSettings } from '../../lcd/content/settings';
import { alertDirectory, sourceOf } from '../support/alert-directory';
import type { KeptState } from '../support/kept-state';

const VERSION = 1;

/**
 * The alerts that one node has put on its display. An alert node doesn't repeat itself after a deploy or a
 * restart, so they are kept here; and they are taken down when nothing is left that could clear them.
 */
export class ShownAlerts {
  private readonly loading: Promise<void>;
  private readonly stopListening: () => void;
  /** Undefined once the stored alerts are in. Until then, the ids that newer messages have spoken for. */
  private superseded: Set<string> | undefined = new Set();
  private hasSeenDeploy = false;
  private saving: NodeJS.Immediate | undefined;
  private isClosed = false;

  constructor(
    private readonly owner: string,
    private readonly settings: OutputSettings,
    private readonly display: Display,
    private readonly kept: KeptState,
  ) {
    this.loading = kept.load().then((stored) => this.restore(stored));
    this.stopListening = alertDirectory.onWithdrawal((nodeId) => this.dropOrphans((id) => sourceOf(id) === nodeId));
  }

  /** Call after an alert message has been applied. */
  noteAlert(id: string): void {
    this.superseded?.add(id);
    this.saveSoon();
  }

  /** Only now is every alert node known to have started. */
  noteDeploy(): void {
    this.hasSeenDeploy = true;
    this.dropOrphans(() => true);
  }

  async close(isRemoved: boolean): Promise<void> {
    this.stopListening();
    await this.loading;
    this.isClosed = true;
    clearImmediate(this.saving);
    await this.kept.close(this.snapshot(), isRemoved);
  }

  private own(): RaisedAlert[] {
    return this.display.content.alerts.all().filter(({ owner }) => owner === this.owner);
  }

  /** As the messages that raised them, so that one reader serves both. Undefined, which stores nothing, for none. */
  private snapshot(): object | undefined {
    const alerts = this.own()
      .filter(({ id }) => sourceOf(id) !== undefined)
      .map(({ id, topic, state, value, unit, line }) => ({
        alertId: id,
        topic,
        alert: { state, value },
        sensor: { unit },
        line: line === this.settings.line ? null : line,
      }));
    return alerts.length > 0 ? { version: VERSION, alerts } : undefined;
  }

  private restore(stored: unknown): void {
    const { line: ownLine, decimals, mode } = this.settings;
    const { content } = this.display;
    const isUsable = mode !== 'text' && isRecord(stored) && stored.version === VERSION && Array.isArray(stored.alerts);
    for (const message of isUsable ? (stored.alerts as unknown[]).filter(isRecord) : []) {
      const line = typeof message.line === 'number' && message.line <= content.geometry.rows ? message.line : ownLine;
      const notice = alertNoticeIn(message, line);
      if (!notice || this.superseded?.has(notice.id)) continue;
      content.apply({ line, body: { kind: 'alert', notice, decimals } }, this.owner, systemClock.now());
      this.display.contentChanged();
    }
    this.superseded = undefined;
    if (this.hasSeenDeploy) this.dropOrphans(() => true);
  }

  private dropOrphans(isSuspect: (id: string) => boolean): void {
    const orphans = new Set(this.own().filter(({ id }) => isSuspect(id) && alertDirectory.isOrphaned(id)));
    if (orphans.size === 0) return;
    this.display.content.alerts.forget((alert) => orphans.has(alert));
    this.display.contentChanged();
    this.saveSoon();
  }

  /** Once for a whole burst of alerts. */
  private saveSoon(): void {
    if (this.isClosed) return;
    this.saving ??= setImmediate(() => {
      this.saving = undefined;
      void this.loading.then(() => this.kept.save(this.snapshot()));
    });
  }
}
