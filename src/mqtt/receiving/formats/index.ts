// The device formats. Each is a function from one MQTT message to a Report, in a file of its own.
//
// To add a device: write its function beside tasmota.ts, list it in FORMATS, and give it a model in
// test/mqtt/devices.js and a row in docs/reference/mqtt.md. A format keeps no state, and never decides on silence.
import { esphome } from './esphome';
import { atPath, plain } from './plain';
import type { Format, Report } from './report';
import { rtl433 } from './rtl-433';
import { shelly } from './shelly';
import { tasmota } from './tasmota';
import { zigbee2mqtt } from './zigbee2mqtt';

/** The first format that knows a message decides. `plain` takes what none of them knows. */
const FORMATS: readonly Format[] = [zigbee2mqtt, rtl433, tasmota, shelly, esphome];

/** `path` is the "Property" setting. With it, no other part of an object is taken for a temperature. */
export function reportIn(topic: string, content: unknown, path?: readonly string[]): Report {
  let report: Report | undefined;
  for (const format of FORMATS) report ??= format(topic, content);
  report ??= plain(topic, content);
  // Reading a shared topic at one path would merge its sensors.
  if (!path || typeof content !== 'object' || content === null || report.isSharedTopic) return report;

  const chosen = atPath(topic, content, path);
  const { samples = [] } = report;
  if (chosen) {
    const [own] = samples.filter(({ id }) => id === chosen.id);
    const sample = { ...chosen, habit: own?.habit ?? chosen.habit, cache: own?.cache };
    return { ...report, samples: [sample], isMissing: undefined, isUnknown: false };
  }
  const isUnknown = report.isUnknown || samples.some(({ doubt }) => !doubt);
  return { ...report, samples: samples.filter(({ doubt }) => doubt), isMissing: undefined, isUnknown };
}
