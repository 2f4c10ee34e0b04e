import type { NodeAPI } from 'node-red';
import { systemClock } from '../../common/clock';
import { History } from '../../history/history';
import { folderOf } from './storage';

let history: History | undefined;

/** The sensor node calls this as it registers, so that the last day is read before any flow runs. */
export function openHistory(RED: NodeAPI): History {
  return (history = new History(folderOf(RED), systemClock, (text) => RED.log.warn(`[thermopanel] ${text}`)));
}

/** One for the process. Ask when a node starts, not when its type registers. */
export const historyOf = (RED: NodeAPI): History => history ?? openHistory(RED);
