// Which of this package's nodes a node's messages can reach, from the wires.
import { createHash } from 'node:crypto';

export interface WiredNode {
  /** `ours` ends a path. `plain` passes every message on as it is. `other` may drop or change any. */
  readonly role: 'ours' | 'plain' | 'other';
  /** For each output. */
  readonly wires: readonly (readonly string[])[];
  /** Differs whenever its settings do. */
  readonly settings: string;
}

export interface Path {
  /** Some way there has only plain nodes on it, so every message of an output arrives. */
  readonly isDirect: boolean;
  /** The first output has a direct path. `isDirect` is not enough: it also holds for a wire that carries only health. */
  readonly getsEveryReading: boolean;
  /** The outputs that lead there, from 0. */
  readonly outputs: readonly number[];
  /** The nodes right behind those outputs that lead there. */
  readonly firstHops: readonly string[];
  /** Differs whenever a node or a wire on the way does. */
  readonly description: string;
  /** A short hash of the description, for storing. */
  readonly digest: string;
}

/** Undefined for a node that is not running. */
export type NodeLookup = (id: string) => WiredNode | undefined;

export function reachable(starts: readonly string[], next: (id: string) => readonly string[]): Set<string> {
  const found = new Set(starts);
  for (const id of found) for (const each of next(id)) found.add(each);
  return found;
}

/** The paths from a node's first `outputCount` outputs, by the id of the node that each leads to. */
export function pathsFrom(startId: string, lookUp: NodeLookup, outputCount = Infinity): Map<string, Path> {
  const outputs = lookUp(startId)?.wires.slice(0, outputCount) ?? [];
  const through =
    (...roles: WiredNode['role'][]) =>
    (id: string): string[] => {
      const node = lookUp(id);
      return node && roles.includes(node.role) ? node.wires.flat() : [];
    };
  const onward = through('plain', 'other');
  const behind = reachable(outputs.flat(), onward);
  const plainlyBehind = reachable(outputs.flat(), through('plain'));
  const plainlyBehindFirst = reachable(outputs[0] ?? [], through('plain'));
  const senders = new Map([...behind].map((id) => [id, [] as string[]]));
  for (const id of behind) for (const next of onward(id)) senders.get(next)?.push(id);

  const pathTo = (endId: string): Path => {
    const onTheWay = reachable([endId], (id) => senders.get(id) ?? []);
    const leadsThere = (wires: readonly string[]): string[] => wires.filter((id) => onTheWay.has(id)).sort();
    const between = [...onTheWay].filter((id) => id !== endId).sort();
    const firstHops = [...new Set(leadsThere(outputs.flat()))];
    const description = JSON.stringify([
      firstHops,
      between.map((id) => [lookUp(id)?.settings, lookUp(id)?.wires.map(leadsThere)]),
    ]);
    return {
      isDirect: plainlyBehind.has(endId),
      getsEveryReading: plainlyBehindFirst.has(endId),
      outputs: outputs.flatMap((wires, output) => (leadsThere(wires).length > 0 ? output : [])),
      firstHops,
      description,
      digest: createHash('sha256').update(description).digest('base64url').slice(0, 16),
    };
  };
  return new Map([...behind].filter((id) => lookUp(id)?.role === 'ours').map((id) => [id, pathTo(id)]));
}
