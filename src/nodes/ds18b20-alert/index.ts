import type { Node, NodeAPI, NodeDef } from 'node-red';
import { doubtsAboutAlert, parseAlertSettings } from '../../alert/settings';
import { readStoredAlerts } from '../../alert/stored';
import { asFileName } from '../../storage/folder';
import { startOrExplain } from '../support/reporter';
import { configOf, configuredNodes, directory, followDeploys } from '../support/standing';
import { Storage } from '../support/storage';
import { AlertNode } from './alert-node';
import { addAlertRoutes } from './routes';

const fileOf = (nodeId: string): string => `alerts/${asFileName(nodeId)}.json`;

export function register(RED: NodeAPI): void {
  const running = new Map<string, AlertNode>();
  const storage = new Storage(RED);
  followDeploys(RED);

  /** Only the next deploy shows whether a node that has closed is deleted. One that is disabled keeps its state. */
  function discardIfDeleted(nodeId: string): void {
    const leave = directory.follow({
      reconcile() {
        const isConfigured = configOf(nodeId, configuredNodes(RED)) !== undefined;
        if (!isConfigured) storage.discard(fileOf(nodeId));
        leave();
      },
    });
  }

  function Ds18b20Alert(this: Node, config: NodeDef): void {
    RED.nodes.createNode(this, config);
    startOrExplain(this, (reporter) => {
      const settings = parseAlertSettings(config);
      const form = { file: fileOf(this.id), key: 'alerts', what: 'alert state', read: readStoredAlerts };
      running.set(this.id, new AlertNode(RED, this, settings, reporter, storage.keep(form, this, reporter)));
      for (const doubt of doubtsAboutAlert(config)) this.warn(doubt);
    });
    this.on('close', () => {
      running.delete(this.id);
      discardIfDeleted(this.id);
    });
  }

  RED.nodes.registerType('ds18b20-alert', Ds18b20Alert);
  addAlertRoutes(RED, running);
}
