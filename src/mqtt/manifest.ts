// The manifest: the retained list in which a Pi gives the probe, unit and interval behind each of its value topics.
import * as v from 'valibot';
import type { HealthState } from '../common/messages';
import { bounded, boundedSentence } from '../common/probe-ref';
import { UNITS } from '../common/units';
import { readerOf } from '../storage/state-file';

export const MANIFEST_VERSION = 1;

const STATES: Record<HealthState, true> = {
  ok: true,
  missing: true,
  'no-response': true,
  shorted: true,
  'power-on': true,
  undervoltage: true,
  'out-of-range': true,
  thermocouple: true,
  timeout: true,
};

/** A state that only a newer release knows is still a fault. */
export const toHealthState = (state: string): HealthState =>
  Object.hasOwn(STATES, state) ? (state as HealthState) : 'no-response';

// Schemas that the stored files share. A bad detail is left out, so that it doesn't cost the whole list.

/** A list that leaves out the items that fail `item`, and does not fail as a whole. */
export const fittingItems = <Item>(item: v.GenericSchema<unknown, Item>): v.GenericSchema<unknown, Item[]> =>
  v.pipe(
    v.array(v.unknown()),
    v.transform((items) => items.flatMap((each) => readerOf(item)(each) ?? [])),
  );

export const orAbsent = <Value>(
  schema: v.GenericSchema<unknown, Value>,
): v.OptionalSchema<v.GenericSchema<unknown, Value | undefined>, undefined> =>
  v.optional(v.fallback(v.optional(schema), undefined));

export const text = v.pipe(
  v.string(),
  v.nonEmpty(),
  v.transform((each) => bounded(each)),
);
export const seconds = v.pipe(v.number(), v.finite(), v.minValue(0));
export const optionalText = orAbsent(text);
export const optionalSeconds = orAbsent(seconds);
export const optionalUnit = orAbsent(v.picklist(UNITS));
export const texts = v.fallback(fittingItems(text), []);
export const flag = v.fallback(v.boolean(), false);

const listedProbe = v.object({
  id: text,
  /** Its level in the topics. */
  level: v.string(),
  name: text,
  model: optionalText,
  unit: optionalUnit,
  interval: optionalSeconds,
  simulated: flag,
  /** Null until it has been read. */
  state: v.fallback(v.nullable(v.pipe(v.string(), v.transform(toHealthState))), null),
  hint: v.fallback(v.pipe(v.string(), v.transform<string, string>(boundedSentence)), ''),
  replaces: optionalText,
});

const manifest = v.object({
  version: v.literal(MANIFEST_VERSION),
  probes: fittingItems(listedProbe),
  /** The ids of probes that are forgotten, replaced or moved. One that is merely not in `probes` is still expected. */
  gone: texts,
  /** The name that this Pi had before. */
  formerly: optionalText,
});

export type ListedProbe = v.InferOutput<typeof listedProbe>;
export type Manifest = v.InferOutput<typeof manifest>;

export const readManifest = readerOf(manifest);
