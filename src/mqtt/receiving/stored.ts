// What ds18b20-from-mqtt stores: the probes that it expects, and those that it has been told to forget.
import * as v from 'valibot';
import { readerOf } from '../../storage/state-file';
import { fittingItems, optionalSeconds, optionalText, optionalUnit, orAbsent, seconds, text } from '../manifest';
import { judgeName } from './formats/names';

export const VERSION = 2;

const optionalFlag = orAbsent(v.boolean());

/** What stays true of a probe from one message to the next. */
const description = v.object({
  id: text,
  device: text,
  gateway: optionalText,
  /** Unless a row gives it another. */
  name: text,
  model: text,
  habit: v.object({
    usual: v.pipe(seconds, v.gtValue(0)),
    isIrregular: optionalFlag,
    mayBeIrregular: optionalFlag,
    sleeps: optionalFlag,
  }),
  replaces: optionalText,
  // The rest is for another Pi's probes.
  pi: optionalText,
  topic: optionalText,
  /** The id that its Pi knows it by, once that has said so. */
  ownId: optionalText,
  unit: optionalUnit,
  interval: optionalSeconds,
  simulated: optionalFlag,
});

/** What has been found out about a probe by listening to it. See `Timing`. */
const findings = v.object({
  learnt: optionalSeconds,
  isSteady: optionalFlag,
  sleep: optionalSeconds,
  announced: optionalSeconds,
  /** The fingerprint of its last message before it fell silent, which its gateway may repeat. */
  lastBeforeSilence: optionalText,
});

/** Version 1 has the same shape, with fewer keys. */
const storedRemotes = v.object({
  version: v.picklist([1, VERSION]),
  probes: v.array(v.object({ ...description.entries, ...findings.entries })),
  forgotten: fittingItems(text),
});

export type Description = v.InferOutput<typeof description>;
export type Findings = v.InferOutput<typeof findings>;
export type StoredRemotes = v.InferOutput<typeof storedRemotes>;

export const readStoredRemotes = readerOf(storedRemotes);

/** Only the last level is judged: the message may have been JSON, whose key is not stored. */
function wasNoProbe({ id, model }: Description): boolean {
  if (model !== 'MQTT' && model !== 'ESPHome') return false;
  const leaf = id.replace(/\/(state|value)$/, '').replace(/.*\//, '');
  return /rtl_433.*\/(events$|devices\/(?!.*temperature))/.test(id) || judgeName(leaf).doubt !== undefined;
}

/** Version 1 took set points and uptimes for probes. They are forgotten, unless the user has listed them. */
export function migrate(stored: StoredRemotes, isListed: (id: string) => boolean): StoredRemotes {
  if (stored.version === VERSION) return stored;
  const wrong = new Set(stored.probes.filter((probe) => wasNoProbe(probe) && !isListed(probe.id)));
  const probes = stored.probes
    .filter((probe) => !wrong.has(probe))
    .map((probe) => ({ ...probe, isSteady: probe.learnt !== undefined }));
  return { version: VERSION, probes, forgotten: [...stored.forgotten, ...[...wrong].map(({ id }) => id)] };
}
