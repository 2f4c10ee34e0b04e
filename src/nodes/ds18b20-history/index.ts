import type { Node, NodeAPI, NodeDef } from 'node-red';
import { warningsAbout, parseFields } from '../../common/fields';
import { historyFields } from '../../history/settings';
import { historyOf } from '../support/history';
import { startOrExplain } from '../support/reporter';
import { HistoryNode } from './history-node';
import { addHistoryRoutes } from './routes';

export function register(RED: NodeAPI): void {
  function Ds18b20History(this: Node, config: NodeDef): void {
    RED.nodes.createNode(this, config);
    startOrExplain(this, (reporter) => {
      new HistoryNode(this, parseFields(historyFields, config), historyOf(RED), reporter);
      for (const warning of warningsAbout(historyFields, config)) this.warn(warning);
    });
  }

  RED.nodes.registerType('ds18b20-history', Ds18b20History);
  addHistoryRoutes(RED);
}
