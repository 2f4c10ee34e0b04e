import { isBlank, isEnvReference } from '../../../common/fields';
import { setText } from '../../../editor/dom';
import { idsIn } from '../../../editor/flows';
import type { Translate, Values } from '../../../editor/red';
import { textOf, withEdits } from '../../../editor/rows';
import type { Calibration } from '../../../onewire/calibration';
import type { SurveyedSensor } from '../../../onewire/survey';
import { MADE_UP_IDS } from '../../../simulator/rehearsal';
import { calibrationPanel } from './calibration-panel';
import type { Lenders, Loan } from './lenders';
import { replacePanel } from './replace-panel';
import { calibrationIn, cellsOf, correctedText, loanText } from './row-cells';
import { rowElements, type RowElements } from './row-elements';
import { isFaulty, type Panel, type Scene } from './scene';

export interface RowOwner {
  readonly lenders: Lenders;
  edited(row: SensorRow): void;
  move(row: SensorRow, step: -1 | 1): void;
  remove(row: SensorRow): void;
  forget(row: SensorRow): void;
  sparesFor(row: SensorRow): SurveyedSensor[];
  replace(row: SensorRow, newId: string): void;
  refresh(): void;
}

/** One sensor in the dialog's list. One that was only found becomes listed as soon as it is edited. */
export class SensorRow {
  readonly parts: RowElements;
  /** The id that it had as the dialog opened, once another probe has taken its place. */
  formerId: string | undefined;
  private loan: Loan | undefined;
  private panel: Panel | undefined;

  constructor(
    private stored: Values,
    public isListed: boolean,
    private readonly t: Translate,
    private readonly owner: RowOwner,
  ) {
    const close = (): void => this.unfold(undefined);
    this.parts = rowElements(stored, t, {
      typed: () => owner.edited(this),
      up: () => owner.move(this, -1),
      down: () => owner.move(this, 1),
      add: () => {
        owner.edited(this);
        this.parts.inputs.name.focus();
      },
      remove: () => owner.remove(this),
      forget: () => owner.forget(this),
      calibrate: () =>
        this.unfold(calibrationPanel(calibrationIn(this.value()), t, (points) => this.calibrate(points), close)),
      replace: () =>
        this.unfold(
          replacePanel(
            () => owner.sparesFor(this),
            t,
            (id) => owner.replace(this, id),
            close,
          ),
        ),
    });
  }

  /** The kernel ids that the typed id can mean. */
  get ids(): readonly string[] {
    return idsIn(this.parts.inputs.id.value);
  }

  /** A row that was added and never filled in. */
  get isEmpty(): boolean {
    return Object.values(this.parts.inputs).every(({ value }) => isBlank(value));
  }

  value(): Values {
    return { ...cellsOf(this.loan), ...withEdits(this.stored, this.parts.inputs) };
  }

  /** A row of its own ends the borrowing, so it starts with what was borrowed. */
  list(): void {
    if (this.loan) this.fill(this.value());
    this.loan = undefined;
    this.isListed = true;
  }

  fill(cells: Values): void {
    this.stored = cells;
    for (const [key, input] of Object.entries(this.parts.inputs)) {
      if (input.value !== textOf(cells[key])) input.value = textOf(cells[key]);
    }
  }

  unfold(panel: Panel | undefined): void {
    this.panel?.root.remove();
    this.panel = panel;
    if (panel) this.parts.root.append(panel.root);
    this.owner.refresh();
    (panel?.root.querySelector('button') ?? this.parts.inputs.name).focus();
    this.parts.root.scrollIntoView({ block: 'nearest' });
  }

  show(scene: Scene): void {
    const { t, ids, parts, isListed } = this;
    const { found, unit, sharesNames } = scene;
    const sensor = found?.sensors.find(({ id }) => ids.includes(id));
    this.loan = sharesNames && !isListed ? this.owner.lenders.loanOf(ids[0] ?? '', unit) : undefined;
    const cells = this.value();
    const isAbsent = found !== undefined && !sensor && !this.isEmpty && !isEnvReference(cells.id);
    const isBroken = isAbsent || (sensor !== undefined && isFaulty(sensor));

    parts.root.setAttribute('aria-label', parts.inputs.id.value);
    for (const key of ['name', 'offset'] as const)
      parts.inputs[key].placeholder = textOf(cellsOf(this.loan)[key]) || t(`list.${key}-placeholder`);
    parts.root.classList.toggle('thermopanel-borrowed', !!this.loan?.row.name);
    setText(parts.reading, sensor ? correctedText(sensor, cells, unit, t) : isAbsent ? t('list.absent') : '');
    parts.reading.classList.toggle('thermopanel-bad', isBroken);
    setText(parts.details, sensor ? t('list.details', { model: sensor.model, bus: sensor.bus }) : '');
    setText(parts.note, this.notes(scene, sensor?.id ?? ids[0] ?? '', isAbsent).join(' '));
    setText(parts.calibrate, t(isBlank(cells.calibration) ? 'calibration.button' : 'calibration.done'));
    parts.add.hidden = isListed;
    parts.remove.hidden = !isListed;
    parts.calibrate.hidden = (!sensor || isBroken) && isBlank(cells.calibration);
    parts.replace.hidden =
      ids.length === 0 || (!isBroken && (isBlank(cells.name) || this.owner.sparesFor(this).length === 0));
    parts.forget.hidden = !found?.absent.some((id) => ids.includes(id));
    this.panel?.show(scene, sensor);
  }

  private notes({ unit, sharesNames }: Scene, id: string, isAbsent: boolean): string[] {
    const { t, loan, formerId } = this;
    const dissenter = sharesNames && this.owner.lenders.dissenter(id, unit, this.isListed ? this.value() : undefined);
    return [
      loan && loanText(loan, t),
      dissenter && t('shared.differs', { node: dissenter }),
      isAbsent && MADE_UP_IDS.includes(id) && t('replace.made-up'),
      formerId && t('replace.chosen', { id: formerId }),
    ].flatMap((note) => note || []);
  }

  private calibrate(points: Calibration | undefined): void {
    const { calibration, ...cells } = this.value();
    if (JSON.stringify(points) === JSON.stringify(calibration)) return;
    this.list();
    this.fill({ ...cells, ...(points && { calibration: points }) });
    this.owner.edited(this);
  }
}
