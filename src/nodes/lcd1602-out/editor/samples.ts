// The messages that the preview shows.
import type { LiveSensorNode } from '../../../api/sensors';
import type { Translate, Values } from '../../../editor/red';
import { get } from '../../../editor/requests';

/** The range and the trend are made up, to show where they go. */
const reading = (topic: string, payload: number, index: number, unit = 'C'): Values => ({
  topic,
  payload,
  sensor: { index, unit, min: payload - 1.5, max: payload + 2, trend: index % 2 ? 'falling' : 'rising' },
});

export const sampleReadings = (t: Translate): Values[] => [
  reading(t('preview.freezer'), -18.0625, 0),
  reading(t('preview.room'), 21.5, 1),
];

export const sampleAlert = (t: Translate): Values => ({
  topic: t('preview.freezer'),
  alert: { state: 'high', value: -9.5 },
  sensor: { unit: 'C' },
});

export async function deployedReadings(): Promise<Values[]> {
  const sensors = (await get<LiveSensorNode[]>('live/sensors').catch(() => [])).flatMap((node) => node.sensors);
  // Two nodes may read one probe.
  return [...new Map(sensors.map((sensor) => [sensor.id, sensor])).values()].flatMap(({ name, value, unit }, index) =>
    value === null ? [] : [reading(name, value, index, unit)],
  );
}
