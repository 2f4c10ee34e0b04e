import type { Node, NodeAPI, NodeDef } from 'node-red';
import { doubtsAboutReceiver, parseReceiverSettings } from '../../mqtt/receiving/settings';
import { readStoredRemotes } from '../../mqtt/receiving/stored';
import { brokenSource } from '../../standing/source';
import { asFileName } from '../../storage/folder';
import { discardWithNode } from '../support/own-file';
import { startOrExplain } from '../support/reporter';
import { answerFor, followDeploys } from '../support/standing';
import { Storage } from '../support/storage';
import { ReceiverNode } from './receiver-node';
import { addReceiverRoutes } from './routes';

export function register(RED: NodeAPI): void {
  const running = new Map<string, ReceiverNode>();
  const storage = new Storage(RED);
  followDeploys(RED);

  function Ds18b20FromMqtt(this: Node, config: NodeDef): void {
    RED.nodes.createNode(this, config);
    const file = `from-mqtt/${asFileName(this.id)}.json`;
    const problem = startOrExplain(this, (reporter) => {
      const form = { file, key: 'remoteSensors', what: 'list of MQTT sensors', read: readStoredRemotes };
      const kept = storage.keep(form, this, reporter);
      running.set(this.id, new ReceiverNode(RED, this, parseReceiverSettings(config), reporter, kept));
      for (const doubt of doubtsAboutReceiver(config)) this.warn(doubt);
    });
    if (problem) answerFor(this, brokenSource(problem));
    this.on('close', () => running.delete(this.id));
    discardWithNode(RED, this, storage, file);
  }

  RED.nodes.registerType('ds18b20-from-mqtt', Ds18b20FromMqtt);
  addReceiverRoutes(RED, running);
}
