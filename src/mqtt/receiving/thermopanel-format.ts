// Reads the topics of other Pis: those of ds18b20-to-mqtt, and those of release 1.0's example, which have no ids.
// Unlike the device formats it keeps state, because only a Pi's manifest says which probe is behind a topic.
import { toNumber } from '../../common/numbers';
import { bounded } from '../../common/probe-ref';
import { Problem, quote } from '../../common/problem';
import { isFaulty } from '../../registry/source';
import { readManifest, type ListedProbe, type Manifest } from '../manifest';
import { nameIn, ROOT, valueTopic } from '../topics';
import type { RemoteProbes } from './remote-probes';
import { noValue, presenceOf } from './formats/report';
import type { RemoteProbe } from './remote-probe';
import type { Description } from './stored';
import type { Tracker } from './tracker';

const TOPIC = new RegExp(`^${ROOT}/([^/]+)/(?:([^/]+)/)?([^/]+)$`);
const HABIT = { usual: 60 };

const idOf = (pi: string, ownId: string): string => bounded(`${pi}/${ownId}`);
const localIdOf = (ownId: string): string => ownId.replace(/^simulated\//, '');
const deviceOf = (pi: string): string => bounded(`${ROOT}/${pi}`);

export class ThermopanelFormat {
  /** By Pi and topic, what the manifests say. A forgotten probe needs it to come back under its id. */
  private readonly described = new Map<string, Map<string, Description>>();

  constructor(
    private readonly remotes: RemoteProbes,
    private readonly tracker: Tracker,
    /** Whether that Pi is this Node-RED itself, and its probes are to keep the ids and names that they have here. */
    private readonly isLocal: (pi: string) => boolean,
  ) {}

  take(topic: string, content: unknown, isOld: boolean): void {
    const [, pi = '', level, leaf] = TOPIC.exec(topic) ?? [];
    if (level === undefined) {
      if (leaf === 'probes') this.takeManifest(pi, content, isOld);
      const { isOnline } = presenceOf(pi, content);
      if (leaf === 'status' && isOnline !== undefined) this.tracker.notePresence(deviceOf(pi), isOnline);
      return;
    }
    const description = this.describe(pi, level, leaf === 'simulated');
    // Skip a value that is still retained under the probe's former topic, such as its id from before it was named.
    const { ownId, topic: present } = this.remotes.get(description.id)?.description ?? {};
    if (isOld && ownId && present !== description.topic) return;
    if (leaf === 'temperature' || leaf === 'simulated') this.takeValue(description, content, isOld);
    else if (leaf === 'availability') this.takeAvailability(description, content, isOld);
  }

  private describe(pi: string, level: string, simulated: boolean): Description {
    const topic = bounded(valueTopic(pi, level, simulated));
    const known = this.remotes.onTopic(topic)?.description ?? this.described.get(pi)?.get(topic);
    if (known) return known;
    const [id, name] = [idOf(pi, (simulated ? 'simulated/' : '') + nameIn(level)), bounded(`${nameIn(level)}@${pi}`)];
    return { id, device: deviceOf(pi), name, model: 'DS18B20', habit: HABIT, pi: bounded(pi), topic, simulated };
  }

  private takeValue(description: Description, content: unknown, isOld: boolean): void {
    if (content === '') return;
    const amount = toNumber(content);
    if (amount !== undefined && !isOld) this.remotes.recall(description.id);
    const probe = this.remotes.enter(description);
    const result = amount === undefined ? noValue(content) : { amount, unit: description.unit };
    if (probe) this.tracker.take(probe, result, isOld);
  }

  private takeAvailability(description: Description, content: unknown, isOld: boolean): void {
    const known = this.remotes.get(description.id);
    // The probe was known only from a retained topic, which has now been removed.
    if (content === '' && known && !description.ownId && known.status.at === -Infinity)
      this.remotes.forget(description.id);
    const probe = content === 'offline' ? this.remotes.enter(description) : undefined;
    // The manifest has already reported this fault, and with its cause.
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
      const probe = this.remotes.enter(description);
      const { state, hint } = listed;
      if (probe && state !== null && state !== 'ok') this.tracker.take(probe, { state, hint }, isOld);
      else if (probe) this.tracker.watch(probe);
    }
    if (described.size > 0) this.described.set(pi, described);
    for (const ownId of manifest.gone) {
      this.remotes.forget(idOf(pi, ownId));
      const local = this.remotes.get(localIdOf(ownId))?.description;
      if (local?.ownId === ownId && local.device === deviceOf(pi)) this.remotes.forget(local.id);
    }
  }

  /** Describes a listed probe, and forgets the one that it has been known as so far. */
  private adopt(pi: string, listed: ListedProbe, manifest: Manifest): Description {
    const { id: ownId, level, name, model = 'DS18B20', unit, interval, simulated } = listed;
    const isLocal = this.isLocal(pi);
    const id = isLocal ? localIdOf(ownId) : idOf(pi, ownId);
    const topic = bounded(valueTopic(pi, level, simulated));
    const known = this.remotes.get(id);
    const onTopic = this.remotes.onTopic(topic);
    // Its value may have come before the manifest, or `isLocal` may have changed.
    const underOtherId = onTopic !== known && (onTopic?.description.ownId ?? ownId) === ownId ? onTopic : undefined;
    const former = this.remotes.hasForgotten(id)
      ? undefined
      : (!known && this.namedFormer(pi, listed, manifest)) || this.onOtherPi(pi, listed);
    if (underOtherId?.description.ownId) this.remotes.recall(id);
    for (const probe of [underOtherId, former]) if (probe) this.remotes.forget(probe.description.id);
    const replaces = known?.description.replaces ?? (former ?? underOtherId)?.description.id;
    const names = { id, device: deviceOf(pi), name: isLocal ? name : bounded(`${name}@${pi}`), model, pi: bounded(pi) };
    return { ...names, habit: HABIT, topic, ownId, unit, interval, simulated, replaces };
  }

  /** The probe that it replaces, or the same probe's entry under its Pi's former name. */
  private namedFormer(pi: string, { id, replaces }: ListedProbe, { formerly }: Manifest): RemoteProbe | undefined {
    return (
      (replaces && this.remotes.get(idOf(pi, replaces))) ||
      (formerly ? this.remotes.get(idOf(formerly, id)) : undefined)
    );
  }

  /** The same probe's entry on its previous Pi. It is given up only once the new Pi has read the probe. */
  private onOtherPi(pi: string, { id, state, simulated }: ListedProbe): RemoteProbe | undefined {
    if (simulated || state !== 'ok') return undefined;
    return this.remotes
      .withOwnId(id)
      .find(({ description, status }) => description.device !== deviceOf(pi) && isFaulty(status));
  }
}
