import type { NodeAPI } from 'node-red';
import type { FoundSensors, LiveSensorNode } from '../../api/sensors';
import { systemClock } from '../../common/clock';
import { numberWhere, oneOf, optional, parseAs, source, type Kind } from '../../common/fields';
import { toNumber } from '../../common/numbers';
import { isThermometer } from '../../onewire/ids';
import { permissionCommand } from '../../onewire/permission-command';
import { Survey } from '../../onewire/survey';
import { MADE_UP_IDS, SIMULATED_FAULTS, SIMULATED_RANGE } from '../../simulator/rehearsal';
import { withSimulation } from '../../simulator/switch';
import type { ProbeMemory } from '../../storage/probe-memory';
import { configuredNodes } from '../support/registry';
import { liveProblems } from '../support/reporter';
import { notDeployed, routesFor } from '../support/routes';
import { hardwareHub, rehearsals, simulatedHub } from './hubs';
import type { SensorNode } from './sensor-node';

const kernelId: Kind<string> = {
  takes: 'a sensor id such as 28-000005faee71',
  read: (raw) => (typeof raw === 'string' && isThermometer(raw) ? raw : undefined),
};
const kernelIds: Kind<string[]> = {
  takes: 'sensor ids with commas between them',
  read: (raw) => (typeof raw === 'string' && raw.split(',').every(isThermometer) ? raw.split(',') : undefined),
};
const { min, max } = SIMULATED_RANGE;
const celsius = optional(
  'celsius',
  numberWhere(`a number from ${min} to ${max}`, (n) => n >= min && n <= max),
);
const fault = optional('fault', oneOf(SIMULATED_FAULTS));

function liveView({ node, monitor, book, trends, settings }: SensorNode): LiveSensorNode {
  const failures = new Map(monitor.roster.probes.map(({ id, failedReads }) => [id, failedReads]));
  const sensors = book.probes().map(({ ref, state, hint, value, isUnreliable: unreliable = false }) => {
    const { id = '', topic: name, sensor } = ref;
    const rehearsal = settings.source === 'simulated' ? (rehearsals.get(id) ?? { celsius: null, fault: null }) : null;
    const latest = { value, celsius: toNumber(sensor?.celsius) ?? null, failedReads: failures.get(id) ?? 0 };
    return { id, name, unit: settings.unit, state, hint, ...latest, unreliable, trend: trends.of(id), rehearsal };
  });
  return { nodeId: node.id, name: node.name ?? '', problem: monitor.problem?.message ?? null, sensors };
}

export function addSensorRoutes(
  RED: NodeAPI,
  running: ReadonlyMap<string, SensorNode>,
  realProbes: () => ProbeMemory | undefined,
): void {
  const routes = routesFor(RED, 'ds18b20-in');
  const hardwareSurvey = new Survey(hardwareHub, systemClock);

  routes.get('live/sensors', () => [...running.values()].map(liveView));

  routes.get('live/problems', () => {
    const configured = configuredNodes(RED);
    return liveProblems((id) => configured.has(id));
  });

  routes.get('sensors', async ({ query }): Promise<FoundSensors> => {
    const simulated = withSimulation({ source: source.parse(query.source) }, 'sensors').source === 'simulated';
    const ids = [...new Set([...(optional('ids', kernelIds).parse(query.ids) ?? []), ...MADE_UP_IDS])];
    const { sensors, problem } = await (simulated ? new Survey(simulatedHub(ids), systemClock) : hardwareSurvey).look(
      simulated,
    );
    const lacksPermission = !simulated && (await hardwareHub.lacksBulkPermission());
    return {
      sensors,
      absent: simulated ? [] : (realProbes()?.expected() ?? []).filter((id) => !sensors.some((each) => each.id === id)),
      simulated,
      problem: problem?.message ?? null,
      permissionCommand: lacksPermission ? permissionCommand() : null,
    };
  });

  routes.post('sensor-nodes/:nodeId/read', ({ params }) => {
    const sensorNode = running.get(params.nodeId ?? '');
    if (!sensorNode) throw notDeployed();
    sensorNode.node.receive({});
  });

  routes.post('sensors/:id/forget', async ({ params, body }) => {
    const id = parseAs('id', kernelId, params.id);
    const meant = source.parse(body.source);
    if (meant === 'hardware') realProbes()?.forget(id);
    for (const { settings, book } of running.values()) if (settings.source === meant) book.forget(id);
    await realProbes()?.stored();
  });

  routes.post('simulated-sensors/:id', ({ params, body }) => {
    const id = parseAs('id', kernelId, params.id);
    const rehearsal = { celsius: celsius.parse(body.celsius) ?? null, fault: fault.parse(body.fault) ?? null };
    const readers = [...running.values()].filter(
      ({ settings, monitor }) => settings.source === 'simulated' && monitor.roster.find(id),
    );
    if (readers.length === 0) throw notDeployed();
    rehearsals.set(id, rehearsal);
    for (const { monitor } of readers) monitor.sweepNow();
  });
}
