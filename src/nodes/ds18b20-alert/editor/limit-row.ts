// One probe in the alert dialog's list: its value, its own limits, and what the node will make of it.
import { areCrossed } from '../../../alert/settings';
import type { LiveAlertProbe } from '../../../api/alerts';
import { isBlank, isEnvReference } from '../../../common/fields';
import { probesCalled, spellingsOf } from '../../../common/probe-names';
import { toDegrees } from '../../../common/quantities';
import { inUnit } from '../../../common/units';
import { element, iconButton, setText } from '../../../editor/dom';
import type { WiredProbe } from '../../../editor/known-probes';
import type { Values } from '../../../editor/red';
import { ListRow, type RowList } from '../../../editor/row-list';
import { textOf } from '../../../editor/rows';
import { keptUnit, temperatureText } from '../../../editor/temperature';
import { withTimeUnit } from '../../../editor/time-input';

/** The settings that a row may have its own value for. */
export const BOXES = ['high', 'low', 'delay'] as const;
export type Box = (typeof BOXES)[number];

export interface RowContext {
  /** The node's settings as they stand in the dialog. */
  readonly values: Values;
  readonly onlyListed: boolean;
  /** Whether the probes that reach the node are known yet. */
  readonly areProbesKnown: boolean;
  /** The ids, or topics, of the probes for which a message has set a limit. */
  readonly setByMessage: ReadonlySet<string>;
  /** By id: the probes as the running node has them. */
  readonly running: ReadonlyMap<string, LiveAlertProbe>;
}

/** What a row needs of its list. */
type ListOfRow = Pick<RowList<ListRow>, 'form' | 'edited' | 'remove'> & { readonly onlyListed: boolean };

export class LimitRow extends ListRow<'sensor' | Box> {
  /** The probe that the row is for, where one that reaches the node fits it. */
  probe: WiredProbe | undefined;
  private readonly name = element('span', { class: 'thermopanel-limit-name' });
  private readonly oldName = element('span', { class: 'thermopanel-limit-old-name' });
  private readonly verdict = element('span');
  private readonly reading = element('span', { class: 'thermopanel-row-reading' });
  private readonly addButton: HTMLElement;
  private readonly removeButton: HTMLElement;
  /** It was not among the settings as the dialog opened. */
  private isNew: boolean;

  constructor(
    protected override readonly list: ListOfRow,
    cells: Values,
    isListed: boolean,
  ) {
    super(list, ['sensor', ...BOXES], cells, isListed);
    const { t } = list.form;
    const { sensor, high, low, delay } = this.inputs;
    this.isNew = !isListed;
    sensor.placeholder = t('list.typed');
    sensor.setAttribute('list', 'thermopanel-limits-names');
    this.addButton = iconButton('plus', t('list.watch'), () => {
      list.edited(this);
      this.removeButton.focus();
    });
    this.removeButton = iconButton('times', t('list.remove'), () =>
      this.probe ? this.unlist(this.probe) : list.remove(this),
    );
    this.root.append(
      element('span', { class: 'thermopanel-limit-probe' }, this.name, sensor, this.oldName, this.verdict),
      this.reading,
      high,
      low,
      delay,
      element('span', { class: 'thermopanel-row-buttons' }, this.addButton, this.removeButton),
      ...this.questions,
    );
  }

  /** The ids and the name by which the runtime looks this row up. */
  get spellings(): string[] {
    return spellingsOf(this.inputs.sensor.value.trim());
  }

  /** Whether the node's own value of a setting is the one that applies to this probe. */
  inherits(box: Box, context: RowContext): boolean {
    if (this.isIgnored(context) || this.isEmpty || !isBlank(this.inputs[box].value)) return false;
    const { values } = context;
    // The node's limit does not apply where it would cross the row's own, as a freezer's upper limit would cross a
    // fridge's lower one.
    if (box === 'high') return !areCrossed(toDegrees(this.inputs.low.value), toDegrees(values.high));
    return box === 'delay' || !areCrossed(toDegrees(values.low), toDegrees(this.inputs.high.value));
  }

  get label(): string {
    return this.probe?.name ?? this.inputs.sensor.value;
  }

  show(context: RowContext): void {
    const { probe, inputs } = this;
    const { t } = this.list.form;
    const isIgnored = this.isIgnored(context);
    this.root.setAttribute('aria-label', this.label);
    this.root.classList.toggle('thermopanel-unused', isIgnored);
    inputs.sensor.hidden = probe !== undefined && document.activeElement !== inputs.sensor;
    this.name.hidden = !inputs.sensor.hidden;
    this.name.title = probe?.id ?? '';
    setText(this.name, this.label);
    const isOldName = probe !== undefined && probesCalled(inputs.sensor.value, [probe]).length === 0;
    setText(this.oldName, isOldName ? t('old-name.short', { old: inputs.sensor.value.trim() }) : '');
    this.oldName.hidden = !isOldName;
    setText(this.reading, !probe ? '' : probe.value === null ? '--' : temperatureText(probe.value, probe.unit));
    // A blank box shows what applies to it.
    for (const side of ['high', 'low'] as const) inputs[side].placeholder = this.limit(side, context) || t('list.none');
    inputs.delay.placeholder = isIgnored ? '' : textOf(withTimeUnit(context.values.delay)).trim() || '0';
    const [verdict, tone] = this.verdictOn(context);
    setText(this.verdict, verdict && t(`verdict.${verdict}`));
    this.verdict.title = verdict && t(`verdict.${verdict}-title`);
    this.verdict.className = `thermopanel-limit-verdict thermopanel-${tone}`;
    this.addButton.hidden = !isIgnored;
    this.removeButton.hidden = !this.isListed;
  }

  protected override typedIn(cell: string): void {
    // A listed probe is expected to report for ever, so a limit that was typed and deleted must not leave a row.
    const isUndone = this.isNew && !this.list.onlyListed && BOXES.every((box) => isBlank(this.inputs[box].value));
    if (isUndone && this.probe) this.unlist(this.probe);
    else super.typedIn(cell);
  }

  private unlist({ id }: WiredProbe): void {
    this.fill({ sensor: id });
    this.isListed = false;
    this.isNew = true;
    if (document.activeElement === this.removeButton) this.inputs.high.focus();
    this.list.edited();
  }

  private isIgnored({ onlyListed }: RowContext): boolean {
    return onlyListed && !this.isListed;
  }

  /** As it is typed, in this row or for the node. Empty where there is none. */
  private limit(side: 'high' | 'low', context: RowContext): string {
    const text = (this.inherits(side, context) ? textOf(context.values[side]) : this.inputs[side].value).trim();
    return text.toLowerCase() === 'none' ? '' : text;
  }

  private verdictOn(context: RowContext): [key: string, tone: 'plain' | 'wary' | 'bad'] {
    const { probe } = this;
    const limits = [this.limit('high', context), this.limit('low', context)];
    if (this.isEmpty || isEnvReference(this.inputs.sensor.value)) return ['', 'plain'];
    if (this.isIgnored(context)) return ['ignored', 'wary'];
    if (probe && context.setByMessage.has(probe.id)) return ['by-message', 'plain'];
    if (limits.every(isBlank)) return ['no-limit', 'wary'];
    if (!probe) return [context.areProbesKnown ? 'unheard' : '', 'wary'];
    if (!probe.isDirect) return ['indirect', 'wary'];
    const typed = limits.map(toDegrees);
    const live = context.running.get(probe.id);
    const bareUnit =
      live &&
      keptUnit(
        [
          [typed[0], live.high],
          [typed[1], live.low],
        ],
        live.unit,
      );
    const [high = Infinity, low = -Infinity] = typed.map(
      (limit) => limit && inUnit(limit.amount, limit.unit ?? bareUnit, probe.unit),
    );
    if (probe.value !== null && probe.value > high) return ['high', 'bad'];
    if (probe.value !== null && probe.value < low) return ['low', 'bad'];
    return ['watched', 'plain'];
  }
}
