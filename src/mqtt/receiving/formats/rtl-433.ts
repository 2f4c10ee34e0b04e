// rtl_433: every radio sensor in range, as JSON on one `events` topic and as single values under `devices`.
import { isRecord } from '../../../common/problem';
import { bareSample, samplesIn } from './plain';
import { isNumberOrNone, NOTHING, type Format, type Habit, type Sample } from './report';

/** The sensors send about once a minute, but many of their messages are lost on the air. */
const HABIT: Habit = { usual: 600, isIrregular: true };
/** What tells sensors apart, in the order of the levels under `devices`. */
const IDENTITY = ['type', 'model', 'subtype', 'channel', 'id'];
const TEMPERATURE = /^temperature(?:_?(\d+))?_([CF])$/;

/** Both kinds of topic give a sensor the same id, so a subscription to both doesn't double it. */
function sampleOf(device: string, levels: readonly string[], key: string, raw: unknown): Sample {
  const [isTemperature, channel = '', unit] = TEMPERATURE.exec(key) ?? [];
  const sample = bareSample(`${device}/${key}`, raw, unit === 'C' || unit === 'F' ? unit : undefined);
  const name = [...levels, isTemperature ? channel : key].join(' ').trim();
  // TPMS sensors are in the tyres of passing cars. As probes they would soon be raised as silent.
  const doubt = !isTemperature ? (sample.doubt ?? 'other-quantity') : levels[0] === 'TPMS' ? 'vehicle' : undefined;
  return { id: sample.id, name, model: 'rtl_433', habit: HABIT, result: sample.result, doubt };
}

export const rtl433: Format = (topic, content) => {
  const [, base, path, field] = /^(.*rtl_433.*?)\/devices\/(.+)\/([^/]+)$/.exec(topic) ?? [];
  if (base && path && field) {
    const device = `${base}/devices/${path}`;
    const isOffered = /temp|setpoint/.test(field) && isNumberOrNone(content);
    return isOffered
      ? { device, gateway: base, samples: [sampleOf(device, path.split('/'), field, content)] }
      : NOTHING;
  }
  if (/rtl_433.*\/states$/.test(topic)) return NOTHING;
  if (!/rtl_433|\/events$/.test(topic) || !isRecord(content) || typeof content.model !== 'string') return undefined;

  const levels = IDENTITY.flatMap((key) => {
    const part = content[key];
    return typeof part === 'string' || typeof part === 'number' ? String(part).replace(/[^-.A-Za-z0-9]/g, '-') : [];
  });
  // A topic that has been set up to end in the sensor's id is that sensor's own, and is read as plain JSON.
  if ('id' in content && topic.endsWith(`/${levels.at(-1)}`)) return undefined;
  const gateway = topic.replace(/\/events$/, '');
  const device = `${gateway}/devices/${levels.join('/')}`;
  const keys = Object.keys(content).filter((key) => TEMPERATURE.test(key));
  const samples =
    keys.length > 0 ? keys.map((key) => sampleOf(device, levels, key, content[key])) : samplesIn(device, content);
  return { device, gateway, samples, isSharedTopic: true };
};
