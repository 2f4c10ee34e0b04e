// Has a notify node say through its output that it is going, while the sending node still runs.
import type { Node, NodeAPI } from 'node-red';
import { systemClock } from '../../common/clock';
import { farewellAtOnce, goneCause } from '../../notify/farewell';
import type { Notifier } from '../../notify/notifier';
import { outputMessageOf } from '../../notify/output-channel';
import { placedNodes, type PlacedNode } from '../support/placed-nodes';
import { configuredNodes } from '../support/registry';
import { sendAtOnce } from '../support/send-at-once';

interface Config {
  readonly z?: string;
  /** A node's and a tab's word for "disabled". */
  readonly d?: boolean;
  readonly disabled?: boolean;
  readonly via?: unknown;
  readonly wires?: string[][];
}

/** Why the deploy that has begun ends what the node sends. Undefined where it doesn't, and when Node-RED stops. */
function whyItEnds(RED: NodeAPI, node: Node): string | undefined {
  const configured = configuredNodes(RED);
  const whyNotSending = ({ config, instances }: PlacedNode): string | undefined => {
    const [own, outermost]: [Config, Config] = [config, instances[0] ?? config];
    const tab: Config | undefined = configured.get(outermost.z ?? '');
    if ([own, ...instances].some(({ d }: Config) => d) || tab?.disabled) return goneCause(true);
    if ((own.via ?? 'ntfy') === 'ntfy') return 'the phone node now sends somewhere else';
    // A wire to a subflow's own output is not among the node's.
    return instances.length === 0 && !own.wires?.flat().length
      ? "the wire from the phone node's output is cut"
      : undefined;
  };
  const placed = placedNodes(configured, node.type);
  const same = placed.get(node.id);
  if (same) return whyNotSending(same);
  // After a new import, or a move into a subflow, it has another id.
  const isReplaced = [...placed].some(([id, each]) => !RED.nodes.getNode(id) && !whyNotSending(each));
  return isReplaced ? undefined : goneCause(false);
}

export function sayFarewellByOutput(RED: NodeAPI, node: Node, notifier: Notifier): void {
  const cause = whyItEnds(RED, node);
  const wired = (node as Node & Config).wires?.flat() ?? [];
  if (cause === undefined || wired.length === 0) return;
  for (const notification of farewellAtOnce(notifier, cause, systemClock))
    sendAtOnce(RED, wired, { ...outputMessageOf(notification) });
}
