// The topics of ds18b20-to-mqtt, and of release 1.0's example, which has no manifest and so no ids.
import { toNumber } from '../../common/numbers';
import { bounded } from '../../common/probe-ref';
import { Problem, quote } from '../../common/problem';
import { isFaulty } from '../../registry/source';
import { readManifest, type ListedProbe, type Manifest } from '../manifest';
import { nameIn, ROOT, valueTopic } from '../topics';
import type { RemoteBook } from './book';
import { noValue, presenceOf } from './formats/report';
import type { RemoteProbe } from './remote-probe';
import type { Description } from './stored';
import type { Tracker } from './tracker';

const OURS = new RegExp(`^${ROOT}/([^/]+)/(?:([^/]+)/)?([^/]+)$`);
const HABIT = { usual: 60 };

const idOf = (pi: string, ownId: string): string => bounded(`${pi}/${ownId}`);
const deviceOf = (pi: string): string => bounded(`${ROOT}/${pi}`);

export class Pis {
  /** By topic, also for probes that are forgotten, which come back under their ids. */
  private readonly described = new Map<string, Map<string, Description>>();

  constructor(
    private readonly book: RemoteBook,
    private readonly tracker: Tracker,
  ) {}

  take(topic: string, content: unknown, isOld: boolean): void {
    const [, pi = '', level, leaf] = OURS.exec(topic) ?? [];
    if (level === undefined) {
      if (leaf === 'probes') this.takeManifest(pi, content, isOld);
      const { isOnline } = presenceOf(pi, content);
      if (leaf === 'status' && isOnline !== undefined) this.tracker.notePresence(deviceOf(pi), isOnline);
      return;
    }
    const description = this.describe(pi, level, leaf === 'simulated');
    // What was left under a probe's id, before it had a name, must not speak for it.
    const { ownId, topic: present } = this.book.get(description.id)?.description ?? {};
    if (isOld && ownId && present !== description.topic) return;
    if (leaf === 'temperature' || leaf === 'simulated') this.takeValue(description, content, isOld);
    else if (leaf === 'availability') this.takeAvailability(description, content, isOld);
  }

  private describe(pi: string, level: string, simulated: boolean): Description {
    const topic = bounded(valueTopic(pi, level, simulated));
    const known = this.book.onTopic(topic)?.description ?? this.described.get(pi)?.get(topic);
    if (known) return known;
    const [id, name] = [idOf(pi, (simulated ? 'simulated/' : '') + nameIn(level)), bounded(`${nameIn(level)}@${pi}`)];
    return { id, device: deviceOf(pi), name, model: 'DS18B20', habit: HABIT, pi: bounded(pi), topic, simulated };
  }

  private takeValue(description: Description, content: unknown, isOld: boolean): void {
    if (content === '') return;
    const amount = toNumber(content);
    if (amount !== undefined && !isOld) this.book.recall(description.id);
    const probe = this.book.enter(description);
    const result = amount === undefined ? noValue(content) : { amount, unit: description.unit };
    if (probe) this.tracker.take(probe, result, isOld);
  }

  private takeAvailability(description: Description, content: unknown, isOld: boolean): void {
    const known = this.book.get(description.id);
    // A leftover has been removed from the broker.
    if (content === '' && known && !description.ownId && known.status.at === -Infinity)
      this.book.forget(description.id);
    const probe = content === 'offline' ? this.book.enter(description) : undefined;
    // The manifest has said it before, and with the cause.
    if (!probe || (description.ownId && (isFaulty(probe.status) || probe.replayedFault))) return;
    const hint = `The log of Node-RED on ${description.pi} has the cause.`;
    this.tracker.take(probe, { state: 'no-response', hint }, isOld);
  }

  private takeManifest(pi: string, content: unknown, isOld: boolean): void {
    if (content === '') return void this.described.delete(pi);
    const manifest = readManifest(content);
    if (!manifest) {
      const message = `The list of probes from ${quote(pi)} can't be read, so its readings are taken without their unit. Update this package here.`;
      throw new Problem('BAD_PAYLOAD', 'bad payload', message);
    }
    const described = new Map<string, Description>();
    for (const listed of manifest.probes) {
      const description = this.adopt(pi, listed, manifest);
      described.set(description.topic ?? '', description);
      const probe = this.book.enter(description);
      const { state, hint } = listed;
      if (probe && state !== null && state !== 'ok') this.tracker.take(probe, { state, hint }, isOld);
      else if (probe) this.tracker.watch(probe);
    }
    if (described.size > 0) this.described.set(pi, described);
    for (const ownId of manifest.gone) this.book.forget(idOf(pi, ownId));
  }

  /** Describes a listed probe, and forgets the one that it has been known as so far. */
  private adopt(pi: string, listed: ListedProbe, manifest: Manifest): Description {
    const { id: ownId, level, name, model = 'DS18B20', unit, interval, simulated } = listed;
    const [id, topic] = [idOf(pi, ownId), bounded(valueTopic(pi, level, simulated))];
    const known = this.book.get(id);
    const onTopic = this.book.onTopic(topic);
    const nameless = onTopic !== known && !onTopic?.description.ownId ? onTopic : undefined;
    const former = this.book.hasForgotten(id)
      ? undefined
      : (!known && this.namedFormer(pi, listed, manifest)) || this.onOtherPi(pi, listed);
    for (const probe of [nameless, former]) if (probe) this.book.forget(probe.description.id);
    const replaces = known?.description.replaces ?? (former ?? nameless)?.description.id;
    const names = { id, device: deviceOf(pi), name: bounded(`${name}@${pi}`), model, pi: bounded(pi) };
    return { ...names, habit: HABIT, topic, ownId, unit, interval, simulated, replaces };
  }

  /** The probe that it replaces, or itself under its Pi's old name. */
  private namedFormer(pi: string, { id, replaces }: ListedProbe, { formerly }: Manifest): RemoteProbe | undefined {
    return (
      (replaces && this.book.get(idOf(pi, replaces))) || (formerly ? this.book.get(idOf(formerly, id)) : undefined)
    );
  }

  /** Itself on the Pi that it has left. Its new Pi may have listed it before its first reading. */
  private onOtherPi(pi: string, { id, state, simulated }: ListedProbe): RemoteProbe | undefined {
    if (simulated || state !== 'ok') return undefined;
    return this.book
      .withOwnId(id)
      .find(({ description, status }) => description.device !== deviceOf(pi) && isFaulty(status));
  }
}
