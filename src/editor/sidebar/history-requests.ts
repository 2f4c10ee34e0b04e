// What the cards ask the runtime about the history.
import type { LiveAlertNode } from '../../api/alerts';
import type { Curve, LiveHistory } from '../../api/history';
import type { LiveSensor } from '../../api/sensors';
import { inUnit } from '../../common/units';
import { get, post } from '../requests';

const SHARED_MS = 500;

export type CardSensor = LiveSensor & { readonly simulated: boolean };

let shared: { readonly at: number; readonly answer: Promise<Map<string, LiveHistory[]>> } | undefined;

const keyOf = ({ id, simulated, name, unit }: CardSensor | LiveHistory): string =>
  JSON.stringify([id, simulated, name, unit]);

async function askAll(): Promise<Map<string, LiveHistory[]>> {
  const alike = new Map<string, LiveHistory[]>();
  for (const live of await get<LiveHistory[]>('live/history'))
    alike.set(keyOf(live), [...(alike.get(keyOf(live)) ?? []), live]);
  return alike;
}

/** All cards are updated together, and share one request. */
export async function liveHistoryOf(sensor: CardSensor): Promise<LiveHistory | undefined> {
  const now = performance.now();
  if (!shared || now - shared.at > SHARED_MS) shared = { at: now, answer: askAll() };
  const distance = ({ value }: LiveHistory): number => Math.abs((value ?? 0) - (sensor.value ?? 0));
  // Two nodes may show one probe alike but for its offset.
  return (await shared.answer).get(keyOf(sensor))?.sort((a, b) => distance(a) - distance(b))[0];
}

export function curveOf({ nodeId, id, simulated }: LiveHistory, span: string): Promise<Curve> {
  return get('history', { nodeId, id, simulated: `${simulated}`, span });
}

/** Of every alert node that watches the probe, in its unit. None for a person who may not see the alert nodes. */
export async function limitsOf({ id, simulated, unit }: LiveHistory): Promise<number[]> {
  const alertNodes = await get<LiveAlertNode[]>('live/alerts').catch(() => []);
  const limits = alertNodes
    .flatMap(({ alarms }) => alarms)
    .filter((alarm) => alarm.sensorId === id && alarm.simulated === simulated)
    .flatMap((alarm) =>
      [alarm.low, alarm.high].flatMap((limit) => (limit === null ? [] : inUnit(limit, alarm.unit ?? unit, unit))),
    );
  return [...new Set(limits)];
}

export async function resetExtremes({ nodeId, id, simulated }: LiveHistory): Promise<void> {
  await post('history/reset', { nodeId, id, simulated });
  shared = undefined;
}
