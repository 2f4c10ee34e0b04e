import { anyDevice, atPath, esphome, zigbee2mqtt } from './plain';
import type { Report } from './report';
import { shelly } from './shelly';
import { tasmota } from './tasmota';

const FORMATS = [zigbee2mqtt, tasmota, shelly, esphome, anyDevice];

/** Undefined where no temperature can be found. With a `path`, no other part of an object is taken for one. */
export function reportIn(topic: string, content: unknown, path?: readonly string[]): Report | undefined {
  let report: Report | undefined;
  for (const format of FORMATS) report ??= format(topic, content);
  if (!path || typeof content !== 'object' || content === null) return report;
  const chosen = atPath(topic, content, path);
  if (chosen) return { ...chosen, device: report?.device || chosen.device };
  return report?.samples?.length ? undefined : report && { ...report, isComplete: false };
}
