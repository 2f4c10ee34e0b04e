import type { Node, NodeAPI, NodeDef } from 'node-red';
import { doubtsAboutAlert, parseAlertSettings } from '../../alert/settings';
import { readStoredAlerts } from '../../alert/stored';
import { asFileName } from '../../storage/folder';
import { discardWithNode } from '../support/own-file';
import { startOrExplain } from '../support/reporter';
import { followDeploys } from '../support/standing';
import { Storage } from '../support/storage';
import { AlertNode } from './alert-node';
import { addAlertRoutes } from './routes';

export function register(RED: NodeAPI): void {
  const running = new Map<string, AlertNode>();
  const storage = new Storage(RED);
  followDeploys(RED);

  function Ds18b20Alert(this: Node, config: NodeDef): void {
    RED.nodes.createNode(this, config);
    const file = `alerts/${asFileName(this.id)}.json`;
    startOrExplain(this, (reporter) => {
      const settings = parseAlertSettings(config);
      const form = { file, key: 'alerts', what: 'alert state', read: readStoredAlerts };
      running.set(this.id, new AlertNode(RED, this, settings, reporter, storage.keep(form, this, reporter)));
      for (const doubt of doubtsAboutAlert(config)) this.warn(doubt);
    });
    this.on('close', () => running.delete(this.id));
    discardWithNode(RED, this, storage, file);
  }

  RED.nodes.registerType('ds18b20-alert', Ds18b20Alert);
  addAlertRoutes(RED, running);
}
