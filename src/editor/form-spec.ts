// What a node type tells its dialog, and how settings are checked with that.
import { isEnvReference, type Fields } from '../common/fields';
import { messageOf } from '../common/problem';
import type { Property, Values } from './red';

export interface SettingsSpec {
  readonly fields: Fields;
  readonly prefix: 'node-input' | 'node-config-input';
  /** Properties that are not among `fields`. */
  readonly others?: Record<string, Property>;
  /** What a node from the palette starts with, where that is not what the property's absence means. */
  readonly forNewNodes?: Values;
  /** Checks that replace a field's own, as they involve other settings. They throw as the runtime would. */
  readonly checks?: Record<string, (values: Values) => unknown>;
  /** How a stored value is written in its input, where plain text would mean something else. */
  readonly spellings?: Record<string, (raw: unknown) => unknown>;
}

/** The editor can't know the runtime's environment, so those settings count as unset here. */
export function withoutEnvReferences(values: Values): Values {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => !isEnvReference(value)));
}

/** In the runtime's words. */
export function complaintAbout(key: string, values: Values, { fields, checks }: SettingsSpec): string | undefined {
  if (isEnvReference(values[key])) return undefined;
  try {
    if (checks?.[key]) checks[key](withoutEnvReferences(values));
    else fields[key]?.parse(values[key]);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}
