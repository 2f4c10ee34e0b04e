// What nodes that take readings share: waiting for their stored state, and refusing what is no reading.
import type { Node, NodeMessage } from 'node-red';
import { bareNumberIn, observationsIn, requireObservations, type Observation } from '../../common/observations';
import type { Upstream } from '../../registry/upstream';

export type Done = (error?: Error) => void;

interface Loader {
  readonly isReady: boolean;
  readonly loading: Promise<void>;
}

/** Messages wait for the stored state, or they would say again what has been said. */
export function takeOnceLoaded(node: Node, loader: Loader, take: (message: NodeMessage, done: Done) => void): void {
  node.on('input', (message, _send, done) => {
    if (loader.isReady) take(message, done);
    else void loader.loading.then(() => take(message, done));
  });
}

/** For a node that takes bare numbers too. Its error says that it `cannot` use the payload, and what it `takes`. */
export function observationsOf(
  message: NodeMessage,
  cannot: string,
  takes: string,
  upstream?: Upstream,
): Observation[] {
  const observations = upstream ? upstream.read(message) : (observationsIn(message) ?? bareNumberIn(message));
  return requireObservations(message, observations, { cannot, takes });
}
