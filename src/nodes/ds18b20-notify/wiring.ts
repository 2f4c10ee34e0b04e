// Whether a message from a notify node's output can come back to its input.
import type { Node, NodeAPI } from 'node-red';
import type { Wiring } from '../../notify/output-channel';
import { reachable } from '../../registry/paths';
import { placedNodes } from '../support/placed-nodes';
import { configuredNodes } from '../support/registry';

/** A running node. `scope` is a Complete node's list of the nodes that it watches. */
type RunningNode = Node & { wires?: string[][]; scope?: string[] };

/** These only lead to another node, and so can't be the one that sends. */
const CONNECTOR = /^(junction|link in|link out|subflow:.*)$/;

/** A Catch node is no way back: it returns only failures, so what was delivered would be repeated for ever. */
export function wiringOf(RED: NodeAPI, nodeId: string): Wiring {
  const running = (id: string): RunningNode | null => RED.nodes.getNode(id);
  const placed = placedNodes(configuredNodes(RED));
  const completeIds = [...placed].filter(([, { config }]) => config.type === 'complete').map(([id]) => id);
  const wiredTo = (id: string): string[] => running(id)?.wires?.flat() ?? [];
  const calledBy = (id: string): string[] => {
    const config: { type?: string; links?: string | string[] } = placed.get(id)?.config ?? {};
    return config.type === 'link call' ? [config.links ?? []].flat() : [];
  };
  const watchersOf = (id: string): string[] => completeIds.filter((each) => running(each)?.scope?.includes(id));
  const next = (id: string): string[] =>
    id === nodeId || !running(id) ? [] : [...wiredTo(id), ...calledBy(id), ...watchersOf(id)];

  const behind = reachable(wiredTo(nodeId), next);
  const canSend = (id: string): boolean => id !== nodeId && !CONNECTOR.test(running(id)?.type ?? 'junction');
  if (![...behind].some(canSend)) return 'none';
  return behind.has(nodeId) ? 'round-trip' : 'one-way';
}
