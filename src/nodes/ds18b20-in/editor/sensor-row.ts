// One probe in the sensor dialog's list: its name, live value and offset, and the buttons that act on it.
import type { FoundSensors } from '../../../api/sensors';
import { fromJsonText, isBlank, isEnvReference } from '../../../common/fields';
import type { Unit } from '../../../common/messages';
import { toDegrees } from '../../../common/quantities';
import { differenceInUnit } from '../../../common/units';
import { element, iconButton, setText, textButton } from '../../../editor/dom';
import { idsIn } from '../../../editor/flows';
import type { Translate, Values } from '../../../editor/red';
import { ListRow, type RowList } from '../../../editor/row-list';
import { textOf } from '../../../editor/rows';
import { calibrate, calibrationFlaw, readCalibration, type Calibration } from '../../../onewire/calibration';
import { MADE_UP_IDS } from '../../../common/ids';
import type { SurveyedSensor } from '../../../onewire/survey';
import { hasPart, inOtherUnit, withPart, type OtherSensorNodes, type Part, type SharedEdit } from './other-nodes';
import { calibrationPanel, readingText, replacePanel, type Panel } from './panels';
import { hasAnotherId, type EditedRow, type Replacement } from './replacements';

/** The dialog's other settings, and the probes that were last found. */
export interface RowContext {
  /** Undefined while nothing is known about the buses. */
  readonly found: FoundSensors | undefined;
  readonly unit: Unit;
  readonly sharesNames: boolean;
  readonly onlyListed: boolean;
}

/** What a row needs of its list. */
interface ListOfRow extends Pick<RowList<ListRow>, 'form' | 'edited'> {
  readonly others: OtherSensorNodes;
  readonly hasListedRows: boolean;
  refresh(): void;
  move(row: SensorRow, step: -1 | 1): void;
  remove(row: SensorRow): void;
  forget(row: SensorRow): void;
  sparesFor(row: SensorRow): SurveyedSensor[];
  replace(row: SensorRow, newId: string): void;
  isReplaced(id: string): boolean;
}

type Action = 'up' | 'down' | 'add' | 'remove' | 'calibrate' | 'replace' | 'forget';

const calibrationIn = (row: Values): Calibration | undefined => readCalibration(fromJsonText(row.calibration));

/** What the node would send with this row. */
function correctedText(sensor: SurveyedSensor, row: Values, unit: Unit, t: Translate): string {
  const [points, offset] = [calibrationIn(row), toDegrees(row.offset)];
  const usable = points && !calibrationFlaw(points) ? points : undefined;
  const celsius = sensor.celsius === null ? null : calibrate(sensor.celsius, usable);
  return readingText({ ...sensor, celsius }, unit, t, differenceInUnit(offset?.amount ?? 0, offset?.unit, unit));
}

export class SensorRow extends ListRow<'id' | 'name' | 'offset'> implements EditedRow {
  readonly firstIds: readonly string[];
  /** What the row's edits look like. It counts unless the person unticks it. */
  possibleReplacement: Replacement | undefined;
  private readonly replacesBox = element('input', { type: 'checkbox', checked: '' });
  private readonly replacesText = element('span');
  private readonly replacesLine = element(
    'label',
    { class: 'thermopanel-check thermopanel-replaces' },
    this.replacesBox,
    this.replacesText,
  );
  private readonly t: Translate;
  private readonly buttons: Record<Action, HTMLElement>;
  private readonly reading = element('span', { class: 'thermopanel-row-reading' });
  private readonly details = element('span', { class: 'thermopanel-row-details' });
  private readonly note = element('div', { class: 'thermopanel-note' });
  private readonly editedParts = new Set<Part>();
  /** The row that the chosen probe had of its own, for its correction. */
  private rowOfChosen: Values = {};
  /** The offset that new points have cleared. It comes back if they are given up. */
  private clearedOffset: Values = {};
  /** Kept while it is folded away, so that a point that was taken is not lost. */
  private calibrating: Panel | undefined;
  private panel: Panel | undefined;

  /** `own` is the row as this node has it, without what it inherits. */
  constructor(
    protected override readonly list: ListOfRow,
    private own: Values,
    isListed: boolean,
  ) {
    super(list, ['id', 'name', 'offset'], own, isListed);
    const t = (this.t = list.form.t);
    this.firstIds = this.ids;
    this.replacesBox.addEventListener('change', () => list.edited(this));
    const close = (): void => this.unfold(undefined);
    this.buttons = {
      up: iconButton('arrow-up', t('list.up'), () => list.move(this, -1)),
      down: iconButton('arrow-down', t('list.down'), () => list.move(this, 1)),
      add: iconButton('plus', t('list.add-found'), () => {
        list.edited(this);
        this.inputs.name.focus();
      }),
      remove: iconButton('times', t('list.remove'), () => list.remove(this)),
      calibrate: textButton(t('calibration.button'), () =>
        this.unfold((this.calibrating ??= this.newCalibrationPanel())),
      ),
      replace: textButton(t('replace.button'), () =>
        this.unfold(
          replacePanel(
            () => list.sparesFor(this),
            t,
            (id) => list.replace(this, id),
            close,
          ),
        ),
      ),
      forget: textButton(t('list.forget'), () => list.forget(this)),
    };
    for (const [cell, input] of Object.entries(this.inputs)) input.placeholder = t(`list.${cell}-placeholder`);
    const { up, down, add, remove, calibrate, replace, forget } = this.buttons;
    this.root.append(
      this.inputs.name,
      this.reading,
      this.inputs.offset,
      element('span', { class: 'thermopanel-row-buttons' }, up, down, add, remove),
      element('div', { class: 'thermopanel-row-more' }, this.inputs.id, this.details, calibrate, replace, forget),
      this.replacesLine,
      this.note,
    );
  }

  /** The kernel ids that the typed id can mean. */
  get ids(): readonly string[] {
    return idsIn(this.inputs.id.value);
  }

  get name(): string {
    return this.inputs.name.value.trim();
  }

  get hasNewName(): boolean {
    return this.editedParts.has('name');
  }

  get replacement(): Replacement | undefined {
    return this.replacesBox.checked ? this.possibleReplacement : undefined;
  }

  sharedEdits(unit: Unit): SharedEdit[] {
    return [...this.editedParts].map((part) => ({ ids: this.ids, part, cells: this.value(), unit }));
  }

  /** Another probe takes this row. `rowOfChosen` is the row that it had. */
  replaceWith(id: string, rowOfChosen: Values = {}): void {
    this.inputs.id.value = id;
    this.replacesBox.checked = true;
    this.startOnAnotherProbe(rowOfChosen);
  }

  /** Keeps what a bare offset means. Returns whether its number has changed. */
  changeUnit(from: Unit, to: Unit): boolean {
    const before = this.value();
    this.own = inOtherUnit(this.own, from, to);
    this.rowOfChosen = inOtherUnit(this.rowOfChosen, from, to);
    this.clearedOffset = inOtherUnit(this.clearedOffset, from, to);
    this.fill(inOtherUnit(before, from, to));
    return this.value().offset !== before.offset;
  }

  show(context: RowContext): void {
    const { t, ids, buttons, isListed } = this;
    const { found, unit } = context;
    const sensor = found?.sensors.find(({ id }) => ids.includes(id));
    const id = sensor?.id ?? ids[0] ?? '';
    const isSetAside = !isListed && this.list.isReplaced(id);
    this.inherit(context.sharesNames && !isSetAside ? this.list.others.cellsFor(id, unit) : {});
    const cells = this.value();
    const isAbsent = found !== undefined && !sensor && !this.isEmpty && !isEnvReference(cells.id);
    const isBroken = isAbsent || (sensor !== undefined && sensor.state !== 'ok' && sensor.state !== null);
    const isLeftOut = !isListed && (context.onlyListed || (found?.simulated === true && this.list.hasListedRows));
    const details = sensor ? t('list.details', { model: sensor.model, bus: sensor.bus }) : '';

    this.root.setAttribute('aria-label', this.inputs.id.value);
    this.root.classList.toggle('thermopanel-unused', isLeftOut || isSetAside);
    setText(this.reading, sensor ? correctedText(sensor, cells, unit, t) : isAbsent ? t('list.absent') : '');
    this.reading.classList.toggle('thermopanel-bad', isBroken);
    setText(this.details, isSetAside ? t('replace.set-aside') : isLeftOut ? t('list.left-out') : details);
    this.showReplacement();
    setText(this.note, this.notes(context, id, isAbsent).join(' '));
    setText(buttons.calibrate, t(isBlank(cells.calibration) ? 'calibration.button' : 'calibration.done'));
    buttons.add.hidden = isListed;
    buttons.remove.hidden = !isListed;
    buttons.calibrate.hidden = (!sensor || isBroken) && isBlank(cells.calibration);
    buttons.replace.hidden =
      ids.length === 0 || (!isBroken && (isBlank(cells.name) || this.list.sparesFor(this).length === 0));
    buttons.forget.hidden = !found?.absent.some((each) => ids.includes(each));
    this.panel?.show(unit, sensor);
  }

  protected override typedIn(cell: string): void {
    if (cell !== 'id') this.editedParts.add(cell === 'name' ? 'name' : 'correction');
    else if (hasAnotherId(this)) this.startOnAnotherProbe({});
    if (cell === 'offset') this.clearedOffset = {};
    super.typedIn(cell);
  }

  /** A correction belongs to one probe, so whatever was entered for the last one is dropped. */
  private startOnAnotherProbe(rowOfChosen: Values): void {
    this.rowOfChosen = rowOfChosen;
    this.clearedOffset = {};
    this.editedParts.delete('correction');
    this.panel?.root.remove();
    this.panel = this.calibrating = undefined;
  }

  private showReplacement(): void {
    const { oldId = '', newId, replaces } = this.possibleReplacement ?? {};
    const id = replaces ?? oldId;
    this.replacesLine.hidden = newId === undefined;
    setText(this.replacesText, this.t(replaces ? 'replace.takes-over' : 'replace.takes-limits', { id }));
  }

  /** Until the person edits a part, its boxes hold this node's own cells, or else those of the other nodes. */
  private inherit(inherited: Values): void {
    for (const part of ['name', 'correction'] as const) {
      const isOtherProbe = part === 'correction' && hasAnotherId(this) && this.replacesBox.checked;
      const own = isOtherProbe ? this.rowOfChosen : this.own;
      const source = !hasPart(own, part) && hasPart(inherited, part) ? inherited : own;
      if (!this.editedParts.has(part)) this.fill(withPart(this.value(), part, source));
    }
  }

  private notes({ unit, sharesNames }: RowContext, id: string, isAbsent: boolean): string[] {
    const { t, clearedOffset, replacement } = this;
    const { others } = this.list;
    // What was edited here is about to be written to the other nodes, so it contradicts none of them.
    const contradicting =
      sharesNames && this.editedParts.size === 0 && !replacement && others.contradicting(id, unit, this.value());
    const notSharing = hasPart(this.value(), 'correction') && others.notSharing(id);
    return [
      contradicting && t('shared.differs', { node: contradicting }),
      notSharing && t('shared.uncorrected', { node: notSharing }),
      isAbsent && MADE_UP_IDS.includes(id) && t('replace.made-up'),
      replacement && t('replace.chosen'),
      hasPart(clearedOffset, 'correction') && t('calibration.offset-cleared', { offset: textOf(clearedOffset.offset) }),
    ].flatMap((note) => note || []);
  }

  private unfold(panel: Panel | undefined): void {
    this.panel?.root.remove();
    this.panel = panel;
    if (panel) this.root.append(panel.root);
    this.list.refresh();
    (panel?.root.querySelector('button') ?? this.inputs.name).focus();
    this.root.scrollIntoView({ block: 'nearest' });
  }

  private newCalibrationPanel(): Panel {
    const before = calibrationIn(this.value());
    const close = (): void => this.unfold(undefined);
    const remove = (): void => {
      this.calibrate(undefined, false);
      this.calibrating = undefined;
      close();
    };
    const take = (points: Calibration | undefined): void =>
      this.calibrate(points, JSON.stringify(points) !== JSON.stringify(before));
    return calibrationPanel(before, this.t, take, remove, close);
  }

  /** New points are taken from the uncorrected reading, so an offset on top of them would correct it twice. */
  private calibrate(points: Calibration | undefined, areNew: boolean): void {
    const { calibration, offset, ...cells } = this.value();
    if (JSON.stringify(points) === JSON.stringify(calibration)) return;
    const offsetCell = isBlank(offset) ? this.clearedOffset : { offset };
    this.clearedOffset = areNew ? offsetCell : {};
    this.editedParts.add('correction');
    this.fill({ ...cells, ...(!areNew && offsetCell), ...(points && { calibration: points }) });
    this.list.edited(this);
  }
}
