// The one widget for settings that are lists of rows. It shows the node's own rows, and after them the probes
// that have no row yet. Such a probe gets a row in the settings as soon as it is edited.
import { isBlank, isEnvReference } from '../common/fields';
import { nameClashes, type NameHolder } from '../common/name-clashes';
import { byId, element, setText } from './dom';
import type { Form, Widget } from './form';
import { labelledComplaint } from './labels';
import { sharedText, type Values } from './red';
import { rowsIn, textOf } from './rows';
import { withTimeUnit } from './time-input';

/** One row. A subclass puts the inputs, and whatever else it shows, into `root`. */
export class ListRow<Cell extends string = string> {
  readonly root = element('div', { class: 'thermopanel-row', role: 'group' });
  readonly inputs: Record<Cell, HTMLInputElement>;
  /** The elements that ask what an ambiguous text such as "3,600" means. */
  protected readonly questions: HTMLElement[] = [];

  /** The cells' labels are `list.<cell>` in the locale. */
  constructor(
    protected readonly list: Pick<RowList<ListRow>, 'form' | 'edited'>,
    cells: readonly Cell[],
    private stored: Values,
    /** Whether it is among the node's settings. */
    public isListed: boolean,
  ) {
    this.inputs = Object.fromEntries(cells.map((cell) => [cell, this.makeInput(cell)])) as typeof this.inputs;
  }

  /** A row that was added and never filled in. */
  get isEmpty(): boolean {
    return this.cells().every(([, input]) => isBlank(input.value));
  }

  /** Cells that were not edited stay exactly as they were stored. */
  value(): Values {
    const edits = this.cells().filter(([cell, input]) => input.value !== this.storedText(cell));
    return { ...this.stored, ...Object.fromEntries(edits.map(([cell, input]) => [cell, input.value])) };
  }

  fill(cells: Values): void {
    this.stored = cells;
    // Setting an unchanged value would move the caret.
    for (const [cell, input] of this.cells())
      if (input.value !== this.storedText(cell)) input.value = this.storedText(cell);
  }

  protected typedIn(_cell: string): void {
    this.list.edited(this);
  }

  private cells(): [string, HTMLInputElement][] {
    return Object.entries(this.inputs);
  }

  private storedText(cell: string): string {
    return textOf(this.list.form.isTime(cell) ? withTimeUnit(this.stored[cell]) : this.stored[cell]);
  }

  private makeInput(cell: string): HTMLInputElement {
    const input = element('input', {
      type: 'text',
      class: `thermopanel-row-${cell}`,
      'aria-label': this.list.form.t(`list.${cell}`),
      spellcheck: 'false',
      value: this.storedText(cell),
    });
    input.addEventListener('input', () => this.typedIn(cell));
    this.questions.push(...this.list.form.assist(cell, input));
    return input;
  }
}

/** Fills the frame that `FormRows.list` made. A subclass calls `addStoredRows` once it is ready to make rows. */
export abstract class RowList<Row extends ListRow> implements Widget {
  readonly root: HTMLElement;
  /** Under the list, for the subclass to fill. */
  readonly note: HTMLElement;
  protected rows: Row[] = [];
  protected isEdited = false;
  private readonly addButton: HTMLElement;
  private readonly stored: unknown;
  private readonly idCell: string;

  /** `key` is the setting, which must be among the dialog's `lists`, and `frameId` is the frame's id. */
  constructor(
    readonly form: Form,
    key: string,
    private readonly frameId: string,
  ) {
    const id = frameId;
    this.root = byId(id);
    this.note = byId(`${id}-note`);
    this.addButton = byId(`${id}-add`);
    this.stored = form.node[key];
    this.idCell = form.idCellOf(key);
    if (isEnvReference(this.stored)) setText(byId(`${id}-variable`), `${form.t('list.from-variable')} ${this.stored}`);
    this.addButton.addEventListener('click', () => this.addBlankRow().inputs[this.idCell]?.focus());
    this.root.addEventListener('keydown', (event) => this.tabThroughNames(event));
    form.addWidget(key, this);
  }

  value(): unknown {
    return this.isEdited ? this.listed().map((row) => row.value()) : this.stored;
  }

  edited(row?: ListRow): void {
    if (row) row.isListed = true;
    this.isEdited = true;
    this.form.changed();
  }

  remove(row: Row): void {
    this.drop(row);
    this.addButton.focus();
    if (row.isListed) this.edited();
  }

  protected abstract makeRow(cells: Values, isListed: boolean): Row;

  protected addStoredRows(): void {
    for (const cells of rowsIn(this.stored, this.idCell)) this.add(cells, true);
  }

  protected addBlankRow(): Row {
    return this.add({ [this.idCell]: '' }, true);
  }

  /** Warns of names that can be taken for another probe, unless an error about the rows is shown already. */
  protected showNameClashes(rows: readonly NameHolder[], others: readonly NameHolder[]): void {
    const hasError = this.root.parentElement?.querySelector(':scope > [role=alert]:not(:empty)');
    const [clash] = hasError ? [] : nameClashes(rows, others);
    setText(byId(`${this.frameId}-warnings`), clash ? labelledComplaint(clash, this.form.node.type) : '');
  }

  /** Says which probes Done will have the runtime forget. */
  protected showForgotten(ids: readonly string[]): void {
    setText(
      byId(`${this.frameId}-forgotten`),
      ids.length > 0 ? sharedText('will-forget', { ids: ids.join(', ') }) : '',
    );
  }

  /** The rows that Done saves. */
  protected listed(): Row[] {
    return this.rows.filter((row) => row.isListed && !row.isEmpty);
  }

  /**
   * Shows a row, not yet in the settings, for each of these probes, and drops other such rows. The rest stay in place.
   */
  protected offer(ids: Iterable<string>): void {
    const wanted = new Set(ids);
    for (const row of this.rows) if (!row.isListed && !wanted.delete(textOf(row.value()[this.idCell]))) this.drop(row);
    for (const id of wanted) this.add({ [this.idCell]: id }, false);
  }

  /** For a long list: shows only these rows, in this order. */
  protected showOnly(shown: readonly Row[]): void {
    const kept = new Set(shown);
    for (const row of this.rows) if (!kept.has(row)) row.root.remove();
    shown.forEach(({ root }, index) => {
      if (this.root.children[index] !== root) this.root.insertBefore(root, this.root.children[index] ?? null);
    });
  }

  protected drop(row: Row): void {
    this.rows = this.rows.filter((each) => each !== row);
    row.root.remove();
  }

  private add(cells: Values, isListed: boolean): Row {
    const row = this.makeRow(cells, isListed);
    this.rows.push(row);
    this.root.append(row.root);
    return row;
  }

  /** Tab visits all the names first, and then the rows' other controls. */
  private tabThroughNames(event: KeyboardEvent): void {
    if (event.key !== 'Tab') return;
    const controls = [...this.root.querySelectorAll<HTMLElement>(':is(input, select, button):enabled')].filter(
      (control) => control.offsetParent !== null,
    );
    const isName = (control: HTMLElement): boolean => control.classList.contains('thermopanel-row-name');
    const order = [...controls.filter(isName), ...controls.filter((control) => !isName(control))];
    const next = order[order.findIndex((control) => control === event.target) + (event.shiftKey ? -1 : 1)];
    if (!next) return;
    event.preventDefault();
    next.focus();
    if (next instanceof HTMLInputElement) next.select();
  }
}
