// Works out what one node should have retained on the broker now, from its probes and alerts.
import type { AlertState } from '../../common/messages';
import { probeKey } from '../../common/probe-ref';
import { MANIFEST_VERSION, type ListedProbe, type Manifest } from '../manifest';
import { asLevel, manifestTopic, ROOT, valueTopic } from '../topics';
import { Discovery } from './home-assistant';
import type { PublishedProbe } from './published-probes';
import { statusTopicOf, type SenderSettings } from './settings';
import type { KnownAlert } from './wired-alerts';

/**
 * Payloads by topic. Null leaves the topic as it is: neither sent again nor removed. An empty text clears the topic but
 * keeps it among the stored ones, so that a probe that keeps failing causes no writes.
 */
export type WantedTopics = Map<string, string | null>;

export interface PlanInput extends Pick<Manifest, 'gone' | 'formerly'> {
  readonly probes: readonly PublishedProbe[];
  readonly alerts: readonly KnownAlert[] | undefined;
}

export interface ValueTopic {
  readonly topic: string;
  readonly retain: boolean;
}

const problemOf = (isRaised: boolean, details: object): string =>
  JSON.stringify({ problem: isRaised ? 'ON' : 'OFF', ...details });

export class Plan {
  /** In the order in which they are to be sent. */
  readonly wanted: WantedTopics = new Map();
  /** Where each probe's readings go. */
  readonly valueTopics = new Map<PublishedProbe, ValueTopic[]>();
  /** The announcements of missing probes. They are sent only where the broker has lost them. */
  readonly ifLost = new Map<string, string>();
  private readonly discovery: Discovery;
  private readonly raised = new Map<string, AlertState>();

  constructor(
    private readonly settings: SenderSettings,
    private readonly input: PlanInput,
  ) {
    this.discovery = new Discovery(settings);
    for (const { ref, state } of input.alerts ?? []) if (state !== 'ok') this.raised.set(probeKey(ref), state);
    for (const probe of input.probes) this.valueTopics.set(probe, []);
    if (settings.plainTopics) this.planPlainTopics();
    if (settings.homeAssistant) this.planDiscovery();
    // Publish "online" last, or subscribers would trust retained values that are about to be corrected.
    this.wanted.set(statusTopicOf(settings), 'online');
  }

  private planPlainTopics(): void {
    const { wanted } = this;
    const { piName } = this.settings;
    const { probes, gone, formerly } = this.input;
    const listed: ListedProbe[] = [];
    const taken = new Set<string>();
    wanted.set(manifestTopic(piName), null);
    for (const probe of probes) {
      const { topic: name, sensor, unit, interval, isSimulated: simulated } = probe.ref;
      // Two probes with one name must not take turns on one topic.
      const isTaken = taken.has(valueTopic(piName, asLevel(name), simulated));
      const level = asLevel(isTaken ? `${name} ${probe.key}` : name);
      const topic = valueTopic(piName, level, simulated);
      const model = typeof sensor?.model === 'string' ? sensor.model : undefined;
      const { key: id, state, hint, replaces } = probe;
      taken.add(topic);
      listed.push({ id, level, name, model, unit, interval, simulated, state, hint, replaces });
      this.valueTopics.get(probe)?.push({ topic, retain: !simulated });
      if (simulated) continue;
      wanted.set(topic, state === 'ok' || isAboutToBeTried(probe) ? null : '');
      this.planAvailability(`${ROOT}/${piName}/${level}/availability`, probe);
      if (probe.isWatched) this.planAlert(`${ROOT}/${piName}/${level}/alert`, probe, (alert) => alert);
    }
    const manifest: Manifest = { version: MANIFEST_VERSION, probes: listed, gone, formerly };
    wanted.set(manifestTopic(piName), JSON.stringify(manifest));
  }

  private planDiscovery(): void {
    const { wanted, discovery } = this;
    const { probes, alerts } = this.input;
    for (const probe of probes) {
      // A missing probe may have moved to another Pi. Announcing it here would overwrite that Pi's announcement.
      const isHere = probe.state !== null && probe.state !== 'missing';
      const announcements = [discovery.temperature(probe), ...(probe.isWatched ? [discovery.probeProblem(probe)] : [])];
      for (const [topic, payload] of announcements) {
        wanted.set(topic, isHere ? payload : null);
        if (probe.state === 'missing') this.ifLost.set(topic, payload);
      }
      this.planAvailability(discovery.topicOf(probe, 'availability'), probe);
      if (probe.isWatched)
        this.planAlert(discovery.topicOf(probe, 'problem'), probe, (alert) => problemOf(alert !== 'ok', { alert }));
      // Not retained: Home Assistant would take an old value for a new one.
      this.valueTopics.get(probe)?.push({ topic: discovery.topicOf(probe, 'state'), retain: false });
    }
    if (!alerts) return;
    const raised = alerts.filter(({ state }) => state !== 'ok');
    const lines = raised.map(({ ref, state }) => `${ref.isSimulated ? 'SIM ' : ''}${ref.topic}: ${state}`);
    const test = raised.length > 0 && raised.every(({ isTest, ref }) => isTest || ref.isSimulated);
    wanted.set(...discovery.piProblem());
    wanted.set(`${discovery.base}/problem`, problemOf(raised.length > 0, { alerts: lines.slice(0, 20), test }));
  }

  private planAvailability(topic: string, probe: PublishedProbe): void {
    if (probe.state !== null) this.wanted.set(topic, probe.state === 'ok' ? 'online' : 'offline');
    else if (isAboutToBeTried(probe)) this.wanted.set(topic, null);
  }

  /** "ok" is not published for a probe that has not been read yet. */
  private planAlert(topic: string, probe: PublishedProbe, payloadOf: (state: AlertState) => string): void {
    const state = this.raised.get(probeKey(probe.ref)) ?? (probe.state && 'ok');
    this.wanted.set(topic, state && payloadOf(state));
  }
}

/** Just after a start, a probe keeps its old topics until its first reading shows how it is. */
const isAboutToBeTried = ({ state, ref }: PublishedProbe): boolean => state === null && (ref.interval ?? 0) > 0;
