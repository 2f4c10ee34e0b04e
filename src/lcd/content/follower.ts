import type { Clock } from '../../common/clock';
import type { HealthReport } from '../../common/observations';
import type { Problem } from '../../common/problem';
import { probeKey } from '../../common/subject';
import { ownerIdOf, type AlarmStatus, type Placement } from '../../standing/alarms';
import type { Directory } from '../../standing/directory';
import { isFaulty } from '../../standing/source';
import { Upstream } from '../../standing/upstream';
import type { AlertNotice } from './alerts';
import type { Content } from './content';
import type { OutputSettings } from './settings';
import { readingsBody, type Update } from './update';

const AS_IT_IS: Placement = { line: null, topic: null };

/** One node's part of a display's content: what its messages say, held against what the owners of the facts say. */
export class ContentFollower {
  readonly upstream: Upstream;
  private hasMessages = false;
  /** The faults that have had their turn on the glass, by probe. */
  private shownFaults = new Set<string>();

  constructor(
    private readonly nodeId: string,
    private readonly settings: OutputSettings,
    private readonly content: Content,
    private readonly directory: Directory,
    private readonly clock: Clock,
    private readonly changed: () => void,
  ) {
    this.upstream = new Upstream(directory, nodeId);
  }

  apply(update: Update): Problem | undefined {
    const { content, nodeId, upstream } = this;
    const { body } = update;
    if (body && !this.hasMessages) this.dropGuesses();
    if (update.clear) this.directory.changed();
    if (body?.kind === 'alert')
      return content.apply(
        { ...update, body: this.received(body.notice) ? undefined : body },
        nodeId,
        this.clock.now(),
      );
    if (body?.kind !== 'readings') return content.apply(update, nodeId, this.clock.now());

    const observations = body.observations
      .filter((news) => !upstream.contradicts(news))
      .map((news) => ({ ...news, subject: upstream.withAgreedIndex(news.subject, content.ownerIds) }));
    const problem = content.apply({ ...update, body: { ...body, observations } }, nodeId, this.clock.now());
    for (const { subject } of observations.filter((news) => upstream.status(news.subject))) {
      for (const reading of content.readings.ofProbe(subject)) reading.wasFed = true;
    }
    return problem;
  }

  deployed(): void {
    this.content.readings.noteDeploy();
  }

  /** Apart from the alarms, as on a hub each is enough for one turn of the event loop. */
  reconcileProbes(): void {
    if (this.upstream.isReady) this.catchUp(() => this.followProbes());
  }

  reconcileAlarms(): void {
    this.catchUp(() => this.followAlarms());
  }

  alarmMoved({ alertId, value, subject }: AlarmStatus): void {
    if (this.content.alerts.revise(this.keyOf(alertId), value, subject.unit)) this.changed();
  }

  private catchUp(follow: () => void): void {
    const before = this.content.revision;
    if (this.settings.mode !== 'text') follow();
    if (this.content.revision !== before) this.changed();
  }

  private keyOf(alertId: string): string {
    return `${this.nodeId} ${alertId}`;
  }

  /** False for an alert of no node here, which is all that there is to know of it. */
  private received({ id: alertId, line, subject }: AlertNotice): boolean {
    if (!this.directory.wasToldHere(alertId)) return false;
    const owner = this.directory.alarmOwners.get(ownerIdOf(alertId) ?? '');
    const alarm = owner?.alarm(alertId);
    const placement = {
      line: line === this.settings.line ? null : line,
      topic: subject.topic === alarm?.subject.topic ? null : subject.topic,
    };
    if (alarm && alarm.state !== 'ok') owner?.noteShown(alertId, this.nodeId, placement);
    if (alarm) this.show(this.noticeOf(alarm, placement));
    return true;
  }

  private noticeOf({ alertId, subject, state, value }: AlarmStatus, { line, topic }: Placement): AlertNotice {
    const fits = line !== null && line <= this.content.geometry.rows;
    const named = topic === null ? subject : { ...subject, topic };
    return {
      id: this.keyOf(alertId),
      subject: named,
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
    const owners = [...this.directory.alarmOwners];
    if (owners.some(([, owner]) => !owner.isReady)) return;
    const standing = new Set<string>();
    const names: string[] = [];
    for (const [ownerId, owner] of owners) {
      const route = this.directory.routesFrom(ownerId).get(nodeId);
      for (const alarm of owner.alarms()) {
        if (route) names.push(alarm.subject.topic);
        const placement = alarm.shownOn.get(nodeId) ?? (route?.isPlain && AS_IT_IS);
        if (!placement || alarm.state === 'ok') continue;
        const notice = this.noticeOf(alarm, placement);
        const shown = content.alerts.get(notice.id);
        standing.add(notice.id);
        if (shown?.state !== notice.state || shown.line !== notice.line || shown.subject.topic !== notice.subject.topic)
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
      const renamed = upstream.renamed(reading.subject);
      if (renamed) content.readings.retitle(reading, renamed);
      const fate = upstream.fateOf(reading.subject, reading.wasFed);
      const status = upstream.status(reading.subject);
      if (fate === 'ended' || (!this.hasMessages && status?.state === 'ok')) ended.add(reading);
      if (reading.value !== null && (fate === 'away' || (status && isFaulty(status)))) content.blank(reading);
      reading.wasFed ||= fate === 'fed';
    }
    content.forgetReadings((reading) => ended.has(reading));

    // Behind other nodes a probe may never have been meant for this display, but a blank one would hide the fault.
    const faults = upstream.faults().filter(({ feed }) => feed.route.isPlain || !this.hasMessages);
    for (const { subject, hint } of faults.map(({ status }) => status)) {
      if (content.readings.ofProbe(subject).some(({ owner }) => owner === nodeId)) continue;
      const news: HealthReport = { kind: 'health', subject, state: 'missing', hint };
      const body = { ...readingsBody([news], this.settings), leavesText: this.shownFaults.has(probeKey(subject)) };
      const isFull = content.apply({ line: this.settings.line, body }, nodeId, this.clock.now()) !== undefined;
      if (isFull) break;
      for (const reading of content.readings.ofProbe(subject)) reading.wasFed = true;
    }
    this.shownFaults = new Set(faults.map(({ status }) => probeKey(status.subject)));
  }

  /** What was shown only for want of anything else. */
  private dropGuesses(): void {
    this.hasMessages = true;
    const plain = this.upstream
      .faults()
      .flatMap(({ feed, status }) => (feed.route.isPlain ? probeKey(status.subject) : []));
    this.content.forgetReadings(({ owner, subject }) => owner === this.nodeId && !plain.includes(probeKey(subject)));
  }
}
