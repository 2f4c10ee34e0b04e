// One probe in the sensor dialog's list: its name, live value and offset, and the buttons that act on it.
import type { FoundSensors } from '../../../api/sensors';
import { fromJsonText, isBlank, isEnvReference } from '../../../common/fields';
import type { Unit } from '../../../common/messages';
import { toDegrees } from '../../../common/quantities';
import { differenceInUnit } from '../../../common/units';
import { element, iconButton, setText, textButton } from '../../../editor/dom';
import { idsIn } from '../../../editor/flows';
import type { Translate, Values } from '../../../editor/red';
import { ListRow } from '../../../editor/row-list';
import { calibrate, calibrationFlaw, readCalibration, type Calibration } from '../../../onewire/calibration';
import { MADE_UP_IDS } from '../../../common/ids';
import type { SurveyedSensor } from '../../../onewire/survey';
import { hasPart, withPart, type Part, type SharedEdit } from './other-nodes';
import { calibrationPanel, readingText, replacePanel, type Panel } from './panels';
import type { SensorList } from './sensor-list';

/** The dialog's other settings, and the probes that were last found. */
export interface RowContext {
  /** Undefined while nothing is known about the buses. */
  readonly found: FoundSensors | undefined;
  readonly unit: Unit;
  readonly sharesNames: boolean;
  readonly onlyListed: boolean;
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

export class SensorRow extends ListRow<'id' | 'name' | 'offset'> {
  /** The id that it had as the dialog opened, once another probe has taken its place. */
  formerId: string | undefined;
  private readonly t: Translate;
  private readonly buttons: Record<Action, HTMLElement>;
  private readonly reading = element('span', { class: 'thermopanel-row-reading' });
  private readonly details = element('span', { class: 'thermopanel-row-details' });
  private readonly note = element('div', { class: 'thermopanel-note' });
  private readonly editedParts = new Set<Part>();
  private panel: Panel | undefined;

  /** `own` is the row as this node has it, without what it inherits. */
  constructor(
    protected override readonly list: SensorList,
    private own: Values,
    isListed: boolean,
  ) {
    super(list, ['id', 'name', 'offset'], own, isListed);
    const t = (this.t = list.form.t);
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
        this.unfold(calibrationPanel(calibrationIn(this.value()), t, (points) => this.calibrate(points), close)),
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
      this.note,
    );
  }

  /** The kernel ids that the typed id can mean. */
  get ids(): readonly string[] {
    return idsIn(this.inputs.id.value);
  }

  sharedEdits(unit: Unit): SharedEdit[] {
    return [...this.editedParts].map((part) => ({ ids: this.ids, part, cells: this.value(), unit }));
  }

  /** Another probe takes this row, with these cells. */
  replaceWith(cells: Values): void {
    this.own = cells;
    this.editedParts.delete('correction');
    this.fill(cells);
    this.unfold(undefined);
  }

  show(context: RowContext): void {
    const { t, ids, buttons, isListed } = this;
    const { found, unit } = context;
    const sensor = found?.sensors.find(({ id }) => ids.includes(id));
    const id = sensor?.id ?? ids[0] ?? '';
    this.inherit(context.sharesNames ? this.list.others.cellsFor(id, unit) : {});
    const cells = this.value();
    const isAbsent = found !== undefined && !sensor && !this.isEmpty && !isEnvReference(cells.id);
    const isBroken = isAbsent || (sensor !== undefined && sensor.state !== 'ok' && sensor.state !== null);
    const isLeftOut = !isListed && (context.onlyListed || (found?.simulated === true && this.list.hasListedRows));
    const details = sensor ? t('list.details', { model: sensor.model, bus: sensor.bus }) : '';

    this.root.setAttribute('aria-label', this.inputs.id.value);
    this.root.classList.toggle('thermopanel-unused', isLeftOut);
    setText(this.reading, sensor ? correctedText(sensor, cells, unit, t) : isAbsent ? t('list.absent') : '');
    this.reading.classList.toggle('thermopanel-bad', isBroken);
    setText(this.details, isLeftOut ? t('list.left-out') : details);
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
    super.typedIn(cell);
  }

  /** Until the person edits a part, its boxes hold this node's own cells, or else those of the other nodes. */
  private inherit(inherited: Values): void {
    for (const part of ['name', 'correction'] as const) {
      const source = !hasPart(this.own, part) && hasPart(inherited, part) ? inherited : this.own;
      if (!this.editedParts.has(part)) this.fill(withPart(this.value(), part, source));
    }
  }

  private notes({ unit, sharesNames }: RowContext, id: string, isAbsent: boolean): string[] {
    const { t, formerId } = this;
    const { others } = this.list;
    // What was edited here is about to be written to the other nodes, so it contradicts none of them.
    const contradicting = sharesNames && this.editedParts.size === 0 && others.contradicting(id, unit, this.value());
    const notSharing = hasPart(this.value(), 'correction') && others.notSharing(id);
    return [
      contradicting && t('shared.differs', { node: contradicting }),
      notSharing && t('shared.uncorrected', { node: notSharing }),
      isAbsent && MADE_UP_IDS.includes(id) && t('replace.made-up'),
      formerId && t('replace.chosen', { id: formerId }),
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

  private calibrate(points: Calibration | undefined): void {
    const { calibration, ...cells } = this.value();
    if (JSON.stringify(points) === JSON.stringify(calibration)) return;
    this.editedParts.add('correction');
    this.fill({ ...cells, ...(points && { calibration: points }) });
    this.list.edited(this);
  }
}
