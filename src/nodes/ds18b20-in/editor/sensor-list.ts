import { isBlank, isEnvReference } from '../../../common/fields';
import { messageOf } from '../../../common/problem';
import { byId, setText } from '../../../editor/dom';
import { idsIn, probeRows } from '../../../editor/flows';
import type { Widget } from '../../../editor/form';
import { notify, type EditorNode, type Translate, type Values } from '../../../editor/red';
import { forgetProbe } from '../../../editor/requests';
import { rowsIn } from '../../../editor/rows';
import type { SurveyedSensor } from '../../../onewire/survey';
import { Lenders } from './lenders';
import { replacedRow, type Replacement } from './replaced-rows';
import type { Scene } from './scene';
import { SensorRow, type RowOwner } from './sensor-row';

/** The dialog's list: the node's own rows, and after them the other sensors that are found or remembered. */
export class SensorList implements Widget, RowOwner {
  readonly root = byId('thermopanel-sensors');
  readonly lenders: Lenders;
  private readonly addButton = byId('thermopanel-sensors-add');
  private readonly stored: unknown;
  private readonly othersRows: Values[];
  /** Probes whose rows were removed. */
  private readonly removed = new Set<string>();
  private rows: SensorRow[] = [];
  private scene: Scene = { found: undefined, unit: 'C', sharesNames: false };
  private isEdited = false;

  constructor(
    node: EditorNode,
    private readonly t: Translate,
    private readonly changed: () => void,
  ) {
    [this.stored, this.lenders, this.othersRows] = [node.sensors, new Lenders(node), probeRows(node)];
    for (const row of rowsIn(node.sensors, 'id')) this.add(row, true);
    if (isEnvReference(node.sensors))
      setText(byId('thermopanel-sensors-variable'), `${t('list.from-variable')} ${node.sensors}`);
    this.addButton.addEventListener('click', () => this.add({ id: '' }, true).parts.inputs.id.focus());
  }

  value(): unknown {
    return this.isEdited ? this.listed().map((row) => row.value()) : this.stored;
  }

  listedIds(): string[] {
    return this.listed().flatMap(({ ids }) => ids[0] ?? []);
  }

  replacements(): Replacement[] {
    return this.listed().flatMap(({ formerId: oldId, ids: [newId] }) => (oldId && newId ? { oldId, newId } : []));
  }

  /** Absent probes whose rows were removed. One that still has a row anywhere is still wanted. */
  givenUp(): string[] {
    const wanted = this.allRows().flatMap(({ id }) => idsIn(id));
    return this.scene.found?.absent.filter((id) => this.removed.has(id) && !wanted.includes(id)) ?? [];
  }

  show(news: Partial<Scene>): void {
    const { sensors = [], absent = [] } = (this.scene = { ...this.scene, ...news }).found ?? {};
    // The Pi lists a dead probe for a while yet.
    const gone = [...this.allRows().flatMap(({ replaces }) => idsIn(replaces)), ...this.givenUp()];
    const present = sensors.flatMap(({ id, state }) => (state === 'ok' || !gone.includes(id) ? id : []));
    const others = new Set([...present, ...absent.filter((id) => !gone.includes(id))]);
    for (const id of this.listed().flatMap(({ ids }) => ids)) others.delete(id);
    for (const row of this.rows) if (!row.isListed && !others.delete(row.ids[0] ?? '')) this.drop(row);
    for (const id of others) this.add({ id }, false);
    this.refresh();
  }

  refresh(): void {
    for (const row of this.rows) row.show(this.scene);
  }

  edited(row?: SensorRow): void {
    row?.list();
    this.isEdited = true;
    this.changed();
  }

  move(row: SensorRow, step: -1 | 1): void {
    const index = this.rows.indexOf(row);
    const neighbour = this.rows[index + step];
    if (!neighbour) return;
    [this.rows[index], this.rows[index + step]] = [neighbour, row];
    // The neighbour moves, so the pressed button keeps the focus.
    row.parts.root[step < 0 ? 'after' : 'before'](neighbour.parts.root);
    // Only listed sensors have a place in the order.
    for (const each of this.rows.slice(0, Math.max(index, index + step) + 1)) each.list();
    this.edited();
  }

  remove(row: SensorRow): void {
    for (const id of row.ids) this.removed.add(id);
    this.drop(row);
    this.addButton.focus();
    if (row.isListed) this.edited();
  }

  forget(row: SensorRow): void {
    forgetProbe(this.knownId(row), false).then(
      () => this.remove(row),
      (error) => notify(messageOf(error), 'error'),
    );
  }

  /** A probe with a name is doing another job. */
  sparesFor(row: SensorRow): SurveyedSensor[] {
    const named = this.allRows().flatMap(({ id, name }) => (isBlank(name) ? [] : idsIn(id)));
    const taken = [...named, ...row.ids, ...this.replacements().flatMap(({ oldId, newId }) => [oldId, newId])];
    return this.scene.found?.sensors.filter(({ id, state }) => state === 'ok' && !taken.includes(id)) ?? [];
  }

  replace(row: SensorRow, newId: string): void {
    const twin = this.rows.find(({ ids }) => ids.includes(newId));
    row.formerId ??= this.knownId(row);
    // An earlier replacement that is not deployed yet has still to take effect.
    const oldId = this.scene.found?.absent.find((id) => id === row.value().replaces) ?? row.formerId;
    row.list();
    row.fill(replacedRow(row.value(), { oldId, newId }, twin?.value()));
    if (twin) this.drop(twin);
    row.unfold(undefined);
    this.edited();
  }

  private listed(): SensorRow[] {
    return this.rows.filter((row) => row.isListed && !row.isEmpty);
  }

  private allRows(): Values[] {
    return [...this.listed().map((row) => row.value()), ...this.othersRows];
  }

  /** Bare digits have several meanings. */
  private knownId({ ids }: SensorRow): string {
    const { sensors = [], absent = [] } = this.scene.found ?? {};
    return [...sensors.map(({ id }) => id), ...absent].find((id) => ids.includes(id)) ?? ids[0] ?? '';
  }

  private add(stored: Values, isListed: boolean): SensorRow {
    const row = new SensorRow(stored, isListed, this.t, this);
    this.rows.push(row);
    this.root.append(row.parts.root);
    row.show(this.scene);
    return row;
  }

  private drop(row: SensorRow): void {
    this.rows = this.rows.filter((each) => each !== row);
    row.parts.root.remove();
  }
}
