// What a message or a person can tell an alert node to do: snooze, set limits, reset and forget.
import { duration, fieldProblem, fromJsonText, isBlank, optional, trueOrFalse, type Kind } from '../common/fields';
import { topicOf, type ProbeRef } from '../common/probe-ref';
import { asProblem, isRecord, Problem, quote } from '../common/problem';
import type { Source } from '../registry/source';
import type { Upstream } from '../registry/upstream';
import { MAX_TOPICS, type AlertMachine } from './machine';
import type { ProbeAlert } from './probe-alert';
import { SIDES, type LimitPair } from './rules';
import { degreesOrNone } from './settings';

const MAX_SNOOZE_SECONDS = 7 * 86_400;

const upToAWeek = duration('up to 7 days, or 0 to end the snooze', (n) => n >= 0 && n <= MAX_SNOOZE_SECONDS);

/** A dashboard's switch sends `false` when it is turned off. */
export const snoozeSeconds: Kind<number> = { ...upToAWeek, read: (raw) => (raw === false ? 0 : upToAWeek.read(raw)) };

export const resetOption = optional('msg.reset', trueOrFalse);
export const snoozeOption = optional('msg.snooze', snoozeSeconds);

/** Parses `msg.limits`. A side that it leaves out has no key, and a blank side has the value undefined. */
export function parseLimitsOption(raw: unknown): LimitPair | undefined {
  if (isBlank(raw)) return undefined;
  const given = fromJsonText(raw);
  const sides = isRecord(given) ? SIDES.filter((side) => given[side] !== undefined) : [];
  if (!isRecord(given) || sides.length === 0)
    throw fieldProblem(
      'msg.limits',
      `takes high, low or both, such as {"high": -15}. It is ${quote(raw)}, with neither.`,
    );
  return Object.fromEntries(
    sides.map((side) => [side, optional(`msg.limits.${side}`, degreesOrNone).parse(given[side])]),
  );
}

export interface CommandsHost {
  warn(text: string): void;
  /** Alerts have been dropped, and what still stands has to be raised again. */
  dropped(): void;
}

export class Commands {
  constructor(
    private readonly machine: AlertMachine,
    private readonly upstream: Upstream,
    private readonly host: CommandsHost,
  ) {}

  /** Carries out `msg.snooze` and `msg.limits`. */
  obey(message: Record<string, unknown>): Problem | undefined {
    try {
      const [seconds, limits] = [snoozeOption.parse(message.snooze), parseLimitsOption(message.limits)];
      // The snooze comes first, so that it covers what the new limits raise.
      if (seconds !== undefined) this.snooze(topicOf(message), seconds);
      if (limits) this.setLimits(topicOf(message), limits);
      return undefined;
    } catch (error) {
      return asProblem(error);
    }
  }

  /** Snoozes the probe with this topic, name or id, or all where `name` is empty. Returns the date at which that ends. */
  snooze(name: string, seconds: number): number | null {
    const { snoozes } = this.machine;
    const ref = this.target(name, 'snooze', snoozes.size);
    snoozes.set(ref, seconds * 1000);
    this.machine.snoozesChanged();
    return snoozes.until(ref);
  }

  clearMessageLimits(): void {
    this.machine.rules.messageLimits = [];
    this.machine.limitsChanged();
  }

  /** A person's Forget. Drops and counts the matching alerts, ends their snoozes, and has lost probes forgotten. */
  forget(matches: (alert: ProbeAlert) => boolean): number {
    const alerts = [...this.machine.alerts].filter(matches);
    for (const alert of alerts) {
      for (const source of this.sourcesThatMiss(alert.ref)) source.forget(alert.ref.id ?? '');
      this.machine.forget(alert);
    }
    this.host.dropped();
    return alerts.length;
  }

  /** A flow may reset at any time, so a reset forgets a probe at its source only if it names one that has gone. */
  reset(topic: string): void {
    const meant = new Set(this.probesCalled(topic).map((ref) => ref.topic));
    for (const alert of [...this.machine.alerts].filter(({ ref }) => topic === '' || meant.has(ref.topic))) {
      const { id = '' } = alert.ref;
      const hasGone = (source: Source): boolean => !source.lists(id) && source.probe(id)?.state === 'missing';
      const sources = topic === '' ? [] : this.sourcesThatMiss(alert.ref).filter(hasGone);
      for (const source of sources) source.forget(id);
      if (sources.length > 0) this.machine.forget(alert);
      else this.machine.drop(alert);
    }
    this.host.dropped();
  }

  /** The sources come first, as an alert may still have a name that has passed to another probe. */
  private probesCalled(name: string): ProbeRef[] {
    const refs = [...this.upstream.probes(), ...this.machine.alerts].map(({ ref }) => ref);
    return this.upstream.probesCalled(name, refs);
  }

  private sourcesThatMiss({ id = '', isSimulated }: ProbeRef): Source[] {
    const sources = this.upstream.wiredSources().map(({ source }) => source);
    return sources.filter((source) => {
      const probe = source.probe(id);
      return probe?.ref.isSimulated === isSimulated && probe.state !== 'ok';
    });
  }

  private setLimits(name: string, limits: LimitPair): void {
    const { rules } = this.machine;
    const before = JSON.stringify(rules.messageLimits);
    rules.setByMessage(this.target(name, 'limit', rules.messageLimits.length), limits);
    // A flow may add the same limits to every reading.
    if (JSON.stringify(rules.messageLimits) !== before) this.machine.limitsChanged();
  }

  /** The probe that a snooze or a limit is for, or undefined for all. `count` is how many the node has of them. */
  private target(name: string, what: string, count: number): ProbeRef | undefined {
    if (name.trim() === '') return undefined;
    const [known] = this.probesCalled(name);
    if (known) return known;
    const advice = 'Set msg.topic to the name of a probe, or leave it empty for all.';
    if (count >= MAX_TOPICS)
      throw new Problem(
        'TOO_MANY_TOPICS',
        'too many topics',
        `There is no room for a ${what} for ${quote(name)}. ${advice}`,
      );
    this.host.warn(`No probe here is called ${quote(name)}, so its ${what} does nothing until one is. ${advice}`);
    return { topic: name, isSimulated: false };
  }
}
