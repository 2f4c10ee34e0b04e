// What nodes that take readings share: waiting for their stored state, and refusing what is no reading.
import type { Node, NodeMessage } from 'node-red';
import { bareNumberIn, deviceAdvice, observationsIn, type Observation } from '../../common/observations';
import { Problem, quote } from '../../common/problem';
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
  if (!observations) {
    const advice = `Send ${takes}, or a number with a msg.topic.${deviceAdvice(message.payload)}`;
    throw new Problem('BAD_PAYLOAD', 'bad payload', `${cannot} ${quote(message.payload)}. ${advice}`);
  }
  if (observations.every(({ ref }) => ref.topic !== '')) return observations;
  throw new Problem('BAD_MESSAGE', 'no topic', 'The number has no msg.topic. Set it to the name of the sensor.');
}
