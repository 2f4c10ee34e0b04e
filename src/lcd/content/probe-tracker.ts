// Checks the values that one lcd1602-out node shows against the probes' sources, and corrects them, as the nodes in
// between may drop, delay or strip messages.
import { Timer, type Clock } from '../../common/clock';
import type { Unit } from '../../common/messages';
import { toNumber } from '../../common/numbers';
import { MIN_SILENCE_MS, staleAfterMs, type HealthReport, type Observation } from '../../common/observations';
import { probeKey, probeRefOf, toUnit, type ProbeRef } from '../../common/probe-ref';
import type { Problem } from '../../common/problem';
import { inUnit, UNITS, provenUnit } from '../../common/units';
import { ProbeFeed } from '../../registry/probe-feed';
import { ReadingSeries } from '../../registry/reading-series';
import type { Registry } from '../../registry/registry';
import { isFaulty, type ProbeStatus } from '../../registry/source';
import { Upstream } from '../../registry/upstream';
import type { Content, TextProbe } from './content';
import type { SentValue, StoredReading } from './readings';
import type { OutputSettings } from './settings';
import { readingsBody, type ReadingsBody, type TextBody, type Update } from './update';

/** A DS18B20's accuracy. A value that a flow has rounded or calculated stays shown until the probe moves by more. */
const TOLERANCE_CELSIUS = 0.5;
/** The source is asked this long before a value would go stale, so that `--` does not flash up. */
const ASK_AHEAD_MS = 1000;
/** Only the start of each row is searched for a temperature, as a text may be 64 KiB long. */
const SEARCHED_LENGTH = 256;

type Shown = StoredReading | TextProbe;

const celsiusOf = ({ value, ref }: ProbeStatus): number | undefined =>
  value === null ? undefined : inUnit(value, ref.unit, 'C');

/** Whether a number in the text is that temperature in some unit, give or take its decimals. */
function quotes(rows: TextBody['rows'], celsius: number): boolean {
  const numbers = rows.flatMap((row) => row?.slice(0, SEARCHED_LENGTH).match(/[-−–]?\d+([.,]\d+)?/g) ?? []);
  const values = numbers.flatMap((text) => toNumber(text) ?? []);
  return UNITS.some((unit) => values.some((value) => Math.abs(value - inUnit(celsius, 'C', unit)) < 1));
}

/** `ref` for a value that came from the source: its range takes that value in, and its trend is no longer known. */
function refForSourceValue(ref: ProbeRef, celsius: number, unit: Unit | undefined): ProbeRef {
  const value = inUnit(celsius, 'C', toUnit(ref.sensor?.unit));
  const { min, max } = ref.sensor ?? {};
  const range = typeof min === 'number' &&
    typeof max === 'number' && { min: Math.min(min, value), max: Math.max(max, value) };
  return { ...ref, unit, sensor: { ...ref.sensor, ...range, trend: null } };
}

export interface TrackerOptions {
  readonly nodeId: string;
  readonly settings: OutputSettings;
  readonly content: Content;
  readonly registry: Registry;
  /** The clock of the sources: `probeClock`. */
  readonly clock: Clock;
  /** Called when the content has changed without a message. */
  readonly changed: () => void;
}

export class ProbeTracker {
  readonly upstream: Upstream;
  private readonly feed: ProbeFeed;
  private readonly timer: Timer;
  /** The probes whose faults have been shown. If text has replaced such a fault, the fault does not cover it again. */
  private shownFaults = new Set<string>();
  private hasMessages = false;

  constructor(private readonly options: TrackerOptions) {
    this.upstream = new Upstream(options.registry, options.nodeId);
    this.feed = new ProbeFeed(this.upstream, options.clock);
    this.timer = new Timer(options.clock, () => {
      const before = options.content.revision;
      for (const shown of this.shown()) this.check(shown);
      if (options.content.revision !== before) options.changed();
    });
  }

  /** Whether the display shows a value that this node checks against a source. */
  get isTracking(): boolean {
    return this.shown().some(({ hasSource }) => hasSource);
  }

  close(): void {
    this.timer.clear();
  }

  /**
   * Until its first message, a node shows the faults of all upstream probes. That message removes those on indirect
   * paths, which may be meant for another display.
   */
  noteMessage(): void {
    if (this.hasMessages) return;
    this.hasMessages = true;
    const { content, nodeId } = this.options;
    const direct = this.upstream
      .faults()
      .flatMap(({ wired, status }) => (wired.path.isDirect ? probeKey(status.ref) : []));
    content.forgetProbes(({ owner, ref }) => owner === nodeId && !direct.includes(probeKey(ref)));
  }

  /** The readings in a Join node's `{name: number}`. An unstated unit is found by comparing with the source's value. */
  joinedReadingsIn(message: Record<string, unknown>): Observation[] | undefined {
    return this.upstream.joinedReadingsIn(message)?.map((each) => {
      const status = this.upstream.status(each.ref);
      const celsius = status && celsiusOf(status);
      if (each.kind === 'health' || each.isUnitStated || celsius === undefined || !status?.ref.unit) return each;
      return { ...each, ref: { ...each.ref, unit: provenUnit(each.value, celsius, status.ref.unit) } };
    });
  }

  showReadings(update: Update, body: ReadingsBody, timestamp: unknown): Problem | undefined {
    const { content, nodeId, clock } = this.options;
    const rowsOf = ({ ref }: Observation): StoredReading[] =>
      content.readings.ofProbe(ref).filter(({ line }) => line === update.line);
    const seriesOf = new Map<Observation, ReadingSeries>();
    const observations = body.observations.flatMap((each) => {
      const news = this.feed.accept(this.identified(each));
      if (news?.kind !== 'measurement') return news ? this.inAgreedForm(news, update.line) : [];
      const { topic } = this.inAgreedForm(news, update.line).ref;
      const row = rowsOf(news).find(({ ref }) => ref.topic === topic);
      const series = row?.series ?? new ReadingSeries();
      // A repeat is shown, as a flow may send it to bring the row back in front of a text.
      const { reading, order } = this.feed.take(series, news, row?.hasSource ?? false);
      if (order === 'older') return [];
      const agreed = this.inAgreedForm(reading, update.line);
      seriesOf.set(agreed, series);
      return agreed;
    });
    // Rename first, or a reading under the new name would get a second row.
    for (const row of observations.flatMap(rowsOf)) this.rename(row);
    const problem = content.apply({ ...update, body: { ...body, observations } }, nodeId, clock.now());

    for (const observation of observations) {
      for (const row of rowsOf(observation)) {
        if (observation.kind === 'measurement') {
          if (row.ref.topic !== observation.ref.topic) continue;
          row.sent = this.sentReading(row.ref, observation.value, timestamp);
          row.series = seriesOf.get(observation) ?? row.series;
          row.hasSourceName = false;
        } else if (row.value === null) {
          if (row.sent) row.sent.overdueAt = -Infinity;
          if (observation.state !== 'ok') row.series.noteFault(clock.date());
        }
        this.check(row);
      }
    }
    return problem;
  }

  /** `topic` names the probe, where a message that is made from a reading may have lost its `sensor`. */
  showText(update: Update, body: TextBody, topic: unknown, timestamp: unknown): Problem | undefined {
    const { content, nodeId, clock } = this.options;
    const named = body.probes.length === 0 && typeof topic === 'string' ? this.upstream.probeNamed(topic) : undefined;
    const hasNumber = body.rows.some((row) => /\d/.test(row ?? ''));
    // Words that come while the probe is faulty, such as "Probe lost", are about the fault, and stay.
    const probes = (named ? [named.ref] : body.probes).filter((ref) => {
      const status = this.upstream.status(ref);
      return hasNumber || !status || !isFaulty(status);
    });
    const problem = content.apply({ ...update, body: { ...body, probes } }, nodeId, clock.now());

    for (const probe of content.textProbes().filter(({ ref, sent }) => !sent && probes.includes(ref))) {
      const celsius = this.celsiusBehind(probe.ref);
      const tolerance = celsius !== undefined && quotes(body.rows, celsius) ? TOLERANCE_CELSIUS : Infinity;
      probe.sent = { value: null, celsius, tolerance, overdueAt: this.overdueAt(probe.ref, timestamp) };
      this.check(probe);
    }
    return problem;
  }

  /** Takes each shown probe's health and name from its source, and drops the probes that have been removed. */
  reconcile(): void {
    const { content, settings } = this.options;
    if (!this.upstream.isReady) return;
    const ended = new Set<object>();
    for (const shown of this.shown()) {
      this.rename(shown);
      const presence = this.feed.presenceOf(shown.ref, shown.hasSource);
      const isFaultOver = !shown.sent && this.upstream.status(shown.ref)?.state === 'ok';
      if (presence === 'removed' || isFaultOver) ended.add(shown);
      else if (presence === 'unwired') this.blank(shown);
      else this.check(shown);
    }
    content.forgetProbes((shown) => ended.has(shown));
    if (settings.mode !== 'text') this.showFaults();
  }

  private shown(): Shown[] {
    const { content, nodeId } = this.options;
    return [...content.readings.all(), ...content.textProbes()].filter(({ owner }) => owner === nodeId);
  }

  /** Gives a row to each faulty probe that has none. */
  private showFaults(): void {
    const { content, nodeId, settings, clock } = this.options;
    // Behind other nodes a probe may never have been meant for this display, but a blank display would hide the fault.
    const faults = this.upstream.faults().filter(({ wired }) => wired.path.isDirect || !this.hasMessages);
    for (const { ref, hint } of faults.map(({ status }) => status)) {
      if (content.readings.ofProbe(ref).some(({ owner }) => owner === nodeId)) continue;
      const report: HealthReport = { kind: 'health', ref, state: 'missing', hint };
      const body = { ...readingsBody([report], settings), leavesText: this.shownFaults.has(probeKey(ref)) };
      const isFull = content.apply({ line: settings.line, body }, nodeId, clock.now()) !== undefined;
      if (isFull) break;
      for (const row of content.readings.ofProbe(ref)) if (row.owner === nodeId) this.check(row);
    }
    this.shownFaults = new Set(faults.map(({ status }) => probeKey(status.ref)));
  }

  /** Compares one shown value with its source, corrects it if need be, and sets the timer for the next check. */
  private check(shown: Shown): void {
    const { content, settings, clock } = this.options;
    const status = this.upstream.status(shown.ref);
    if (!status) return;
    shown.hasSource = true;
    shown.hasSourceName ||= this.statusesOf(shown.ref, this.lineOf(shown)).some(
      ({ ref }) => ref.topic === shown.ref.topic,
    );
    if (isFaulty(status)) return this.blank(shown);
    const { sent } = shown;
    if (!sent) return;

    const now = clock.now();
    const celsius = celsiusOf(status);
    if (celsius !== undefined && now >= sent.overdueAt) this.showTrueValue(shown, sent, celsius, status);
    // With `staleSeconds` set, only a message keeps a value fresh. The source's readings don't extend it.
    if (settings.staleSeconds !== undefined) {
      if (sent.overdueAt <= now) this.timer.setBy(now + MIN_SILENCE_MS);
      return;
    }
    if (celsius !== undefined) {
      const confirmedAt = status.reportsSilence ? now : Math.max(status.at, shown.receivedAt);
      const staleAt = confirmedAt + staleAfterMs(undefined, status.ref.interval);
      content.setStaleAt(shown, staleAt, now);
    }
    const pollMs = Math.min(Math.max((status.ref.interval || Infinity) * 1000, ASK_AHEAD_MS), MIN_SILENCE_MS);
    this.timer.setBy(sent.overdueAt > now ? sent.overdueAt : now + pollMs);
    if (shown.staleAt - ASK_AHEAD_MS > now) this.timer.setBy(shown.staleAt - ASK_AHEAD_MS);
  }

  /**
   * For a healthy probe whose messages have stopped: keeps what was sent until the probe moves, then shows the source's
   * value.
   */
  private showTrueValue(shown: Shown, sent: SentValue, celsius: number, status: ProbeStatus): void {
    const { content } = this.options;
    const hasMoved = Math.abs(celsius - (sent.celsius ?? celsius)) > sent.tolerance;
    if (!hasMoved) return 'replacesText' in shown ? content.restoreText(shown) : content.correct(shown, sent.value);
    // Under another name, such as "Average", the probe's own temperature would be a false reading.
    const isProbeItself = 'replacesText' in shown || shown.hasSourceName || shown.ref.topic === shown.ref.id;
    if (!isProbeItself) return content.correct(shown, null);
    // From here on the source is followed exactly, and the row does not jump back to what was sent.
    sent.tolerance = -1;
    const unit = sent.unit ?? shown.ref.unit ?? status.ref.unit;
    content.setRef(shown, refForSourceValue(shown.ref, celsius, sent.unit ? shown.ref.unit : unit));
    content.correct(shown, inUnit(celsius, 'C', unit));
  }

  private blank(shown: Shown): void {
    if ('series' in shown && shown.value !== null) shown.series.noteFault(this.options.clock.date());
    this.options.content.correct(shown, null);
    // When the probe is back, a Filter node may drop its reading as a repeat, so the source is asked at once.
    if (shown.sent) shown.sent.overdueAt = -Infinity;
  }

  private sentReading(ref: ProbeRef, value: number, timestamp: unknown): SentValue {
    const celsius = this.celsiusBehind(ref);
    const isExactIn = (unit: Unit): boolean => Math.abs(value - inUnit(celsius ?? NaN, 'C', unit)) < 0.001;
    const unit = (ref.unit ? [ref.unit] : UNITS).find(isExactIn);
    const tolerance = unit ? 0.001 : TOLERANCE_CELSIUS;
    return { value, unit, celsius, tolerance, overdueAt: this.overdueAt(ref, timestamp) };
  }

  /** The probe's temperature when a message left it. Where the message does not say, it is taken to be new. */
  private celsiusBehind(ref: ProbeRef): number | undefined {
    const stated = ref.sensor?.celsius;
    if (typeof stated === 'number') return stated;
    const status = this.upstream.status(ref);
    return status && celsiusOf(status);
  }

  /** When the next message counts as missing. That is measured from this one's timestamp, as it may have been queued. */
  private overdueAt({ interval }: ProbeRef, timestamp: unknown): number {
    const { settings, clock } = this.options;
    if (settings.staleSeconds !== undefined) return Infinity;
    const ageMs = Math.max(0, clock.date() - (toNumber(timestamp) ?? Infinity));
    const silenceMs = staleAfterMs(undefined, interval);
    return clock.now() - ageMs + (silenceMs === Infinity ? MIN_SILENCE_MS : silenceMs);
  }

  /**
   * Finds the probe that an observation is about, but does not take its unit: a flow may have converted a bare number.
   */
  private identified(observation: Observation): Observation {
    const known = this.upstream.identify(observation);
    return known === observation ? known : { ...known, ref: { ...known.ref, unit: observation.ref.unit } };
  }

  private lineOf(shown: Shown): number {
    return 'line' in shown ? shown.line : this.options.settings.line;
  }

  /**
   * What each source that writes to `line` says of a probe. The first decides its name, place and unit, or they would
   * change with every message: a source that has named the probe, and among those one that lists it.
   */
  private statusesOf({ id, isSimulated }: ProbeRef, line: number): ProbeStatus[] {
    const { content, nodeId, registry } = this.options;
    if (id === undefined) return [];
    const writers = [nodeId, ...content.ownersOfReadingsOn(line)];
    const ranked: { status: ProbeStatus; rank: number }[] = [];
    for (const [sourceId, source] of registry.sources) {
      const paths = registry.pathsFrom(sourceId);
      const status = writers.some((writer) => paths.has(writer)) ? source.probe(id) : undefined;
      if (status?.ref.isSimulated !== isSimulated) continue;
      ranked.push({ status, rank: (status.ref.topic === id ? 0 : 2) + (source.lists(id) ? 1 : 0) });
    }
    return ranked.sort((a, b) => b.rank - a.rank).map(({ status }) => status);
  }

  /**
   * Where several sources send one probe to a line, gives its observations one name, place and unit. See `statusesOf`.
   */
  private inAgreedForm(observation: Observation, line: number): Observation {
    let { ref } = observation;
    const statuses = this.statusesOf(ref, line);
    const [first, second] = statuses.map((status) => status.ref);
    const isGivenName = statuses.some((status) => status.ref.topic === ref.topic);
    // A flow that places readings itself may show one probe twice on purpose, as in °C and in °F.
    if (!first || (isGivenName && line !== this.options.settings.line)) return observation;
    if (second) ref = { ...ref, index: first.index ?? ref.index };
    if (!isGivenName) return { ...observation, ref };

    ref = { ...ref, topic: first.topic };
    const isOthersUnit = ref.unit && first.unit && statuses.some((status) => status.ref.unit === ref.unit);
    if (observation.kind === 'health' || !isOthersUnit) return { ...observation, ref };
    return {
      ...observation,
      ref: { ...ref, unit: first.unit },
      value: inUnit(observation.value, ref.unit, first.unit),
    };
  }

  private rename(shown: Shown): void {
    const { content, settings } = this.options;
    const { ref } = shown;
    const line = this.lineOf(shown);
    const names = shown.hasSourceName ? this.statusesOf(ref, line).map((status) => status.ref.topic) : [];
    const [name = ref.topic] = names;
    if (name === ref.topic || (line !== settings.line && names.includes(ref.topic))) return;
    content.setRef(shown, {
      ...probeRefOf({ topic: name, sensor: { ...ref.sensor, name } }),
      unit: ref.unit,
      index: ref.index,
    });
  }
}
