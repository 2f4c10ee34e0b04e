import { probeKey, type Subject } from '../common/subject';

export interface Entry {
  subject: Subject;
}

/**
 * One entry for each probe. A flow may send a probe under several topics, such as its value and its average, and
 * then each has its own.
 */
export class Ledger<E extends Entry> implements Iterable<E> {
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

  ofProbe(subject: Subject): E[] {
    return [...(this.byProbe.get(probeKey(subject))?.values() ?? [])];
  }

  get(subject: Subject): E | undefined {
    return this.byProbe.get(probeKey(subject))?.get(subject.topic);
  }

  /** The entry for a reading: its own, or one of that probe or its simulation that has had none since the deploy. */
  find(subject: Subject): E | undefined {
    return (
      this.get(subject) ??
      [subject, { ...subject, isSimulated: true }]
        .flatMap((each) => this.ofProbe(each))
        .find((each) => !this.claimed.has(each))
    );
  }

  claim(entry: E): void {
    this.claimed.add(entry);
  }

  noteDeploy(): void {
    this.claimed = new WeakSet();
  }

  /** Adds the entry, or files it under its new subject. */
  put(entry: E, subject = entry.subject): void {
    if (this.get(subject) !== entry) {
      for (const old of [entry, this.get(subject)]) if (old) this.delete(old);
      const key = probeKey(subject);
      this.byProbe.set(key, (this.byProbe.get(key) ?? new Map<string, E>()).set(subject.topic, entry));
      this.entries.add(entry);
    }
    entry.subject = subject;
  }

  delete(entry: E): void {
    if (!this.entries.delete(entry)) return;
    const key = probeKey(entry.subject);
    const topics = this.byProbe.get(key);
    topics?.delete(entry.subject.topic);
    if (topics?.size === 0) this.byProbe.delete(key);
  }
}
