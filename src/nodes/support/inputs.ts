// What nodes that take readings share: waiting for their stored state, and refusing what is no reading.
import type { Node, NodeMessage } from 'node-red';
import { bareNumberIn, observationsIn, requireObservations, type Observation } from '../../common/observations';
import type { Upstream } from '../../registry/upstream';

export type Done = (error?: Error) => void;

interface Loader {
  readonly isReady: boolean;
  readonly loading: Promise<void>;
}

/** Holds input messages until the node's stored state is loaded, or it would repeat what it sent before a restart. */
export function takeOnceLoaded(node: Node, loader: Loader, take: (message: NodeMessage, done: Done) => void): void {
  node.on('input', (message, _send, done) => {
    if (loader.isReady) take(message, done);
    else void loader.loading.then(() => take(message, done));
  });
}

/**
 * The readings, health reports or bare number in a message. Otherwise throws an error that is worded with `cannot` and
 * `takes`.
 */
export function observationsOf(
  message: NodeMessage,
  cannot: string,
  takes: string,
  upstream?: Upstream,
): Observation[] {
  const observations = upstream ? upstream.read(message) : (observationsIn(message) ?? bareNumberIn(message));
  return requireObservations(message, observations, { cannot, takes });
}
