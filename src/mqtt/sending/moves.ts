import { readManifest } from '../manifest';
import { contentOf } from '../payload';
import { HOME_ASSISTANT, manifestTopic, ROOT, valueTopic } from '../topics';
import type { Entry, Roll } from './roll';

const isOneLevel = (text: string): boolean => /^[^/+#\p{C}]{1,3000}$/u.test(text);

/** Finds the probes that are missing here because another Pi has them. Only a live reading from there proves it. */
export class Moves {
  /** By another Pi's topic, the probe that its manifest says is behind it. */
  private readonly claims = new Map<string, { pi: string; id: string }>();

  constructor(
    private readonly roll: Roll,
    private readonly piName: string,
  ) {}

  /** None while every probe is here. */
  filters(): string[] {
    const ids = this.missing().map(({ key }) => key);
    if (ids.length === 0) this.claims.clear();
    const states = ids.map((id) => `${ROOT}/+/${HOME_ASSISTANT}/${id}/state`);
    return ids.length === 0 ? [] : [manifestTopic('+'), ...states, ...this.claims.keys()];
  }

  /** For a topic of another Pi. Returns whether anything has changed. */
  hear(topic: string, payload: string, isRetained: boolean): boolean {
    const [, pi = '', level, id] = topic.split('/');
    if (pi === this.piName) return false;
    if (topic === manifestTopic(pi)) return this.readClaims(pi, payload);
    const read = level === HOME_ASSISTANT && topic.endsWith('/state') ? id : this.claims.get(topic)?.id;
    const moved = isRetained || payload === '' ? undefined : this.missing().find(({ key }) => key === read);
    if (moved) moved.hasMoved = true;
    return moved !== undefined;
  }

  private readClaims(pi: string, payload: string): boolean {
    const before = [...this.claims.keys()].join();
    const missing = new Set(this.missing().map(({ key }) => key));
    for (const [topic, claim] of this.claims) if (claim.pi === pi) this.claims.delete(topic);
    for (const { id, level, simulated } of readManifest(contentOf(payload))?.probes ?? [])
      if (missing.has(id) && !simulated && isOneLevel(level)) this.claims.set(valueTopic(pi, level, false), { pi, id });
    return [...this.claims.keys()].join() !== before;
  }

  private missing(): Entry[] {
    return this.roll.present.filter(({ state, key, ref }) => state === 'missing' && key === ref.id && isOneLevel(key));
  }
}
