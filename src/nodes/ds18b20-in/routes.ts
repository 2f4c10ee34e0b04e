// The admin routes behind the sensor node's dialog and the sidebar's cards.
import type { NodeAPI } from 'node-red';
import type { FoundSensors, LiveSensorNode } from '../../api/sensors';
import { systemClock } from '../../common/clock';
import { numberWhere, oneOf, optional, parseAs, source, type Kind } from '../../common/fields';
import { toNumber } from '../../common/numbers';
import { isThermometer, MADE_UP_IDS } from '../../common/ids';
import type { SensorSettings } from '../../onewire/settings';
import { Survey } from '../../onewire/survey';
import { permissionCommand } from '../../onewire/warnings';
import { SIMULATED_FAULTS, SIMULATED_RANGE } from '../../simulator/rehearsal';
import { withSimulation } from '../../simulator/switch';
import type { ProbeMemory } from '../../storage/probe-memory';
import type { RunningNodes } from '../support/node-type';
import { registry } from '../support/registry';
import { notDeployed, routesFor } from '../support/routes';
import { addVerdictRoutes } from '../support/verdict';
import { hardwareBuses, rehearsals, simulatedBuses } from './buses';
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

function liveView({ node, table, settings }: SensorNode): LiveSensorNode {
  const sensors = table.probes().map(({ ref, state, hint, value, isUnreliable: unreliable = false }) => {
    const { id = '', topic: name, sensor, interval = settings.interval } = ref;
    const rehearsal = settings.source === 'simulated' ? (rehearsals.get(id) ?? { celsius: null, fault: null }) : null;
    const probe = table.get(id);
    const latest = { value, celsius: toNumber(sensor?.celsius) ?? null, failedReads: probe?.failedReads ?? 0 };
    return {
      id,
      name,
      unit: settings.unit,
      decimals: settings.decimals,
      state,
      hint,
      ...latest,
      unreliable,
      interval,
      trend: probe?.health.trend ?? [],
      rehearsal,
    };
  });
  return { nodeId: node.id, name: node.name ?? '', problem: table.problem?.message ?? null, sensors };
}

/** The book lists names in the order in which they were given, and has a replaced probe's id as a name too. */
function lastNames(): Record<string, string> {
  const names = registry.names.entries().filter(({ name }) => !isThermometer(name));
  return Object.fromEntries(names.flatMap(({ name, ids }) => ids.filter(isThermometer).map((id) => [id, name])));
}

export function addSensorRoutes(
  RED: NodeAPI,
  running: RunningNodes<SensorNode>,
  memoryOf: (source: SensorSettings['source']) => ProbeMemory | undefined,
): void {
  const routes = routesFor(RED, 'ds18b20-in');
  const hardwareSurvey = new Survey(hardwareBuses, systemClock);

  routes.get('live/sensors', () => [...running.values()].map(liveView));

  addVerdictRoutes(RED);

  routes.get('sensors', async ({ query }): Promise<FoundSensors> => {
    const simulated = withSimulation({ source: source.parse(query.source) }, 'sensors').source === 'simulated';
    const ids = [...new Set([...(optional('ids', kernelIds).parse(query.ids) ?? []), ...MADE_UP_IDS])];
    const survey = simulated ? new Survey(simulatedBuses(ids), systemClock) : hardwareSurvey;
    const { sensors, problem } = await survey.look({ waitsForReads: simulated });
    const lacksPermission = !simulated && (await hardwareBuses.lacksBulkPermission());
    const memory = memoryOf(simulated ? 'simulated' : 'hardware');
    return {
      sensors,
      ...(memory?.replacements() ?? { predecessors: {}, retired: [] }),
      absent: simulated ? [] : (memory?.expected() ?? []).filter((id) => !sensors.some((each) => each.id === id)),
      lastNames: lastNames(),
      simulated,
      problem: problem?.message ?? null,
      permissionCommand: lacksPermission ? permissionCommand() : null,
    };
  });

  routes.post('sensor-nodes/:nodeId/read', ({ params }) => {
    running.require(params.nodeId).node.receive({});
  });

  routes.post('sensors/:id/forget', async ({ params, body }) => {
    const id = parseAs('id', kernelId, params.id);
    const memory = memoryOf(source.parse(body.source));
    memory?.forget(id);
    await memory?.stored();
  });

  routes.post('simulated-sensors/:id', ({ params, body }) => {
    const id = parseAs('id', kernelId, params.id);
    const rehearsal = { celsius: celsius.parse(body.celsius) ?? null, fault: fault.parse(body.fault) ?? null };
    const readers = [...running.values()].filter(
      ({ settings, table }) => settings.source === 'simulated' && table.get(id),
    );
    if (readers.length === 0) throw notDeployed();
    rehearsals.set(id, rehearsal);
    for (const { monitor } of readers) monitor.sweepNow();
  });
}
