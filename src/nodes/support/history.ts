// The process's one history, which sensor nodes write to and history nodes read.
import type { NodeAPI } from 'node-red';
import { systemClock } from '../../common/clock';
import { History } from '../../history/history';
import { folderOf } from './storage';

let history: History | undefined;

/** The sensor node calls this as it registers, so that the last day is read before any flow runs. */
export function openHistory(RED: NodeAPI): History {
  return (history = new History(folderOf(RED), systemClock, (text) => RED.log.warn(`[thermopanel] ${text}`)));
}

/** Call this when a node starts, not when its type registers: the sensor node may register later. */
export const historyOf = (RED: NodeAPI): History => history ?? openHistory(RED);
