import { fromJsonText, optional, type Kind } from '../../common/fields';
import { parseId } from '../../onewire/ids';
import type { ListedSensor } from '../../onewire/settings';

const formerId: Kind<string> = {
  takes: 'the id of the probe that this one replaces, such as 28-000005faee71',
  read: (raw) => (typeof raw === 'string' ? parseId(raw)?.[0] : undefined),
};

/** By the new probe's id, the id of the one whose place it takes. `rows` is what `raw` was parsed to. */
export function replacementsIn(raw: unknown, rows: readonly ListedSensor[]): Map<string, string> {
  const typed = fromJsonText(raw) as { replaces?: unknown }[];
  const pairs = rows.flatMap(({ ids: [id] }, index): [string, string][] => {
    const oldId = optional(`sensors, row ${index + 1}, replaces`, formerId).parse(typed[index]?.replaces);
    // A probe that has a row again is back in service.
    return oldId === undefined || rows.some(({ ids }) => ids.includes(oldId)) ? [] : [[id, oldId]];
  });
  return new Map(pairs);
}
