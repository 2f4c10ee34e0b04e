// Keeps, for each node, what `StandingReadings` needs from one start of the node to the next.
import type { Node } from 'node-red';
import { probeClock } from '../../common/clock';
import { StandingReadings, type LastMessages } from '../../registry/standing-readings';
import { Upstream } from '../../registry/upstream';
import { registry, subscribe } from './registry';

const byNode = new Map<string, LastMessages>();

/** After a deploy, `take` gets each reading that stands and that the node has not had. */
export function standingReadingsFor(node: Node, take: (message: Record<string, unknown>) => void): StandingReadings {
  const last = byNode.get(node.id) ?? (new Map() as LastMessages);
  byNode.set(node.id, last);
  node.on('close', (isRemoved: boolean, done: () => void) => {
    if (isRemoved) byNode.delete(node.id);
    done();
  });
  const readings = new StandingReadings(new Upstream(registry, node.id), last, probeClock, take);
  subscribe(node, readings);
  return readings;
}
