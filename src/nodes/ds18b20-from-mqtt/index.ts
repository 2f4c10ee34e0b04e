import type { Node, NodeAPI, NodeDef } from 'node-red';
import { parseReceiverSettings, warningsAboutReceiver } from '../../mqtt/receiving/settings';
import { readStoredRemotes } from '../../mqtt/receiving/stored';
import { brokenSource } from '../../registry/source';
import { asFileName } from '../../storage/folder';
import { discardWithNode } from '../support/own-file';
import { registerSource, trackDeploys } from '../support/registry';
import { startOrExplain } from '../support/reporter';
import { Storage } from '../support/storage';
import { ReceiverNode } from './receiver-node';
import { addReceiverRoutes } from './routes';

export function register(RED: NodeAPI): void {
  const running = new Map<string, ReceiverNode>();
  const storage = new Storage(RED);
  trackDeploys(RED);

  function Ds18b20FromMqtt(this: Node, config: NodeDef): void {
    RED.nodes.createNode(this, config);
    const file = `from-mqtt/${asFileName(this.id)}.json`;
    const problem = startOrExplain(this, (reporter) => {
      const form = { file, key: 'remoteSensors', what: 'list of MQTT sensors', read: readStoredRemotes };
      const stateFile = storage.keep(form, this, reporter);
      running.set(this.id, new ReceiverNode(RED, this, parseReceiverSettings(config), reporter, stateFile));
      for (const warning of warningsAboutReceiver(config)) this.warn(warning);
    });
    if (problem) registerSource(this, brokenSource(problem));
    this.on('close', () => running.delete(this.id));
    discardWithNode(RED, this, storage, file);
  }

  RED.nodes.registerType('ds18b20-from-mqtt', Ds18b20FromMqtt);
  addReceiverRoutes(RED, running);
}
