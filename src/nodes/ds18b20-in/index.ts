// Declares the sensor node, and keeps what all sensor nodes share: the memory of probes, and each other's rows.
import type { NodeAPI } from 'node-red';
import { warningsAbout } from '../../common/fields';
import { parseSensorSettings, sensorFields } from '../../onewire/settings';
import type { RowOwner } from '../../onewire/shared-rows';
import { withSimulation } from '../../simulator/switch';
import { ProbeMemory, PROBES_FORMAT } from '../../storage/probe-memory';
import { openHistory } from '../support/history';
import { registerNodeType, type NodeContext } from '../support/node-type';
import { afterNextDeploy, registry } from '../support/registry';
import { addSensorRoutes } from './routes';
import { SensorNode } from './sensor-node';

export function register(RED: NodeAPI): void {
  const history = openHistory(RED);
  const rowOwners = new Map<string, RowOwner>();
  const changed = (): void => registry.changed();
  const simulatedProbes = new ProbeMemory(changed);
  let realProbes: ProbeMemory | undefined;

  /** All sensor nodes share one memory of real probes, as a probe stays expected whichever node reads it. */
  function memoryOfRealProbes({ node, reporter, storage }: NodeContext): ProbeMemory {
    realProbes ??= new ProbeMemory(changed, storage.keep(PROBES_FORMAT, node, reporter, node.context().global));
    return realProbes;
  }

  function start(context: NodeContext): SensorNode {
    const { node, config } = context;
    const settings = withSimulation(parseSensorSettings(config), 'sensors');
    const memory = settings.source === 'hardware' ? memoryOfRealProbes(context) : simulatedProbes;
    const otherNodes = (): RowOwner[] =>
      [...rowOwners.keys()].sort().flatMap((id) => (id !== node.id && rowOwners.get(id)) || []);
    const sensorNode = new SensorNode(context, { settings, memory, otherNodes }, history);
    rowOwners.set(node.id, { label: sensorNode.label, settings });
    // Keep a node's rows while it restarts, or another node's sweep in that moment would lose the shared names.
    node.on('close', () => afterNextDeploy(() => running.has(node.id) || rowOwners.delete(node.id)));
    return sensorNode;
  }

  const running = registerNodeType(RED, {
    type: 'ds18b20-in',
    isSource: true,
    // Set in settings.js, this opens the sidebar's tab when the editor loads.
    options: { settings: { ds18b20InShowSidebar: { value: false, exportable: true } } },
    start,
    warnings: (config) => warningsAbout(sensorFields, config),
  });
  addSensorRoutes(RED, running, (source) => (source === 'hardware' ? realProbes : simulatedProbes));
}
