import type { Node, NodeAPI, NodeDef } from 'node-red';
import { warningsAbout } from '../../common/fields';
import { parseSensorSettings, sensorFields } from '../../onewire/settings';
import { brokenSource } from '../../registry/source';
import { withSimulation } from '../../simulator/switch';
import { ProbeMemory, PROBES_FORMAT } from '../../storage/probe-memory';
import { openHistory } from '../support/history';
import { afterNextDeploy, registerSource, registry, trackDeploys } from '../support/registry';
import { startOrExplain, type Reporter } from '../support/reporter';
import { Storage } from '../support/storage';
import { replacementsIn } from './replacements';
import { addSensorRoutes } from './routes';
import { SensorNode } from './sensor-node';
import type { Lender } from './shared-rows';

export function register(RED: NodeAPI): void {
  const running = new Map<string, SensorNode>();
  const lenders = new Map<string, Lender>();
  const storage = new Storage(RED);
  const history = openHistory(RED);
  const changed = (): void => registry.changed();
  let realProbes: ProbeMemory | undefined;
  trackDeploys(RED);

  /** One for the machine, as a probe stays expected whichever node reads it. */
  function memoryOfRealProbes(node: Node, reporter: Reporter): ProbeMemory {
    return (realProbes ??= new ProbeMemory(
      changed,
      storage.keep(PROBES_FORMAT, node, reporter, node.context().global),
    ));
  }

  function start(node: Node, config: NodeDef & { sensors?: unknown }, reporter: Reporter): void {
    const settings = withSimulation(parseSensorSettings(config), 'sensors');
    const replacements = replacementsIn(config.sensors, settings.sensors);
    const memory = settings.source === 'hardware' ? memoryOfRealProbes(node, reporter) : new ProbeMemory(changed);
    const others = (): Lender[] =>
      [...lenders.keys()].sort().flatMap((id) => (id !== node.id && lenders.get(id)) || []);
    const handDowns = memory.loading.then(() =>
      [...replacements].filter(([newId, oldId]) => memory.replace(oldId, newId)),
    );
    const sensorNode = new SensorNode(RED, node, { settings, memory, others }, reporter, history);
    void handDowns.then((pairs) => pairs.forEach(([newId, oldId]) => sensorNode.recording.replace(oldId, newId)));
    running.set(node.id, sensorNode);
    lenders.set(node.id, sensorNode);
    node.on('close', () => {
      running.delete(node.id);
      // Its names hold while it restarts, or a sweep in that moment would go out under ids.
      afterNextDeploy(() => running.has(node.id) || lenders.delete(node.id));
    });
    for (const warning of warningsAbout(sensorFields, config)) node.warn(warning);
  }

  function Ds18b20In(this: Node, config: NodeDef): void {
    RED.nodes.createNode(this, config);
    const problem = startOrExplain(this, (reporter) => start(this, config, reporter));
    if (problem) registerSource(this, brokenSource(problem));
  }

  // Set in settings.js, this opens the sidebar's tab when the editor loads.
  const settings = { ds18b20InShowSidebar: { value: false, exportable: true } };
  RED.nodes.registerType('ds18b20-in', Ds18b20In, { settings });
  addSensorRoutes(RED, running, () => realProbes);
}
