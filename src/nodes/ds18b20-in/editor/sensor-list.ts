// The sensor dialog's list: the node's own rows, and after them the other probes that are found or remembered.
import type { FoundSensors } from '../../../api/sensors';
import { isBlank } from '../../../common/fields';
import { messageOf } from '../../../common/problem';
import { byId, element, setText } from '../../../editor/dom';
import { idsIn } from '../../../editor/flows';
import type { Form } from '../../../editor/form';
import type { FormRows } from '../../../editor/form-rows';
import { notifyError, type Translate, type Values } from '../../../editor/red';
import { forgetProbe, get, poll } from '../../../editor/requests';
import { RowList } from '../../../editor/row-list';
import { parsedOrDefault } from '../../../editor/rows';
import { sensorFields } from '../../../onewire/settings';
import type { SurveyedSensor } from '../../../onewire/survey';
import { OtherSensorNodes, replacedRow, updateOtherNodes, type Replacement } from './other-nodes';
import { SensorRow, type RowContext } from './sensor-row';

const ID = 'thermopanel-sensors';
const POLL_MS = 500;

export function sensorListFrame(row: FormRows, t: Translate): HTMLElement {
  const choice = element('div', { id: `${ID}-choice` }, row.check('onlyListed'), element('div', { id: `${ID}-read` }));
  const permission = element(
    'details',
    { id: `${ID}-permission`, class: 'thermopanel-note', hidden: '' },
    element('summary', {}, t('list.slow')),
    t('list.permission'),
    element('code', { id: `${ID}-command` }),
  );
  return row.list('sensors', { id: ID, columns: ['sensor', 'now', 'offset'], foot: [choice], after: [permission] });
}

export class SensorList extends RowList<SensorRow> {
  readonly others: OtherSensorNodes;
  /** Probes whose rows were removed. */
  private readonly removed = new Set<string>();
  private context: RowContext = { found: undefined, unit: 'C', sharesNames: false, onlyListed: false };

  constructor(form: Form) {
    super(form, 'sensors', ID);
    this.others = new OtherSensorNodes(form.node);
    this.addStoredRows();
    setText(this.note, form.t('list.looking'));
    form.onChange(() => {
      const { unit, sharedNames, onlyListed } = form.values();
      this.update({
        unit: parsedOrDefault(sensorFields.unit, unit),
        sharesNames: parsedOrDefault(sensorFields.sharedNames, sharedNames),
        onlyListed: parsedOrDefault(sensorFields.onlyListed, onlyListed),
      });
    });
    form.onSave(() => {
      const edits = this.listed().flatMap((row) => row.sharedEdits(this.context.unit));
      updateOtherNodes(form.node, this.replacements(), edits, form.t);
      for (const id of this.givenUp()) forgetProbe(id, false).catch(notifyError);
    });
    poll(this.root, POLL_MS, form.signal, () => this.findProbes());
  }

  get hasListedRows(): boolean {
    return this.listed().length > 0;
  }

  refresh(): void {
    for (const row of this.rows) row.show(this.context);
    this.showWhichAreRead();
  }

  move(row: SensorRow, step: -1 | 1): void {
    const index = this.rows.indexOf(row);
    const neighbour = this.rows[index + step];
    if (!neighbour) return;
    [this.rows[index], this.rows[index + step]] = [neighbour, row];
    // The neighbour moves, so that the pressed button keeps the focus.
    row.root[step < 0 ? 'after' : 'before'](neighbour.root);
    // Only listed probes have a place in the order.
    for (const each of this.rows.slice(0, Math.max(index, index + step) + 1)) each.isListed = true;
    this.edited();
  }

  override remove(row: SensorRow): void {
    for (const id of row.ids) this.removed.add(id);
    super.remove(row);
  }

  forget(row: SensorRow): void {
    forgetProbe(this.knownId(row), false).then(() => this.remove(row), notifyError);
  }

  /** The probes that could take this row's place: those that work, and have no name and so no other job. */
  sparesFor(row: SensorRow): SurveyedSensor[] {
    const named = this.rowsOfAllNodes().flatMap(({ id, name }) => (isBlank(name) ? [] : idsIn(id)));
    const taken = [...named, ...row.ids, ...this.replacements().flatMap(({ oldId, newId }) => [oldId, newId])];
    return this.context.found?.sensors.filter(({ id, state }) => state === 'ok' && !taken.includes(id)) ?? [];
  }

  replace(row: SensorRow, newId: string): void {
    const rowOfNew = this.rows.find(({ ids }) => ids.includes(newId));
    row.formerId ??= this.knownId(row);
    // After an earlier replacement that is not deployed yet, the runtime still knows only the probe before that.
    const oldId = this.context.found?.absent.find((id) => id === row.value().replaces) ?? row.formerId;
    if (rowOfNew) this.drop(rowOfNew);
    row.replaceWith(replacedRow(row.value(), { oldId, newId }, rowOfNew?.value()));
    this.edited(row);
  }

  protected override makeRow(cells: Values, isListed: boolean): SensorRow {
    return new SensorRow(this, cells, isListed);
  }

  protected override addBlankRow(): SensorRow {
    const row = super.addBlankRow();
    row.show(this.context);
    return row;
  }

  private async findProbes(): Promise<void> {
    const { form, note } = this;
    const source = parsedOrDefault(sensorFields.source, form.values().source);
    const ids = this.listed().flatMap(({ ids }) => ids[0] ?? []);
    let found: FoundSensors | undefined;
    let problem: string | null;
    try {
      found = await get<FoundSensors>('sensors', { source, ids: ids.join(',') });
      problem = found.problem;
    } catch (error) {
      problem = messageOf(error);
    }
    if (form.signal.aborted) return;
    this.update({ found });
    setText(note, problem ?? form.t(found?.simulated ? 'list.simulated' : 'list.tip'));
    note.className = problem ? 'thermopanel-error' : 'thermopanel-note';
    byId(`${ID}-permission`).hidden = !found?.permissionCommand;
    setText(byId(`${ID}-command`), found?.permissionCommand ?? '');
  }

  private update(news: Partial<RowContext>): void {
    this.context = { ...this.context, ...news };
    const { sensors = [], absent = [] } = this.context.found ?? {};
    // The kernel lists a dead probe for a while yet, but one that was replaced or given up is not offered again.
    const gone = [...this.rowsOfAllNodes().flatMap(({ replaces }) => idsIn(replaces)), ...this.givenUp()];
    const present = sensors.flatMap(({ id, state }) => (state === 'ok' || !gone.includes(id) ? id : []));
    const listed = this.listed().flatMap(({ ids }) => ids);
    this.offer([...present, ...absent.filter((id) => !gone.includes(id))].filter((id) => !listed.includes(id)));
    this.refresh();
  }

  /**
   * Says how many probes the node reads. In other packages a node reads only the probe that is picked in it, so people
   * may think that naming one probe leaves the others out.
   */
  private showWhichAreRead(): void {
    const [listed, others] = [this.listed().length, this.rows.filter(({ isListed }) => !isListed).length];
    // A simulating node does read only its listed probes, and the note under the list says so.
    const isInQuestion = listed > 0 && others > 0 && !this.context.found?.simulated;
    const text = this.form.t(this.context.onlyListed ? 'list.reads-some' : 'list.reads-all', {
      listed,
      all: listed + others,
    });
    byId(`${ID}-choice`).classList.toggle('thermopanel-question', isInQuestion);
    setText(byId(`${ID}-read`), isInQuestion ? text : '');
  }

  private replacements(): Replacement[] {
    return this.listed().flatMap(({ formerId: oldId, ids: [newId] }) => (oldId && newId ? { oldId, newId } : []));
  }

  /** Absent probes whose rows were removed. One that still has a row in any node is still wanted. */
  private givenUp(): string[] {
    const wanted = this.rowsOfAllNodes().flatMap(({ id }) => idsIn(id));
    return this.context.found?.absent.filter((id) => this.removed.has(id) && !wanted.includes(id)) ?? [];
  }

  private rowsOfAllNodes(): Values[] {
    return [...this.listed().map((row) => row.value()), ...this.others.rows];
  }

  /** An id that is typed as bare digits has several meanings. This is the one that the Pi knows. */
  private knownId({ ids }: SensorRow): string {
    const { sensors = [], absent = [] } = this.context.found ?? {};
    return [...sensors.map(({ id }) => id), ...absent].find((id) => ids.includes(id)) ?? ids[0] ?? '';
  }
}
