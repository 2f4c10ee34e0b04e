// The probes that a dialog can offer: all that are known, or those whose readings are wired to a node.
import type { LiveAlertNode } from '../api/alerts';
import type { FoundSensors, LiveSensorNode } from '../api/sensors';
import type { Unit } from '../common/messages';
import { convert } from '../common/units';
import { calibrate } from '../onewire/calibration';
import { parseSensorSettings, sensorFields } from '../onewire/settings';
import { sharedRow, type RowOwner } from '../onewire/shared-rows';
import { noSensorSourceId } from '../registry/source';
import { idsIn, probeRows, sensorNodes, sourcesOf } from './flows';
import { withoutEnvReferences } from './form';
import type { EditorNode, Values } from './red';
import { get } from './requests';
import { checkableRows, parsedOrDefault, rowsIn, textOf } from './rows';

export interface KnownProbe {
  /** Its id, or its topic where it has none. */
  readonly reference: string;
  readonly label: string;
}

export interface WiredProbe {
  readonly id: string;
  /** Its id where it has no name. */
  readonly name: string;
  readonly value: number | null;
  readonly unit: Unit | undefined;
  /** False where it passes a node that may drop messages, such as a Switch. */
  readonly isDirect: boolean;
}

type Named = readonly [reference: string, name: string];

/** A sensor node's rows as the runtime would take them. None where it would refuse them. */
export function rowOwnerOf(label: string, node: Values): RowOwner[] {
  const { sensors, unit } = withoutEnvReferences({ sensors: node.sensors, unit: node.unit });
  try {
    return [{ label, settings: parseSensorSettings({ sensors: checkableRows(sensors, 'id'), unit }) }];
  } catch {
    return [];
  }
}

/** A failed request gives an empty list, so that a dialog works without the runtime too. */
const live = <Item>(name: string): Promise<Item[]> => get<Item[]>(`live/${name}`).catch(() => []);

/** The first name that a probe is given counts. Probes that share a name are told apart by their ids. */
function labelled(all: Named[]): KnownProbe[] {
  const names = new Map<string, string>();
  for (const [reference, name] of all) if (!names.get(reference)) names.set(reference, name === reference ? '' : name);
  const labels = [...names.values()];
  return [...names].map(([reference, name]) => {
    const isShared = labels.indexOf(name) !== labels.lastIndexOf(name);
    return { reference, label: name && isShared ? `${name} (${reference})` : name || reference };
  });
}

/** A typed id in the kernel's spelling. Bare digits that can mean several ids stay as they were typed. */
function referenceOf(id: unknown): string {
  const [first = '', other] = idsIn(id);
  return other ? textOf(id) : first;
}

/** The probes that have a row in a sensor node, deployed or not, and those that the runtime reads, watches or finds. */
export async function knownProbes(): Promise<KnownProbe[]> {
  const readsHardware = sensorNodes().some(({ source }) => source !== 'simulated');
  const [sensors, remote, alerts, found] = await Promise.all([
    live<LiveSensorNode>('sensors'),
    live<LiveSensorNode>('remote-sensors'),
    live<LiveAlertNode>('alerts'),
    readsHardware ? get<FoundSensors>('sensors').catch(() => undefined) : undefined,
  ]);
  const watched = alerts
    .flatMap(({ alarms }) => alarms)
    .filter(
      ({ test, subject, topic, sensorId }) =>
        !test && subject === 'probe' && !noSensorSourceId({ topic, id: sensorId ?? '', isSimulated: false }),
    );
  const running: Named[] = [
    ...[...sensors, ...remote].flatMap((node) => node.sensors).map(({ id, name }): Named => [id, name]),
    ...watched.map(({ sensorId, topic }): Named => [sensorId ?? topic, topic]),
    ...(found && !found.simulated ? found.sensors : []).map(({ id }): Named => [id, '']),
  ];
  const listed = probeRows().flatMap(({ id, name }): Named[] =>
    idsIn(id).length > 0 ? [[referenceOf(id), textOf(name).trim()]] : [],
  );
  const replaced = probeRows().flatMap(({ replaces }) => idsIn(replaces));
  const listedAs = new Map(listed.flatMap(([reference]) => idsIn(reference).map((id) => [id, reference])));
  // Until the next deploy, the runtime has a replaced probe under its old name.
  const others = running.map(([id, name]): Named => [listedAs.get(id) ?? id, replaced.includes(id) ? '' : name]);
  return labelled([...listed, ...others]);
}

/** The probes that only a row of their own would have read, once these rows are deployed. */
export function replacedIds(rows: readonly Values[], found: FoundSensors | undefined): string[] {
  const pending = rows.flatMap(({ id, replaces }) => {
    const oldIds = idsIn(replaces);
    return idsIn(id).some((newId) => oldIds.includes(found?.predecessors[newId] ?? '')) ? [] : oldIds;
  });
  return [...pending, ...(found?.retired ?? [])];
}

type Probe = Omit<WiredProbe, 'isDirect'>;

/** What a sensor node would read once it is deployed as it stands in the editor. */
function probesOfSensorNode(node: EditorNode, found: FoundSensors | undefined): Probe[] {
  const unit = parsedOrDefault(sensorFields.unit, node.unit);
  const others = parsedOrDefault(sensorFields.sharedNames, node.sharedNames) ? sensorNodes() : [];
  const owners = [node, ...others].flatMap((each) => rowOwnerOf('', each));
  const { sensors = [], absent = [] } = found ?? {};
  const replaced = replacedIds(probeRows(), found);
  const known = [...sensors.map(({ id }) => id), ...absent];
  const listed = rowsIn(node.sensors, 'id').flatMap(
    ({ id }) => idsIn(id).find((each) => known.includes(each)) ?? idsIn(id)[0] ?? [],
  );
  const rest = known.filter((id) => !replaced.includes(id));
  // A node that simulates makes up probes only while it lists none.
  const onlyListed =
    parsedOrDefault(sensorFields.onlyListed, node.onlyListed) || (found?.simulated && listed.length > 0);
  const ids = onlyListed ? listed : [...listed, ...rest];
  return [...new Set(ids)].map((id) => {
    const { name, offset, calibration } = sharedRow(id, unit, owners);
    const celsius = sensors.find((sensor) => sensor.id === id)?.celsius ?? null;
    const value = celsius === null ? null : convert(calibrate(celsius, calibration), unit, offset).value;
    return { id, name: name || id, value, unit };
  });
}

function findProbes({ source, sensors }: EditorNode): Promise<FoundSensors | undefined> {
  const ids = rowsIn(sensors, 'id').flatMap(({ id }) => idsIn(id)[0] ?? []);
  const query = { source: parsedOrDefault(sensorFields.source, source), ids: ids.join(',') };
  return get<FoundSensors>('sensors', query).catch(() => undefined);
}

/** The probes that a ds18b20-from-mqtt node lists or has heard, under the names that its rows have in the editor. */
function probesOfReceiver(node: EditorNode, running: readonly LiveSensorNode[]): Probe[] {
  const heard = new Map(running.find(({ nodeId }) => nodeId === node.id)?.sensors.map((each) => [each.id, each]));
  const names = new Map(rowsIn(node.sensors, 'id').map(({ id, name }) => [textOf(id).trim(), textOf(name).trim()]));
  const onlyListed = parsedOrDefault(sensorFields.onlyListed, node.onlyListed);
  return [...new Set([...names.keys(), ...(onlyListed ? [] : heard.keys())])].map((id) => {
    const { name = id, value = null, unit } = heard.get(id) ?? {};
    return { id, name: names.get(id) || name, value, unit };
  });
}

/** The probes whose readings lead to `target` by the wires in the editor, deployed or not. Each comes once. */
export async function probesWiredTo(target: EditorNode): Promise<WiredProbe[]> {
  const sources = sourcesOf(target);
  const hasReceiver = sources.some(({ node }) => node.type === 'ds18b20-from-mqtt');
  const remote = hasReceiver ? await live<LiveSensorNode>('remote-sensors') : [];
  const probes = new Map<string, WiredProbe>();
  for (const { node, isDirect } of sources) {
    const all =
      node.type === 'ds18b20-in' ? probesOfSensorNode(node, await findProbes(node)) : probesOfReceiver(node, remote);
    for (const probe of all) if (!probes.get(probe.id)?.isDirect) probes.set(probe.id, { ...probe, isDirect });
  }
  return [...probes.values()];
}
