// Finds names in a node's list of sensors that can be taken for another probe. Such a list runs, with a warning.
import { settingComplaint } from './fields';
import { isKernelId } from './ids';
import { nameKey, spellingsOf } from './probe-names';
import { quote, type SettingComplaint } from './problem';

export interface NameHolder {
  /** The ids that it may have. */
  readonly ids: readonly string[];
  /** Empty where it has none. */
  readonly name: string;
}

const ADVICE = 'A limit, a snooze or a thermostat that is set by this name may get the wrong probe. Change the name.';

/** The complaints about `rows`. `others` are further probes, whose names and ids are taken too. */
export function nameClashes(rows: readonly NameHolder[], others: readonly NameHolder[] = []): SettingComplaint[] {
  const rowIds = new Set(rows.flatMap(({ ids }) => ids));
  const rest = others.filter(({ ids }) => !ids.some((id) => rowIds.has(id)));
  const knownIds = new Set([...rows, ...rest].flatMap(({ ids }) => ids.map(nameKey)));
  const byName = new Map(rest.map((each) => [nameKey(each.name), each]));

  function clashOf({ ids, name }: NameHolder): string | undefined {
    const meantIds = spellingsOf(name).filter((text) => knownIds.has(text) || isKernelId(nameKey(name)));
    // Another Pi's probe has its Pi's name before its own id.
    const isOwnId = (meant: string): boolean => ids.some((id) => `/${nameKey(id)}`.endsWith(`/${meant}`));
    if (meantIds.length > 0 && !meantIds.some(isOwnId)) return "which is another probe's id";
    const other = byName.get(nameKey(name));
    if (!other) return undefined;
    return other.name === name
      ? `which ${other.ids[0]} has too`
      : `which differs from that of ${other.ids[0]} only in letter case`;
  }

  return rows.flatMap((row) => {
    const clash = row.name === '' ? undefined : clashOf(row);
    byName.set(nameKey(row.name), row);
    if (!clash) return [];
    return settingComplaint(
      'sensors',
      `gives ${row.ids[0]} the name ${quote(row.name)}, ${clash}. ${ADVICE}`,
      quote(row.name),
    );
  });
}
