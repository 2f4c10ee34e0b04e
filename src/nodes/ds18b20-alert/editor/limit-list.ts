// The alert dialog's list: every probe that reaches the node, and the rows for those that don't.
import type { LiveAlertNode } from '../../../api/alerts';
import { alertFields } from '../../../alert/settings';
import { isBlank } from '../../../common/fields';
import { firstUnder, keysOf, nameKey, NO_KNOWN_NAMES } from '../../../common/probe-names';
import { byId, element, setText } from '../../../editor/dom';
import { probeRows, idsIn } from '../../../editor/flows';
import type { Form } from '../../../editor/form';
import type { FormRows } from '../../../editor/form-rows';
import { knownProbes, probesWiredTo, type WiredProbe } from '../../../editor/known-probes';
import { loadNames } from '../../../editor/old-names';
import { notifyError, type Translate, type Values } from '../../../editor/red';
import { poll } from '../../../editor/requests';
import { RowList } from '../../../editor/row-list';
import { parsedOrDefault } from '../../../editor/rows';
import { noSensorSourceId } from '../../../registry/source';
import { BOXES, LimitRow, type Box, type RowContext } from './limit-row';
import { postToEach, runningAs } from './running';

const ID = 'thermopanel-limits';
const POLL_MS = 1000;
/** The most probes shown that have no row in the settings. A central Pi may hear a thousand. */
const MAX_SHOWN = 50;
const MAX_NAMED = 3;

export function limitListFrame(row: FormRows, t: Translate): HTMLElement {
  const byMessage = element(
    'div',
    { id: `${ID}-by-message`, class: 'thermopanel-question', hidden: '' },
    element('span', { id: `${ID}-by-message-text` }),
    element(
      'button',
      { type: 'button', id: `${ID}-clear`, class: 'red-ui-button red-ui-button-small' },
      t('by-message.clear'),
    ),
  );
  return row.list('limits', {
    id: ID,
    columns: ['sensor', 'now', ...BOXES],
    foot: [row.check('onlyListed')],
    after: [byMessage, element('datalist', { id: `${ID}-names` })],
  });
}

/**
 * Adds what only the running node knows: plain numbers by their topics, and which probes get past a Switch or
 * out of a subflow. The probes count only while the flows are as deployed, since an edit may have unwired them.
 */
function withRunning(wired: readonly WiredProbe[], running: readonly LiveAlertNode[]): WiredProbe[] {
  const probes = new Map(wired.map((probe) => [probe.id, probe]));
  const replaced = probeRows().flatMap(({ replaces }) => idsIn(replaces));
  for (const { sensorId, topic, value, unit, test, subject } of running.flatMap(({ alarms }) => alarms)) {
    const id = sensorId ?? topic;
    if (test || subject !== 'probe' || replaced.includes(id) || noSensorSourceId({ topic, id, isSimulated: false }))
      continue;
    const known = probes.get(id);
    if (known) probes.set(id, { ...known, isDirect: known.isDirect || value !== null });
    else if (value !== null && (sensorId === null || !RED.nodes.dirty()))
      probes.set(id, { id, name: topic, value, unit: unit ?? undefined, isDirect: true });
  }
  return [...probes.values()];
}

function describeMessageLimits(limitsByMessage: LiveAlertNode['limitsByMessage'], t: Translate): string {
  const each = limitsByMessage.map(({ sensor, high, low }) => {
    const sides = Object.entries({ high, low }).flatMap(([side, limit]) =>
      limit === undefined ? [] : t(`by-message.${limit === 'none' ? `no-${side}` : side}`, { limit }),
    );
    return `${sensor ?? t('by-message.all')}: ${sides.join(', ')}.`;
  });
  return `${t('by-message.note')} ${[...new Set(each)].join(' ')}`;
}

export class LimitList extends RowList<LimitRow> {
  /** Undefined until the first answer. */
  private probes: WiredProbe[] | undefined;
  private knownNames = NO_KNOWN_NAMES;
  private running: LiveAlertNode[] = [];

  constructor(form: Form) {
    super(form, 'limits', ID);
    this.addStoredRows();
    form.onChange(() => this.refresh());
    poll(this.root, POLL_MS, form.signal, () => this.findProbes());
    byId(`${ID}-clear`).addEventListener('click', () => {
      postToEach(form.node, 'clear-limits').then(() => this.findProbes(), notifyError);
    });
    const names = byId(`${ID}-names`);
    void knownProbes().then((known) =>
      names.append(...known.map(({ reference, label }) => element('option', { value: reference, label }))),
    );
  }

  get onlyListed(): boolean {
    return parsedOrDefault(alertFields.onlyListed, this.form.values().onlyListed);
  }

  protected override makeRow(cells: Values, isListed: boolean): LimitRow {
    return new LimitRow(this, cells, isListed);
  }

  protected override addBlankRow(): LimitRow {
    const row = super.addBlankRow();
    this.refresh();
    return row;
  }

  private async findProbes(): Promise<void> {
    const { node, signal } = this.form;
    const [wired, knownNames, running] = await Promise.all([
      probesWiredTo(node),
      loadNames(),
      runningAs(node).catch(() => []),
    ]);
    if (signal.aborted) return;
    this.knownNames = knownNames;
    this.running = running;
    this.probes = withRunning(wired, this.running);
    this.refresh();
  }

  /** As in the runtime, a row for a probe's id goes before one for its name, and that before one for an old name. */
  private matchRowsToProbes(): void {
    const listedBySpelling = new Map(this.listed().flatMap((row) => row.spellings.map((each) => [each, row])));
    const unlisted = new Map<string, WiredProbe>();
    // A name that another probe has been given in the editor means that probe from the next deploy.
    const taken = new Set(this.probes?.map(({ name }) => nameKey(name)));
    const names = { of: (id: string) => this.knownNames.of(id).filter((name) => !taken.has(nameKey(name))) };
    for (const row of this.rows) row.probe = undefined;
    for (const probe of this.probes ?? []) {
      const row = firstUnder(keysOf({ id: probe.id, topic: probe.name, isSimulated: false }, names), listedBySpelling);
      if (row) row.probe ??= probe;
      else unlisted.set(probe.id, probe);
    }
    this.offer(unlisted.keys());
    for (const row of this.rows) if (!row.isListed) row.probe = unlisted.get(row.inputs.sensor.value);
  }

  private refresh(): void {
    const { form, running } = this;
    this.matchRowsToProbes();
    const setByMessage = running
      .flatMap(({ alarms }) => alarms)
      .filter(({ limitsByMessage }) => limitsByMessage.length > 0);
    const context: RowContext = {
      values: form.values(),
      onlyListed: this.onlyListed,
      areProbesKnown: this.probes !== undefined,
      setByMessage: new Set(setByMessage.map(({ sensorId, topic }) => sensorId ?? topic)),
      running: new Map(running.flatMap(({ probes }) => probes).map((probe) => [probe.sensorId, probe])),
    };
    const hidden = new Set(this.rows.filter(({ isListed }) => !isListed).slice(MAX_SHOWN));
    const shown = this.rows.filter((row) => !hidden.has(row));
    this.showOnly(shown);
    for (const row of shown) row.show(context);
    for (const box of BOXES) this.showWhereItApplies(box, context);

    if (hidden.size > 0) setText(this.note, form.t('list.some', { number: hidden.size }));
    else setText(this.note, form.t(this.probes?.length === 0 ? 'list.empty' : 'list.note'));
    const messageLimits = running.flatMap(({ limitsByMessage }) => limitsByMessage);
    byId(`${ID}-by-message`).hidden = messageLimits.length === 0;
    setText(byId(`${ID}-by-message-text`), describeMessageLimits(messageLimits, form.t));
  }

  /** Beside one of the node's own boxes, in place of its hint: the probes that take their value from it. */
  private showWhereItApplies(box: Box, context: RowContext): void {
    const { t } = this.form;
    const row = this.form.row(box);
    const names = this.rows.filter((each) => each.inherits(box, context)).map(({ label }) => label);
    const isSet = !isBlank(context.values[box]) && String(context.values[box]) !== '0';
    // With no probe in sight, the box is for whatever arrives later.
    const isUnused = isSet && names.length === 0 && (context.onlyListed || this.rows.some(({ probe }) => probe));
    const whom =
      names.length > MAX_NAMED
        ? t('applies.many', { number: names.length })
        : new Intl.ListFormat('en-GB').format(names);
    let text = t(`unit.${box}`);
    if (isUnused) text = t('applies.nothing');
    else if (isSet && names.length > 0 && box !== 'delay') text = t('applies.to', { whom });
    row.classList.toggle('thermopanel-unused', isUnused);
    const hint = row.querySelector<HTMLElement>('.thermopanel-unit');
    if (hint) setText(hint, text);
  }
}
