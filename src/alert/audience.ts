import { createHash } from 'node:crypto';
import type { Path } from '../registry/paths';
import type { Watch } from './watch';

/** Which displays an alarm reaches is learnt from its messages, and holds for as long as the way there is the same. */
export class Audience {
  constructor(public digests: [string, string][] = []) {}

  /** Returns the nodes through which the raised alarms must be sent again, to learn it anew. */
  review(routesToDisplays: readonly [string, Path][], watches: Iterable<Watch>): string[] {
    const before = new Map(this.digests);
    this.digests = routesToDisplays.map(([id, path]) => [
      id,
      createHash('sha256').update(path.description).digest('base64url').slice(0, 16),
    ]);
    const after = new Map(this.digests);
    const changed = [...new Set([...before.keys(), ...after.keys()])].filter((id) => before.get(id) !== after.get(id));
    for (const { shownOn } of watches) for (const id of changed) shownOn.delete(id);
    const hidden = routesToDisplays.filter(([id, { isDirect }]) => !isDirect && changed.includes(id));
    return [...new Set(hidden.flatMap(([, { firstHops }]) => firstHops))];
  }
}
