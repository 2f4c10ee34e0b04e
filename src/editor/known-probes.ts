// The probes that a dialog can offer by name.
import type { LiveAlertNode } from '../api/alerts';
import type { FoundSensors, LiveSensorNode } from '../api/sensors';
import { noSensorSourceId } from '../registry/source';
import { idsIn, probeRows, sensorNodes } from './flows';
import { get } from './requests';
import { textOf } from './rows';

export interface KnownProbe {
  /** Its id, or its topic where it has none. */
  readonly reference: string;
  readonly label: string;
}

type Named = readonly [reference: string, name: string];

/** The first name that a probe is given counts. */
function merged(all: Named[]): KnownProbe[] {
  const names = new Map<string, string>();
  for (const [reference, name] of all) if (!names.get(reference)) names.set(reference, name === reference ? '' : name);
  const labels = [...names.values()];
  return [...names].map(([reference, name]) => {
    const isShared = labels.indexOf(name) !== labels.lastIndexOf(name);
    return { reference, label: name && isShared ? `${name} (${reference})` : name || reference };
  });
}

const inEditor = (): Named[] =>
  probeRows().flatMap(({ id, name }): Named[] =>
    idsIn(id).length > 0 ? [[onlyMeaning(id), textOf(name).trim()]] : [],
  );

/** Bare digits stay as they are, as they can mean several ids. */
function onlyMeaning(id: unknown): string {
  const [first = '', other] = idsIn(id);
  return other ? textOf(id) : first;
}

/** Those that have a row in a sensor node, deployed or not. */
export const listedProbes = (): KnownProbe[] => merged(inEditor());

/** Also those that the runtime reads, watches or finds. What can't be asked is left out. */
export async function knownProbes(): Promise<KnownProbe[]> {
  const readsHardware = sensorNodes().some(({ source }) => source !== 'simulated');
  const [sensors, remote, alerts, found] = await Promise.all([
    get<LiveSensorNode[]>('live/sensors').catch(() => []),
    get<LiveSensorNode[]>('live/remote-sensors').catch(() => []),
    get<LiveAlertNode[]>('live/alerts').catch(() => []),
    readsHardware ? get<FoundSensors>('sensors').catch(() => undefined) : undefined,
  ]);
  const watched = alerts
    .flatMap(({ alarms }) => alarms)
    .filter(
      ({ test, topic, sensorId }) => !test && !noSensorSourceId({ topic, id: sensorId ?? '', isSimulated: false }),
    );
  const running: Named[] = [
    ...[...sensors, ...remote].flatMap((node) => node.sensors).map(({ id, name }): Named => [id, name]),
    ...watched.map(({ sensorId, topic }): Named => [sensorId ?? topic, topic]),
    ...(found && !found.simulated ? found.sensors : []).map(({ id }): Named => [id, '']),
  ];
  const listed = inEditor();
  const replaced = probeRows().flatMap(({ replaces }) => idsIn(replaces));
  const listedAs = new Map(listed.flatMap(([reference]) => idsIn(reference).map((id) => [id, reference])));
  // Until the next deploy, the runtime has a replaced probe under its old name.
  const others = running.map(([id, name]): Named => [listedAs.get(id) ?? id, replaced.includes(id) ? '' : name]);
  return merged([...listed, ...others]);
}
