// Which probe a thermostat follows, and whether it has a reading of that probe that can be trusted now.
import type { Clock } from '../common/clock';
import { staleAfterMs, type Measurement, type Observation } from '../common/observations';
import { probeKey, type ProbeRef } from '../common/probe-ref';
import { Problem, quote } from '../common/problem';
import { inUnit } from '../common/units';
import { ProbeFeed } from '../registry/probe-feed';
import { ReadingSeries } from '../registry/reading-series';
import { isFaulty, type ProbeStatus } from '../registry/source';
import type { Upstream } from '../registry/upstream';
import type { ThermostatSettings } from './settings';

/** How long a reading stays fresh where neither an interval nor `staleSeconds` is known. */
const ASSUMED_SILENCE_MS = 300_000;
/** How many times, while a reading stays fresh, the source is asked whether it has measured that value again. */
const LOOKS_PER_SILENCE = 6;

/** What the thermostat has to go by. With neither a reading nor a problem, it is waiting for the first reading. */
export interface Evidence {
  readonly ref?: ProbeRef;
  readonly reading?: Measurement;
  readonly isSimulated?: boolean;
  readonly problem?: Problem;
  /** The probe that is at fault, where `ref` is a number that was worked out from it. */
  readonly faultyProbe?: ProbeRef;
}

const problemOf = (code: string, status: string, cause: string): Problem =>
  new Problem(code, status, `The thermostat is off. ${cause}`);

const nameOf = (ref: ProbeRef): string => (ref.topic === '' ? 'The sensor' : ref.topic);

/** A difference or a mean is no reading of the probe that its message came from, and need not be near one. */
function asPlainNumber(news: Observation): Observation {
  const { topic, interval, unit } = news.ref;
  const isUnitStated = news.kind === 'measurement' && news.isUnitStated;
  return { ...news, ref: { topic, interval, isSimulated: false, unit: isUnitStated ? unit : undefined } };
}

/** What is known of the one probe. It is replaced as a whole when another probe is followed. */
class Track {
  readonly series = new ReadingSeries();
  reading: Measurement | undefined;
  /** When the reading was measured, or was last measured again. Undefined after a fault. */
  measuredAt: number | undefined;
  /** The hint of a fault that came by wire. */
  fault: string | undefined;
  /** The source's `at` when it was last asked, and when that was. */
  lastLook: { sourceAt: number; at: number } | undefined;

  /** `isLocal`: a source in this Node-RED has the probe. */
  constructor(
    public ref: ProbeRef,
    readonly isLocal: boolean,
  ) {}
}

export class FollowedProbe {
  private readonly feed: ProbeFeed;
  private track: Track | undefined;
  /** Two of the probes or topics that the setting fits, while it fits more than one. */
  private rivals: readonly ProbeRef[] = [];
  /** The first two series that were heard since the last deploy and belong to no source here, by key. */
  private readonly plainSeries = new Map<string, ProbeRef>();
  /** The keys of probes that a source here has had. Their readings may still trickle in after it has gone. */
  private readonly localKeys = new Set<string>();
  /** The sources' probes when the choice was last made. */
  private probes: readonly ProbeStatus[] = [];
  private waitingSince: number;

  /** `clock` is real time: a reading grows old during a stall too. */
  constructor(
    private readonly settings: ThermostatSettings,
    private readonly upstream: Upstream,
    private readonly clock: Clock,
  ) {
    this.feed = new ProbeFeed(upstream, clock, () => this.silenceMs);
    this.waitingSince = clock.now();
  }

  /** A deploy may have taken away a conversion, or the node that sent a second series. */
  deployed(): void {
    this.plainSeries.clear();
    this.track?.series.forgetUnit();
  }

  /** Chooses the probe again. Call it only between deploys, when every source that will run is there. */
  choose(): void {
    this.probes = this.upstream.probes();
    const local = this.fitting(this.probes.map(({ ref }) => ref));
    for (const each of local) this.localKeys.add(probeKey(each));
    const candidates = local.length > 0 ? local : [...this.plainSeries.values()];
    this.rivals = candidates.length > 1 ? candidates.slice(0, 2) : [];
    const [ref] = candidates;
    // With no candidate the track stays, so that it can be said which probe has gone.
    if (!ref || this.rivals.length > 0) return;
    const isLocal = local.length > 0;
    if (this.track && this.isTracked(ref) && this.track.isLocal === isLocal) this.track.ref = ref;
    else [this.track, this.waitingSince] = [new Track(ref, isLocal), this.clock.now()];
  }

  /** Whether the setting could mean this probe. It must be cheap, as MQTT may bring a thousand other probes. */
  mayFollow(ref: ProbeRef): boolean {
    if (this.settings.sensor === undefined) return this.rivals.length === 0;
    return this.isTracked(ref) || this.fitting([ref]).length > 0;
  }

  /** Throws for a number that would otherwise be dropped with no sign, such as a slider's. */
  observe(observation: Observation): void {
    const accepted = this.feed.accept(observation);
    if (!accepted) return;
    const news = this.isCalculated(accepted.ref) ? asPlainNumber(accepted) : accepted;
    const isPlain = !this.upstream.status(news.ref) && !this.localKeys.has(probeKey(news.ref));
    if (isPlain && this.plainSeries.size < 2) this.plainSeries.set(probeKey(news.ref), news.ref);
    this.choose();
    const { track } = this;
    if (!track || this.rivals.length > 0) return;
    if (this.isTracked(news.ref)) return this.take(track, news);
    if (accepted.ref.id !== undefined) return;
    this.plainSeries.delete(probeKey(news.ref));
    throw new Problem(
      'BAD_MESSAGE',
      'not a reading',
      `This number is not a reading of ${nameOf(track.ref)}, so it is left out. To change the target, send it as msg.target. If it is a reading, keep its msg.topic on the way here.`,
    );
  }

  evidence(): Evidence {
    const { track, rivals } = this;
    if (rivals.length > 0) return { problem: this.rivalsProblem() };
    if (!track) return { problem: this.sourceProblem() ?? this.silenceProblem() };
    const problem = this.faultOf(track);
    if (problem) this.discardReading(track);
    else this.confirmAtSource(track);
    const { ref, reading } = track;
    if (problem) return { ref, problem, faultyProbe: track.isLocal ? undefined : this.probes.find(isFaulty)?.ref };
    if (!reading || this.clock.now() >= this.freshUntil) return { ref, problem: this.silenceProblem() };
    // A plain number may have been worked out from any of the probes that are wired here.
    const isSimulated = ref.isSimulated || (!track.isLocal && this.probes.some((each) => each.ref.isSimulated));
    return { ref, reading, isSimulated };
  }

  /** When `evidence` is to be asked again, if nothing happens before. */
  get nextLookAt(): number {
    const now = this.clock.now();
    const deadlines = [this.freshUntil, this.waitingSince + this.silenceMs].filter((at) => at > now);
    return Math.min(now + this.silenceMs / LOOKS_PER_SILENCE, ...deadlines);
  }

  private get freshUntil(): number {
    return (this.track?.measuredAt ?? -Infinity) + this.silenceMs;
  }

  private get silenceMs(): number {
    const { track } = this;
    const interval = track?.ref.interval ?? track?.reading?.ref.interval ?? this.probes[0]?.ref.interval;
    const ms = staleAfterMs(this.settings.staleSeconds, interval);
    return ms === Infinity ? ASSUMED_SILENCE_MS : ms;
  }

  private fitting(refs: readonly ProbeRef[]): ProbeRef[] {
    const { sensor } = this.settings;
    return sensor === undefined ? [...refs] : this.upstream.probesCalled(sensor, refs);
  }

  /** The setting names the topic that a flow has given the message, and not the probe whose `msg.sensor` it still has. */
  private isCalculated(ref: ProbeRef): boolean {
    const own = this.upstream.statuses(ref).map((status) => status.ref);
    return own.length > 0 && this.fitting(own).length === 0 && own.every(({ topic }) => topic !== ref.topic);
  }

  private isTracked(ref: ProbeRef): boolean {
    return this.track !== undefined && probeKey(this.track.ref) === probeKey(ref);
  }

  private take(track: Track, news: Observation): void {
    if (news.kind === 'health') {
      track.fault = news.state === 'ok' ? undefined : news.hint || news.state;
      if (track.fault !== undefined) track.series.noteFault(this.clock.date());
      return;
    }
    const [now, date] = [this.clock.now(), this.clock.date()];
    const { reading, order, mayBeOld } = this.feed.take(track.series, news, track.isLocal);
    if (order !== 'new' || mayBeOld) return;
    const waitedMs = track.isLocal ? Math.max(0, date - (reading.timestamp ?? date)) : 0;
    Object.assign(track, { reading, measuredAt: now - waitedMs, fault: undefined });
    this.waitingSince = -Infinity;
  }

  /** Called at each look during a fault, so that only a reading from after the last such look can end it. */
  private discardReading(track: Track): void {
    track.measuredAt = undefined;
    track.lastLook = undefined;
    track.series.skipOlderThan(this.clock.date());
    this.waitingSince = this.clock.now();
  }

  /** Behind a Filter node no reading comes while the value stays the same, so the source is asked whether it does. */
  private confirmAtSource(track: Track): void {
    const status = this.upstream.status(track.ref);
    const { reading, lastLook } = track;
    if (!status || status.value === null || !reading) return;
    const isSame = inUnit(status.value, status.ref.unit, reading.ref.unit) === reading.value;
    // `status.at` is on `probeClock`, which leaves out stalls. It proves only a measurement since the last look.
    if (isSame && lastLook && status.at > lastLook.sourceAt)
      track.measuredAt = Math.max(track.measuredAt ?? -Infinity, lastLook.at);
    track.lastLook = { sourceAt: status.at, at: this.clock.now() };
  }

  private faultOf({ ref, isLocal, fault, reading }: Track): Problem | undefined {
    const own = this.probes.find((each) => probeKey(each.ref) === probeKey(ref));
    if (isLocal && (!own || this.fitting([own.ref]).length === 0)) return this.sourceProblem() ?? this.absenceOf(ref);
    const faulty = (own ? [own] : this.probes).find(isFaulty);
    const hint = faulty?.hint ?? (isLocal && own?.state === 'ok' ? undefined : fault);
    if (hint !== undefined)
      return problemOf(
        'SENSOR_FAULT',
        'off: sensor fault',
        `${nameOf(faulty?.ref ?? ref)} has a sensor fault. ${hint}`,
      );
    if (reading?.ref.sensor?.unit === undefined || reading.ref.unit !== undefined) return undefined;
    const cause = `The number that arrives is far from what ${nameOf(ref)} measures, in any unit. Check the nodes that change msg.payload on the way here.`;
    return problemOf('BAD_PAYLOAD', 'off: unknown unit', cause);
  }

  private rivalsProblem(): Problem {
    const { rivals } = this;
    const names = rivals.map(({ topic, id }) => quote(topic === this.settings.sensor ? (id ?? topic) : topic));
    if (rivals.every(({ id }) => id !== undefined)) {
      const cause = `It could follow more than one probe, such as ${names.join(' and ')}. Choose one as its Sensor.`;
      return problemOf('SEVERAL_SENSORS', 'choose a sensor', cause);
    }
    const cause = `Numbers have come under two topics, ${names.join(' and ')}. If one is a target, send it as msg.target, and deploy. If both are readings, type one topic as its Sensor.`;
    return problemOf('SEVERAL_SENSORS', 'off: two topics', cause);
  }

  private absenceOf({ topic }: ProbeRef): Problem {
    const cause = `No node that is wired to it reads ${quote(this.settings.sensor ?? topic)} any more. Enable or wire the sensor node, or choose another Sensor.`;
    return problemOf('UNKNOWN_SENSOR', 'off: no sensor', cause);
  }

  private sourceProblem(): Problem | undefined {
    const problem = this.upstream.wiredSources().find(({ source }) => source.problem)?.source.problem;
    return problem && problemOf('NO_SENSORS', 'off: no sensor', problem.message);
  }

  /** Undefined while a first reading may still be on its way. */
  private silenceProblem(): Problem | undefined {
    if (this.clock.now() < this.waitingSince + this.silenceMs) return undefined;
    const name = this.track?.ref.topic || this.settings.sensor;
    const advice = this.track
      ? "Check the sensor, and the wire from the sensor node's upper output."
      : "Wire a sensor node's upper output to it, and check its Sensor setting.";
    const cause = `It has had no reading${name ? ` of ${quote(name)}` : ''} for ${Math.round(this.silenceMs / 1000)} s or more. ${advice}`;
    return problemOf('SENSOR_SILENT', 'off: no reading', cause);
  }
}
