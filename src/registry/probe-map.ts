// A collection with one entry for each probe and topic, which follows a probe through a rename.
import { probeKey, type ProbeRef } from '../common/probe-ref';

export interface Entry {
  ref: ProbeRef;
}

/**
 * One entry for each probe. A flow may send a probe under several topics, such as its value and its average, and
 * then each has its own.
 */
export class ProbeMap<E extends Entry> implements Iterable<E> {
  private readonly byProbe = new Map<string, Map<string, E>>();
  private readonly entries = new Set<E>();
  private claimed = new WeakSet<E>();

  get size(): number {
    return this.entries.size;
  }

  [Symbol.iterator](): Iterator<E> {
    return this.entries.values();
  }

  has(entry: E): boolean {
    return this.entries.has(entry);
  }

  ofProbe(ref: ProbeRef): E[] {
    return [...(this.byProbe.get(probeKey(ref))?.values() ?? [])];
  }

  get(ref: ProbeRef): E | undefined {
    return this.byProbe.get(probeKey(ref))?.get(ref.topic);
  }

  /**
   * The entry for a reading. A deploy may have renamed the probe or ended its simulation, so with no entry under this
   * topic, it returns one of the same probe that has had no reading (see `claim`) since the deploy.
   */
  find(ref: ProbeRef): E | undefined {
    return (
      this.get(ref) ??
      [ref, { ...ref, isSimulated: true }].flatMap((each) => this.ofProbe(each)).find((each) => !this.claimed.has(each))
    );
  }

  claim(entry: E): void {
    this.claimed.add(entry);
  }

  noteDeploy(): void {
    this.claimed = new WeakSet();
  }

  /** Adds the entry, or files it under its new `ref`. */
  put(entry: E, ref = entry.ref): void {
    if (this.get(ref) !== entry) {
      for (const old of [entry, this.get(ref)]) if (old) this.delete(old);
      const key = probeKey(ref);
      this.byProbe.set(key, (this.byProbe.get(key) ?? new Map<string, E>()).set(ref.topic, entry));
      this.entries.add(entry);
    }
    entry.ref = ref;
  }

  delete(entry: E): void {
    if (!this.entries.delete(entry)) return;
    const key = probeKey(entry.ref);
    const topics = this.byProbe.get(key);
    topics?.delete(entry.ref.topic);
    if (topics?.size === 0) this.byProbe.delete(key);
  }
}
