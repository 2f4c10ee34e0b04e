// What should be retained on the broker now, worked out afresh from what stands.
import type { AlertState } from '../../common/messages';
import { probeKey } from '../../common/probe-ref';
import { MANIFEST_VERSION, type ListedProbe, type Manifest } from '../manifest';
import { asLevel, manifestTopic, ROOT, valueTopic } from '../topics';
import type { KnownAlarm } from './alarms';
import { Discovery } from './home-assistant';
import type { Entry } from './roll';
import { statusTopicOf, type SenderSettings } from './settings';

/** Null: whatever is there may stay, and is not said again. */
export type Wanted = Map<string, string | null>;

export interface Standing extends Pick<Manifest, 'gone' | 'formerly'> {
  readonly entries: readonly Entry[];
  readonly alarms: readonly KnownAlarm[] | undefined;
}

export interface Outlet {
  readonly topic: string;
  readonly retain: boolean;
}

const problemOf = (isRaised: boolean, details: object): string =>
  JSON.stringify({ problem: isRaised ? 'ON' : 'OFF', ...details });

export class Plan {
  /** In the order in which they are to be sent. */
  readonly wanted: Wanted = new Map();
  /** Where each probe's readings go. */
  readonly outlets = new Map<Entry, Outlet[]>();
  private readonly discovery: Discovery;
  private readonly raised = new Map<string, AlertState>();

  constructor(
    private readonly settings: SenderSettings,
    private readonly standing: Standing,
  ) {
    this.discovery = new Discovery(settings);
    for (const { ref, state } of standing.alarms ?? []) if (state !== 'ok') this.raised.set(probeKey(ref), state);
    for (const entry of standing.entries) this.outlets.set(entry, []);
    if (settings.plainTopics) this.planPlainTopics();
    if (settings.homeAssistant) this.planDiscovery();
    // Last, so that nothing old is taken for true on the strength of it.
    this.wanted.set(statusTopicOf(settings), 'online');
  }

  private planPlainTopics(): void {
    const { wanted } = this;
    const { piName } = this.settings;
    const { entries, gone, formerly } = this.standing;
    const probes: ListedProbe[] = [];
    const taken = new Set<string>();
    wanted.set(manifestTopic(piName), null);
    for (const entry of entries) {
      const { topic: name, sensor, unit, interval, isSimulated: simulated } = entry.ref;
      // Two probes with one name must not take turns on one topic.
      const isTaken = taken.has(valueTopic(piName, asLevel(name), simulated));
      const level = asLevel(isTaken ? `${name} ${entry.key}` : name);
      const topic = valueTopic(piName, level, simulated);
      const model = typeof sensor?.model === 'string' ? sensor.model : undefined;
      const { key: id, state, hint, replaces } = entry;
      taken.add(topic);
      probes.push({ id, level, name, model, unit, interval, simulated, state, hint, replaces });
      this.outlets.get(entry)?.push({ topic, retain: !simulated });
      if (simulated) continue;
      if (state === 'ok' || isAboutToBeTried(entry)) wanted.set(topic, null);
      this.planAvailability(`${ROOT}/${piName}/${level}/availability`, entry);
      if (entry.isWatched) this.planAlert(`${ROOT}/${piName}/${level}/alert`, entry, (alert) => alert);
    }
    const manifest: Manifest = { version: MANIFEST_VERSION, probes, gone, formerly };
    wanted.set(manifestTopic(piName), JSON.stringify(manifest));
  }

  private planDiscovery(): void {
    const { wanted, discovery } = this;
    const { entries, alarms } = this.standing;
    for (const entry of entries) {
      // A probe that is not on the bus may be on another Pi by now, whose announcement must stand.
      const isHere = entry.state !== null && entry.state !== 'missing';
      const announcements = [discovery.temperature(entry), ...(entry.isWatched ? [discovery.probeProblem(entry)] : [])];
      for (const [topic, payload] of announcements) wanted.set(topic, isHere ? payload : null);
      this.planAvailability(discovery.topicOf(entry, 'availability'), entry);
      if (entry.isWatched)
        this.planAlert(discovery.topicOf(entry, 'problem'), entry, (alert) => problemOf(alert !== 'ok', { alert }));
      // Not retained: Home Assistant would take an old value for a new one.
      this.outlets.get(entry)?.push({ topic: discovery.topicOf(entry, 'state'), retain: false });
    }
    if (!alarms) return;
    const raised = alarms.filter(({ state }) => state !== 'ok');
    const alerts = raised.map(({ ref, state }) => `${ref.isSimulated ? 'SIM ' : ''}${ref.topic}: ${state}`);
    const test = raised.length > 0 && raised.every(({ isTest, ref }) => isTest || ref.isSimulated);
    wanted.set(...discovery.piProblem());
    wanted.set(`${discovery.base}/problem`, problemOf(raised.length > 0, { alerts: alerts.slice(0, 20), test }));
  }

  private planAvailability(topic: string, entry: Entry): void {
    if (entry.state !== null) this.wanted.set(topic, entry.state === 'ok' ? 'online' : 'offline');
    else if (isAboutToBeTried(entry)) this.wanted.set(topic, null);
  }

  /** A probe that has not been tried is not known to be well. */
  private planAlert(topic: string, entry: Entry, spell: (state: AlertState) => string): void {
    const state = this.raised.get(probeKey(entry.ref)) ?? (entry.state && 'ok');
    this.wanted.set(topic, state && spell(state));
  }
}

const isAboutToBeTried = ({ state, ref }: Entry): boolean => state === null && (ref.interval ?? 0) > 0;
