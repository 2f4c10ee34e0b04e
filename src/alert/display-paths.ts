// Notices when a path from an alert node to a display or a phone has been edited.
import * as v from 'valibot';
import type { Path } from '../registry/paths';
import type { ProbeAlert } from './probe-alert';

const placement = v.object({ line: v.nullable(v.pipe(v.number(), v.integer())), topic: v.nullable(v.string()) });

/** An alert's `shownOn` as it is stored. Without it, a display behind a Switch would lose the alert at a deploy. */
export const storedShownOn = v.optional(v.array(v.tuple([v.string(), placement])));

/** Which displays an alert reaches is learnt from its messages, and holds until the path there is edited. */
export class DisplayPaths {
  /** Pairs of a display's or phone's node id and the digest of the path to it. */
  digests: [string, string][] = [];

  /** Returns the first nodes of each edited indirect path. Raised alerts are sent to them again, to see what arrives. */
  review(paths: readonly [string, Path][], alerts: Iterable<ProbeAlert>): string[] {
    const before = new Map(this.digests);
    this.digests = paths.map(([id, { digest }]) => [id, digest]);
    const after = new Map(this.digests);
    const changed = [...new Set([...before.keys(), ...after.keys()])].filter((id) => before.get(id) !== after.get(id));
    for (const { shownOn } of alerts) for (const id of changed) shownOn.delete(id);
    const indirect = paths.filter(([id, { isDirect }]) => !isDirect && changed.includes(id));
    return [...new Set(indirect.flatMap(([, { firstHops }]) => firstHops))];
  }
}
