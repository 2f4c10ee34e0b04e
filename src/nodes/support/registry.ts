// Joins the registry to Node-RED's deploys and wires.
import type { Node, NodeAPI, NodeDef } from 'node-red';
import { probeClock, timerFailures } from '../../common/clock';
import { isOurType } from '../../common/messages';
import { asProblem } from '../../common/problem';
import type { NodeLookup, WiredNode } from '../../registry/paths';
import { Registry, type DeployScope, type Subscriber } from '../../registry/registry';
import type { Source } from '../../registry/source';
import { placedNodes } from './placed-nodes';

/** The node types that pass every message on as it is. */
const PLAIN = /^(junction|link in|link out|subflow:.*)$/;
/** The properties that are left out when a node's settings are compared between deploys. */
const COSMETIC = ['x', 'y', 'g', 'l', 'name', 'info', 'icon', 'wires'];

/** The process's one registry, which all node types share. */
export const registry = new Registry(probeClock, (error) => timerFailures.report(error));

/** Every node of the deployed flows, also those that are disabled. */
export function configuredNodes(RED: NodeAPI): Map<string, NodeDef> {
  const nodes = new Map<string, NodeDef>();
  RED.nodes.eachNode((node) => void nodes.set(node.id, node));
  return nodes;
}

/** A node in a subflow runs under the ids of its instances and its own, joined by hyphens. */
export function configOf(id: string, configured: ReadonlyMap<string, object>): object | undefined {
  const own = configured.get(id);
  if (own) return own;
  const hyphens = [...id.matchAll(/-/g)].map(({ index }) => index);
  const split = hyphens.find((at) => configured.has(id.slice(0, at)));
  return split === undefined ? undefined : configOf(id.slice(split + 1), configured);
}

/** Looks nodes up among the running ones, whose wires already lead through subflows and link nodes. */
function lookUpIn(RED: NodeAPI, configured: ReadonlyMap<string, NodeDef>): NodeLookup {
  const describe = (id: string): WiredNode | undefined => {
    const node: (Node & { wires?: string[][] }) | null = RED.nodes.getNode(id);
    if (!node) return undefined;
    const role = isOurType(node.type) ? 'ours' : PLAIN.test(node.type) ? 'plain' : 'other';
    const settings = Object.entries(configOf(id, configured) ?? {}).filter(([key]) => !COSMETIC.includes(key));
    return { role, wires: node.wires ?? [], settings: JSON.stringify(settings) };
  };
  const described = new Map<string, WiredNode | undefined>();
  return (id) => (described.has(id) ? described : described.set(id, describe(id))).get(id);
}

interface RuntimeEvent {
  readonly id?: string;
  readonly payload?: { readonly error?: string };
}

const openNodes = new Set<Node>();

/** Every node calls this as it starts. */
export function trackNode(node: Node): void {
  openNodes.add(node);
  node.on('close', () => void openNodes.delete(node));
}

/**
 * A deploy of only what was modified doesn't stop a node that was moved into a subflow. It would run on unseen beside
 * its new self: a thermostat would switch the relay off, and an alert node would raise its probes as stale.
 */
function closeNodesLeftRunning(RED: NodeAPI): void {
  if (openNodes.size === 0) return;
  const configured = configuredNodes(RED);
  const placed = placedNodes(configured);
  for (const node of [...openNodes].filter(({ id }) => !placed.has(id) && configOf(id, configured))) {
    const closing = node.close(false);
    // Node-RED still has the node, and closes it at the next full deploy.
    node.close = () => closing;
  }
}

let stopListening: (() => void) | undefined;

/** Every node type calls this as it registers, and the last one's listeners serve them all. */
export function trackDeploys(RED: NodeAPI): void {
  timerFailures.report = (error) => RED.log.error(`[thermopanel] ${asProblem(error).message}`);
  const endDeploy = (hasFailed: boolean): void => registry.deployed(lookUpIn(RED, configuredNodes(RED)), { hasFailed });
  const listeners = Object.entries({
    'flows:stopping': (scope?: DeployScope) => registry.deploying(scope),
    'flows:stopped': () => closeNodesLeftRunning(RED),
    'flows:started': () => endDeploy(false),
    // A deploy that lacks a node type or a module starts nothing, and the nodes that it did not stop run on.
    'runtime-event': ({ id, payload }: RuntimeEvent) => {
      if (id === 'runtime-state' && payload?.error && registry.isDeploying) endDeploy(true);
    },
  });
  stopListening?.();
  for (const [event, listener] of listeners) RED.events.on(event, listener);
  stopListening = () => listeners.forEach(([event, listener]) => RED.events.removeListener(event, listener));
}

export function registerSource(node: Node, source: Source): void {
  const leave = registry.addSource(node.id, source);
  node.on('close', () => leave());
}

export function subscribe(node: Node, subscriber: Subscriber): void {
  const leave = registry.subscribe(subscriber);
  node.on('close', () => leave());
}

/**
 * Calls back after the next deploy that starts the flows. Only then is it known whether a closed node has restarted,
 * or was disabled or deleted: after a failed deploy, an enabled node may not be running either.
 */
export function afterNextDeploy(callback: () => void): void {
  const leave = registry.subscribe({
    deployed({ hasFailed }) {
      if (hasFailed) return;
      leave();
      callback();
    },
  });
}
