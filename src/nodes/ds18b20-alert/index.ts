// The ds18b20-alert node: joins an AlertController to Node-RED's messages, status and errors.
import type { NodeAPI } from 'node-red';
import { AlertController, type AlertHost } from '../../alert/controller';
import { warningsAboutAlert } from '../../alert/settings';
import type { NodeStatus } from '../../alert/status';
import { alertStateFormat, type StoredAlerts } from '../../alert/stored';
import { understoodSettings } from '../../alert/understood-settings';
import { probeClock } from '../../common/clock';
import { text } from '../../common/fields';
import { Problem } from '../../common/problem';
import { takeOnceLoaded } from '../support/inputs';
import { registerNodeType, type NodeContext } from '../support/node-type';
import { registry, subscribe } from '../support/registry';
import { MAX_STATUS, type Reporter } from '../support/reporter';
import { SwitchWiring } from '../support/switch-wiring';
import { addAlertRoutes, type AlertNode } from './routes';

function showStatus(reporter: Reporter, status: NodeStatus): void {
  if (status instanceof Problem) return reporter.statusOf(status);
  const { fill, text: words, shape, name } = status;
  const cutName = name === undefined ? '' : `${[...name].slice(0, MAX_STATUS - words.length - 1).join('')} `;
  reporter.status(fill, cutName + words, shape);
}

function start({ RED, node, config, reporter, openStateFile }: NodeContext<StoredAlerts>): AlertNode {
  const host: AlertHost = {
    nodeId: node.id,
    name: text.read(node.name) ?? '',
    sendAlert(message, onlyTo) {
      if (!onlyTo) return node.send({ ...message });
      for (const id of onlyTo) RED.nodes.getNode(id)?.receive(structuredClone({ ...message }));
    },
    sendAnyRaised: (payload) => node.send([null, { topic: 'alarm', payload }]),
    typeOf: (id) => RED.nodes.getNode(id)?.type,
    showStatus: (status) => showStatus(reporter, status),
    warn: (warning) => reporter.warnOnce(warning),
  };
  const controller = new AlertController(understoodSettings(config), host, registry, openStateFile(), probeClock);
  const { settingProblem } = controller;
  // Catch nodes are not listening until every node of the flow has been made.
  const announcement = settingProblem && setImmediate(() => reporter.error(settingProblem));
  takeOnceLoaded(node, controller, (message, done) =>
    controller.receive(message, (problem) => reporter.finish(done, problem)),
  );
  subscribe(node, {
    deployed() {
      // The buzzer output sends true for on, which is level 1.
      for (const warning of new SwitchWiring(RED, node, 1, 'buzzer').pinWarnings(1)) reporter.warnOnce(warning);
    },
  });
  node.on('close', (isRemoved: boolean, done: () => void) => {
    clearImmediate(announcement);
    void controller.close(isRemoved).then(done, done);
  });
  return { node, controller };
}

export function register(RED: NodeAPI): void {
  const type = { type: 'ds18b20-alert', state: alertStateFormat, start, warnings: warningsAboutAlert };
  addAlertRoutes(RED, registerNodeType(RED, type));
}
