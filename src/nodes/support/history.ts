// The process's one history, which sources and thermostats write to and history nodes read.
import type { NodeAPI } from 'node-red';
import { systemClock } from '../../common/clock';
import { History } from '../../history/history';
import { configuredNodes, registry } from './registry';
import { folderOf } from './storage';

let history: History | undefined;

/** The order in which nodes started would change at a partial deploy, and with it the unit of a probe that two read. */
function inFlowOrder(RED: NodeAPI, nodeIds: string[]): string[] {
  const ids = [...configuredNodes(RED).keys()];
  // A node in a subflow runs under its instance's id and its own.
  const placeOf = (nodeId: string): number => ids.findIndex((id) => nodeId === id || nodeId.startsWith(`${id}-`));
  const placed = nodeIds.map((nodeId) => ({ nodeId, place: placeOf(nodeId) }));
  return placed.sort((a, b) => a.place - b.place).map(({ nodeId }) => nodeId);
}

/** The sensor node calls this as it registers, so that the last day is read before any flow runs. */
export function openHistory(RED: NodeAPI): History {
  return (history = new History({
    folder: folderOf(RED),
    clock: systemClock,
    registry,
    inFlowOrder: (nodeIds) => inFlowOrder(RED, nodeIds),
    warn: (text) => RED.log.warn(`[thermopanel] ${text}`),
  }));
}

/** Call this when a node starts, not when its type registers: the sensor node may register later. */
export const historyOf = (RED: NodeAPI): History => history ?? openHistory(RED);
