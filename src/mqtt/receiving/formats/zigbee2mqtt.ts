// Zigbee2MQTT: flat JSON on zigbee2mqtt/NAME, or one topic for each property.
// It keeps every device's last values, and sends them again, not retained, when it or Home Assistant restarts.
import { bounded } from '../../../common/probe-ref';
import { isRecord } from '../../../common/problem';
import { shortName } from './names';
import { samplesIn } from './plain';
import { NOTHING, presenceOf, type Format, type Habit, type Report, type Sample } from './report';

export const ZIGBEE_HABIT: Habit = { usual: 3600, isIrregular: true };
const KIND = { model: 'Zigbee', habit: ZIGBEE_HABIT };
/** The bridge adds these, so they can differ between a message and its repeat. */
const NOT_CACHED = ['linkquality', 'elapsed', 'update_available'];
const FINGERPRINT_LENGTH = 24;

function bridgeReport(base: string, rest: string, content: unknown): Report {
  if (rest === 'state') {
    const presence = presenceOf(base, content);
    return { ...presence, announcesResend: presence.isOnline };
  }
  const isRename = rest === 'response/device/rename' && isRecord(content) && content.status === 'ok';
  const { from, to } = isRename && isRecord(content.data) ? content.data : {};
  if (typeof from !== 'string' || typeof to !== 'string') return NOTHING;
  return { device: `${base}/${from}`, renamedTo: { device: `${base}/${to}`, name: shortName(to) } };
}

function cacheOf(body: Record<string, unknown>): Sample['cache'] {
  const parts = Object.entries(body).flatMap(([key, value]) =>
    (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') && !NOT_CACHED.includes(key)
      ? `${key}=${value}`
      : [],
  );
  // `last_seen` is off unless the user has chosen a date format or milliseconds for it.
  const { last_seen: lastSeen } = body;
  const seenAt = typeof lastSeen === 'string' ? Date.parse(lastSeen) : typeof lastSeen === 'number' ? lastSeen : NaN;
  return { fingerprint: bounded(parts.sort().join(), FINGERPRINT_LENGTH), seenAt: seenAt || undefined };
}

export const zigbee2mqtt: Format = (topic, content) => {
  const [, base, rest] = /^(zigbee2mqtt[^/]*)\/(.+)$/.exec(topic) ?? [];
  if (!base || !rest) return undefined;
  if (rest.startsWith('bridge/')) return bridgeReport(base, rest.slice('bridge/'.length), content);
  if (/\/[gs]et(\/|$)/.test(topic)) return NOTHING;
  const cut = topic.lastIndexOf('/');
  if (topic.endsWith('/availability')) return presenceOf(topic.slice(0, cut), content);
  const [device, body] = isRecord(content)
    ? [topic, content]
    : [topic.slice(0, cut), { [topic.slice(cut + 1)]: content }];
  const cache = isRecord(content) ? cacheOf(content) : { fingerprint: '' };
  const samples = samplesIn(device, body, KIND, 'C').map((sample) => ({ ...sample, cache }));
  // A message with a temperature is no sign of life by itself, since it may be a repeat from the cache.
  return { device, gateway: base, samples, isSignOfLife: samples.length === 0 };
};
