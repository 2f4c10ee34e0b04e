// The sensor dialog's list: the node's own rows, and after them the other probes that are found or remembered.
import type { FoundSensors } from '../../../api/sensors';
import { isBlank, isEnvReference } from '../../../common/fields';
import { unitSymbol, type Unit } from '../../../common/messages';
import { messageOf } from '../../../common/problem';
import { byId, element, setText } from '../../../editor/dom';
import { idsIn } from '../../../editor/flows';
import type { Form } from '../../../editor/form';
import type { FormRows } from '../../../editor/form-rows';
import { replacedIds } from '../../../editor/known-probes';
import { notifyError, type Translate, type Values } from '../../../editor/red';
import { forgetProbe, get, poll } from '../../../editor/requests';
import { RowList } from '../../../editor/row-list';
import { parsedOrDefault, rowsIn, textOf } from '../../../editor/rows';
import { sensorFields } from '../../../onewire/settings';
import type { SurveyedSensor } from '../../../onewire/survey';
import { OtherSensorNodes, updateOtherNodes } from './other-nodes';
import { hasAnotherId, knownId, replacementBy, withReplaces, type Replacement } from './replacements';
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
  return row.list('sensors', {
    id: ID,
    columns: ['sensor', 'now', 'offset'],
    foot: [choice],
    after: [permission],
  });
}

export class SensorList extends RowList<SensorRow> {
  readonly others: OtherSensorNodes;
  /** Probes whose rows were removed. */
  private readonly removed = new Set<string>();
  /** Probes whose Forget was pressed. The runtime is told only on Done. */
  private readonly forgotten = new Set<string>();
  private readonly rowsAtFirst: Values[];
  /** The unit that bare offsets are in. Undefined where it comes from the environment. */
  private offsetUnit: Unit | undefined;
  private context: RowContext = { found: undefined, unit: 'C', sharesNames: false, onlyListed: false };

  constructor(form: Form) {
    super(form, 'sensors', ID);
    this.others = new OtherSensorNodes(form.node);
    this.rowsAtFirst = rowsIn(form.node.sensors, 'id');
    this.addStoredRows();
    setText(this.note, form.t('list.looking'));
    form.onChange(() => {
      const { unit, sharedNames, onlyListed } = form.values();
      this.followUnit(isEnvReference(unit) ? undefined : parsedOrDefault(sensorFields.unit, unit));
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

  override value(): unknown {
    return this.isEdited ? this.rowsToSave() : super.value();
  }

  isReplaced(id: string): boolean {
    return replacedIds(this.rowsOfAllNodes(), this.context.found).includes(id);
  }

  refresh(): void {
    for (const row of this.rows) row.show(this.context);
    this.showForgotten(this.givenUp());
    // Done gives the other nodes' rows for a replaced probe to its successor.
    const replaced = this.replacements().map(({ oldId }) => oldId);
    const ofOtherNodes = this.others.rows.map(({ id, name }) => ({ ids: idsIn(id), name: textOf(name).trim() }));
    const others = [...ofOtherNodes, ...this.rows].filter(({ ids }) => !ids.some((id) => replaced.includes(id)));
    this.showNameClashes(
      this.listed().filter(({ ids }) => ids.length > 0),
      others,
    );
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
    this.forgotten.add(knownId(row.ids, this.context.found));
    this.remove(row);
    this.update({});
  }

  /** The probes that could take this row's place: those that work, and have no name and so no other job. */
  sparesFor(row: SensorRow): SurveyedSensor[] {
    const named = this.rowsOfAllNodes().flatMap(({ id, name }) => (isBlank(name) ? [] : idsIn(id)));
    const ofOtherRows = this.replacements().filter((each) => each !== row.replacement);
    const taken = [...named, ...row.ids, ...ofOtherRows.flatMap(({ oldId, newId }) => [oldId, newId])];
    return this.context.found?.sensors.filter(({ id, state }) => state === 'ok' && !taken.includes(id)) ?? [];
  }

  replace(row: SensorRow, newId: string): void {
    const rowOfNew = this.rows.find(({ ids }) => ids.includes(newId));
    if (rowOfNew) this.drop(rowOfNew);
    row.replaceWith(newId, rowOfNew?.value());
    this.edited(row);
    row.inputs.name.focus();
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
    this.findReplacements();
    const { sensors = [], absent = [] } = this.context.found ?? {};
    // The kernel lists a dead probe for a while yet, but one that was replaced or given up is not offered again.
    const gone = [...replacedIds(this.rowsOfAllNodes(), this.context.found), ...this.givenUp()];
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
    const listed = this.listed().length;
    const others = this.rows.filter(({ isListed, ids }) => !isListed && !ids.some((id) => this.isReplaced(id))).length;
    // A simulating node does read only its listed probes, and the note under the list says so.
    const isInQuestion = listed > 0 && others > 0 && !this.context.found?.simulated;
    const text = this.form.t(this.context.onlyListed ? 'list.reads-some' : 'list.reads-all', {
      listed,
      all: listed + others,
    });
    byId(`${ID}-choice`).classList.toggle('thermopanel-question', isInQuestion);
    setText(byId(`${ID}-read`), isInQuestion ? text : '');
  }

  /** Converts the offsets, as -1 in °C is not -1 in °F, and writes the unit over their column. */
  private followUnit(unit: Unit | undefined): void {
    const from = this.offsetUnit;
    this.offsetUnit = unit;
    const heading = this.root.previousElementSibling?.lastElementChild;
    if (heading instanceof HTMLElement) setText(heading, `${this.form.t('list.offset')} ${unitSymbol(unit)}`.trim());
    if (!from || !unit || from === unit) return;
    for (const row of this.rows) if (row.changeUnit(from, unit) && row.isListed) this.isEdited = true;
  }

  private findReplacements(): void {
    const rows = { edited: this.listed(), own: this.rowsAtFirst, others: this.others.rows, found: this.context.found };
    for (const row of this.rows) row.possibleReplacement = row.isListed ? replacementBy(row, rows) : undefined;
  }

  private replacements(): Replacement[] {
    return this.listed().flatMap(({ replacement }) => replacement ?? []);
  }

  /** A replaced probe whose name was cleared loses its row too, as a row would keep it in service. */
  private rowsToSave(): Values[] {
    const replaced = this.replacements().map(({ oldId }) => oldId);
    return this.listed()
      .filter(({ ids, name }) => name !== '' || !ids.some((id) => replaced.includes(id)))
      .map((row) =>
        row.replacement || hasAnotherId(row) ? withReplaces(row.value(), row.replacement?.replaces) : row.value(),
      );
  }

  /**
   * The probes that Done forgets: those whose Forget was pressed, and absent ones that have lost their last row. One
   * that is replaced is left to the deploy, so that the new probe ends its alarm.
   */
  private givenUp(): string[] {
    const wanted = this.rowsOfAllNodes().flatMap(({ id }) => idsIn(id));
    const isGivenUp = (id: string): boolean => this.forgotten.has(id) || (this.removed.has(id) && !wanted.includes(id));
    const replaced = this.replacements().map(({ oldId }) => oldId);
    return this.context.found?.absent.filter((id) => isGivenUp(id) && !replaced.includes(id)) ?? [];
  }

  private rowsOfAllNodes(): Values[] {
    return [...this.rowsToSave(), ...this.others.rows];
  }
}
