// What messages have set for single probes or for all, such as snoozes and limits. Each setting follows its probe.
import { firstUnder, keysOf, nameKey, type KnownNames } from '../common/probe-names';
import type { ProbeRef } from '../common/probe-ref';

/**
 * The id under which a setting for `ref` is filed, so that it stays with the probe when another takes its name.
 * Undefined for a series, and for a further topic of a probe, such as its average.
 */
export function ownId({ id, topic, sensor }: ProbeRef): string | undefined {
  return topic === sensor?.name || topic === id ? id : undefined;
}

/** By a probe's id, or by a name or topic. The empty key is for all probes. */
export class ProbeSettings<T> extends Map<string, T> {
  constructor(private readonly names: KnownNames) {
    super();
  }

  override set(key: string, setting: T): this {
    return super.set(nameKey(key), setting);
  }

  get forAll(): T | undefined {
    return this.get('');
  }

  /** The probe's own setting. One for a further topic comes before that of its probe. */
  of(ref: ProbeRef): T | undefined {
    if (this.size === 0) return undefined;
    const keys = keysOf(ref, this.names);
    return firstUnder(ownId(ref) === undefined ? [nameKey(ref.topic), ...keys] : keys, this);
  }

  /** Removes and returns what is set for exactly this probe or topic, under whichever of its names. */
  takeOut(ref: ProbeRef): T | undefined {
    const keys = ownId(ref) === undefined ? [nameKey(ref.topic)] : keysOf(ref, this.names);
    const setting = firstUnder(keys, this);
    for (const key of keys) this.delete(key);
    return setting;
  }
}
