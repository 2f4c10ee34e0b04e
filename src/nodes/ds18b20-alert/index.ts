import type { Node, NodeAPI, NodeDef } from 'node-red';
import { parseAlertSettings, warningsAboutAlert } from '../../alert/settings';
import { readStoredAlerts } from '../../alert/stored';
import { asFileName } from '../../storage/folder';
import { discardWithNode } from '../support/own-file';
import { trackDeploys } from '../support/registry';
import { startOrExplain } from '../support/reporter';
import { Storage } from '../support/storage';
import { AlertNode } from './alert-node';
import { addAlertRoutes } from './routes';

export function register(RED: NodeAPI): void {
  const running = new Map<string, AlertNode>();
  const storage = new Storage(RED);
  trackDeploys(RED);

  function Ds18b20Alert(this: Node, config: NodeDef): void {
    RED.nodes.createNode(this, config);
    const file = `alerts/${asFileName(this.id)}.json`;
    startOrExplain(this, (reporter) => {
      const settings = parseAlertSettings(config);
      const form = { file, key: 'alerts', what: 'alert state', read: readStoredAlerts };
      running.set(this.id, new AlertNode(RED, this, settings, reporter, storage.keep(form, this, reporter)));
      for (const warning of warningsAboutAlert(config)) this.warn(warning);
    });
    this.on('close', () => running.delete(this.id));
    discardWithNode(RED, this, storage, file);
  }

  RED.nodes.registerType('ds18b20-alert', Ds18b20Alert);
  addAlertRoutes(RED, running);
}
