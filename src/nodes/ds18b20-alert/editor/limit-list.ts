import { isEnvReference } from '../../../common/fields';
import { byId, setText } from '../../../editor/dom';
import type { Form, Widget } from '../../../editor/form';
import { knownProbes, listedProbes } from '../../../editor/known-probes';
import type { Translate, Values } from '../../../editor/red';
import { rowsIn } from '../../../editor/rows';
import { LimitRow } from './limit-row';

/** The rows of sensors with limits of their own. */
export function limitList(form: Form, t: Translate): Widget {
  const [root, addButton] = [byId('thermopanel-limits'), byId('thermopanel-limits-add')];
  const stored = form.node.limits;
  const rows = new Set<LimitRow>();
  let probes = listedProbes();
  let isEdited = false;

  const edited = (): void => {
    isEdited = true;
    form.changed();
  };

  function add(cells: Values): LimitRow {
    const row = new LimitRow(cells, t, edited, () => {
      rows.delete(row);
      row.root.remove();
      addButton.focus();
      edited();
    });
    rows.add(row);
    row.offer(probes);
    root.append(row.root);
    return row;
  }

  for (const cells of rowsIn(stored, 'sensor')) add(cells);
  if (isEnvReference(stored)) setText(byId('thermopanel-limits-variable'), `${t('list.from-variable')} ${stored}`);
  addButton.addEventListener('click', () => {
    const next = probes.find((probe) => ![...rows].some((row) => row.isFor(probe)));
    add({ sensor: next?.reference ?? '' }).picker.focus();
    edited();
  });
  form.onChange(() => {
    const values = form.values();
    for (const row of rows) row.showInherited(values);
    for (const part of document.querySelectorAll<HTMLElement>('.thermopanel-with-limits'))
      part.hidden = rows.size === 0;
  });
  void knownProbes().then((known) => {
    probes = known;
    for (const row of rows) row.offer(probes);
    form.changed();
  });

  return { root, value: () => (isEdited ? [...rows].flatMap((row) => (row.isEmpty ? [] : row.value())) : stored) };
}
