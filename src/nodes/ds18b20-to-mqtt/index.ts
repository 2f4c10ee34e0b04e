import type { Node, NodeAPI, NodeDef } from 'node-red';
import { parseSenderSettings } from '../../mqtt/sending/settings';
import { readStoredSender } from '../../mqtt/sending/stored';
import { asFileName } from '../../storage/folder';
import { discardWithNode } from '../support/own-file';
import { trackDeploys } from '../support/registry';
import { startOrExplain } from '../support/reporter';
import { notDeployed, routesFor } from '../support/routes';
import { Storage } from '../support/storage';
import { SenderNode } from './sender-node';

export function register(RED: NodeAPI): void {
  const running = new Map<string, SenderNode>();
  const storage = new Storage(RED);
  trackDeploys(RED);

  function Ds18b20ToMqtt(this: Node, config: NodeDef): void {
    RED.nodes.createNode(this, config);
    const file = `to-mqtt/${asFileName(this.id)}.json`;
    startOrExplain(this, (reporter) => {
      const form = { file, key: 'published', what: 'list of published topics', read: readStoredSender };
      const stateFile = storage.keep(form, this, reporter);
      running.set(this.id, new SenderNode(RED, this, parseSenderSettings(config), reporter, stateFile));
    });
    this.on('close', () => running.delete(this.id));
    discardWithNode(RED, this, storage, file);
  }

  RED.nodes.registerType('ds18b20-to-mqtt', Ds18b20ToMqtt);
  routesFor(RED, 'ds18b20-to-mqtt').post('publisher-nodes/:nodeId/forget-absent', ({ params }) => {
    const senderNode = running.get(params.nodeId ?? '');
    if (!senderNode) throw notDeployed();
    return { forgotten: senderNode.sender.forgetAbsent() };
  });
}
