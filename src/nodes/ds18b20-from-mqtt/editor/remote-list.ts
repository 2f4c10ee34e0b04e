// The dialog's list of probes: the node's own rows, and after them the other probes that it has heard.
import type { LiveRemoteSensor } from '../../../api/sensors';
import { byId, element, iconButton, setText } from '../../../editor/dom';
import type { Form } from '../../../editor/form';
import { notifyError, type Values } from '../../../editor/red';
import { post } from '../../../editor/requests';
import { ListRow, RowList } from '../../../editor/row-list';
import { temperatureText } from '../../../editor/temperature';

/** A central Pi may hear a thousand probes. */
const MAX_SHOWN = 50;
const MAX_WITHOUT_SEARCH = 10;

/** A learnt interval is an estimate, so it is rounded. */
function roughTime(seconds: number): string {
  if (seconds >= 7200) return `${Math.round(seconds / 3600)} h`;
  return seconds >= 120 ? `${Math.round(seconds / 60)} min` : `${seconds} s`;
}

class RemoteRow extends ListRow<'id' | 'name' | 'interval'> {
  /** What the running node says of the probe. */
  live: LiveRemoteSensor | undefined;
  private readonly reading = element('span', { class: 'thermopanel-row-reading' });
  private readonly details = element('div', { class: 'thermopanel-note' });
  private readonly button: HTMLButtonElement;

  constructor(list: RemoteList, cells: Values, isListed: boolean) {
    super(list, ['id', 'name', 'interval'], cells, isListed);
    const { id, name, interval } = this.inputs;
    id.placeholder = list.form.t('list.id');
    id.addEventListener('input', () => (this.live = undefined));
    this.button = iconButton('times', '', () => list.forget(this));
    this.root.append(name, this.reading, interval, this.button, id, this.details, ...this.questions);
  }

  get id(): string {
    return this.inputs.id.value.trim();
  }

  get name(): string {
    return this.inputs.name.value.trim();
  }

  get isWell(): boolean {
    return this.live !== undefined && (this.live.state ?? 'ok') === 'ok';
  }

  show(): void {
    const { live, inputs } = this;
    const { t } = this.list.form;
    this.root.setAttribute('aria-label', this.id);
    inputs.id.hidden = live !== undefined && document.activeElement !== inputs.id;
    inputs.name.placeholder = live?.name ?? t('list.name');
    inputs.interval.placeholder = live ? roughTime(live.interval) : '';
    setText(this.reading, live ? this.readingText(live) : '');
    this.reading.classList.toggle('thermopanel-bad', live !== undefined && !this.isWell);
    setText(this.details, live ? [live.id, live.hint].filter(Boolean).join(': ') : '');
    for (const name of ['title', 'aria-label']) this.button.setAttribute(name, t(live ? 'list.forget' : 'list.remove'));
  }

  private readingText({ value, unit, state, simulated }: LiveRemoteSensor): string {
    const { t } = this.list.form;
    if (value === null) return state ?? t('list.waiting');
    return `${simulated ? `${t('list.simulated')} ` : ''}${temperatureText(value, unit)}`;
  }
}

export class RemoteList extends RowList<RemoteRow> {
  private readonly search = byId<HTMLInputElement>('thermopanel-remotes-search');
  /** The heard probes whose × was pressed. The runtime is told only on Done. */
  private readonly forgotten = new Set<string>();

  constructor(form: Form) {
    super(form, 'sensors', 'thermopanel-remotes');
    this.addStoredRows();
    this.search.addEventListener('input', () => this.render());
    form.onChange(() => this.showWarnings());
    form.onSave(() => {
      const path = `remote-sensor-nodes/${encodeURIComponent(form.node.id)}/forget`;
      for (const id of this.givenUp()) post(path, { id }).catch(notifyError);
    });
    this.render();
  }

  showLive(sensors: readonly LiveRemoteSensor[]): void {
    const listed = this.listedIds();
    const others = sensors
      .filter(({ id }) => !listed.has(id) && !this.forgotten.has(id))
      .sort((a, b) => a.name.localeCompare(b.name));
    this.offer(others.map(({ id }) => id));
    const liveById = new Map(sensors.map((sensor) => [sensor.id, sensor]));
    for (const row of this.rows) row.live = liveById.get(row.id);
    this.render();
  }

  /** The ids that Done saves. */
  listedIds(): Set<string> {
    return new Set(this.listed().map(({ id }) => id));
  }

  /** Lists a value that the node has left out, and lets the user name it. */
  take(id: string): void {
    const row = this.addBlankRow();
    row.inputs.id.value = id;
    this.edited(row);
    this.render();
    row.inputs.name.focus();
  }

  forget(row: RemoteRow): void {
    if (row.live) this.forgotten.add(row.live.id);
    this.remove(row);
    this.render();
  }

  protected override makeRow(cells: Values, isListed: boolean): RemoteRow {
    return new RemoteRow(this, cells, isListed);
  }

  /** A new row goes at the top, as a long list shows only its first rows. */
  protected override addBlankRow(): RemoteRow {
    const row = super.addBlankRow();
    this.rows = [row, ...this.rows.slice(0, -1)];
    this.search.value = '';
    this.render();
    return row;
  }

  /** A probe that was given a row again is still wanted. */
  private givenUp(): string[] {
    const listed = this.listedIds();
    return [...this.forgotten].filter((id) => !listed.has(id));
  }

  private showWarnings(): void {
    const named = this.listed().filter(({ name }) => name !== '');
    this.showNameClashes(
      named.map(({ id, name }) => ({ ids: [id], name })),
      this.rows.map(({ id, live }) => ({ ids: [id], name: live?.name ?? '' })),
    );
    this.showForgotten(this.givenUp());
  }

  private render(): void {
    const { rows } = this;
    const { t } = this.form;
    const wanted = this.search.value.trim().toLowerCase();
    const found = rows.filter(({ id, live }) => `${id} ${live?.name ?? ''}`.toLowerCase().includes(wanted));
    if (found.length > MAX_SHOWN) found.sort((a, b) => Number(a.isWell) - Number(b.isWell));
    const shown = found.slice(0, MAX_SHOWN);
    this.showOnly(shown);
    for (const row of shown) row.show();
    this.showWarnings();
    this.search.hidden = rows.length <= MAX_WITHOUT_SEARCH && wanted === '';
    if (shown.length < rows.length) setText(this.note, t('list.some', { shown: shown.length, all: rows.length }));
    else setText(this.note, rows.length === 0 ? t('list.empty') : '');
  }
}
