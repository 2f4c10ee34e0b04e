// The two panels that fold out of a probe's row: one to calibrate it, and one to choose its replacement.
import type { Unit } from '../../../common/messages';
import { round } from '../../../common/numbers';
import { toDegrees } from '../../../common/quantities';
import { convert, inUnit } from '../../../common/units';
import { element, keyedList, setText, textButton } from '../../../editor/dom';
import type { Translate } from '../../../editor/red';
import { temperatureText } from '../../../editor/temperature';
import { calibrationFlaw, readCalibration, type Calibration } from '../../../onewire/calibration';
import type { SurveyedSensor } from '../../../onewire/survey';

export interface Panel {
  readonly root: HTMLElement;
  /** `sensor` is the row's probe, where it is found. */
  show(unit: Unit, sensor: SurveyedSensor | undefined): void;
}

export function readingText({ celsius, state }: SurveyedSensor, unit: Unit, t: Translate, offset = 0): string {
  return celsius === null
    ? t(`state.${state ?? 'waiting'}`)
    : temperatureText(convert(celsius, unit, offset).value, unit);
}

const ICE_AND_BOILING = [0, 100];

function celsiusIn({ value }: HTMLInputElement): number | undefined {
  const typed = toDegrees(value);
  return typed && round(inUnit(typed.amount, typed.unit, 'C'), 4);
}

/** Valid points go to `take` as they are typed, so that Done loses none. While they are invalid, it gets `before`. */
export function calibrationPanel(
  before: Calibration | undefined,
  t: Translate,
  take: (points: Calibration | undefined) => void,
  remove: () => void,
  close: () => void,
): Panel {
  const live = element('b');
  const verdict = element('div', { role: 'status', class: 'thermopanel-note' });
  let celsius: number | null = null;

  const points = ICE_AND_BOILING.map((usual, index) => {
    const point = t('calibration.point', { number: index + 1 });
    const input = (key: string, value: number | string): HTMLInputElement =>
      element('input', { type: 'text', 'aria-label': `${point}: ${t(`calibration.${key}`)}`, value: `${value}` });
    const [measured, actual] = [
      input('measured', before?.[index]?.[0] ?? ''),
      input('actual', before?.[index]?.[1] ?? usual),
    ];
    const use = textButton(t('calibration.use'), () => {
      measured.value = `${celsius ?? measured.value}`;
      checkPoints();
    });
    return { inputs: [measured, actual], use, cells: [element('span', {}, point), actual, measured, use] };
  });

  function checkPoints(): void {
    const inputs = points.flatMap((point) => point.inputs);
    const typed = readCalibration(points.map((point) => point.inputs.map(celsiusIn)));
    const isUnfinished = inputs.some(({ value }) => value.trim() === '');
    const flaw = typed ? calibrationFlaw(typed) : isUnfinished ? undefined : t('calibration.no-number');
    take(typed && !flaw ? typed : before);
    verdict.className = flaw ? 'thermopanel-error' : 'thermopanel-note';
    setText(
      verdict,
      flaw ? `${flaw} ${t('calibration.refused')}` : t(typed ? 'calibration.taken' : 'calibration.unfinished'),
    );
  }

  const headings = ['', t('calibration.actual'), t('calibration.measured'), ''].map((text) =>
    element('span', {}, text),
  );
  const root = element(
    'div',
    { class: 'thermopanel-panel' },
    element('div', { class: 'thermopanel-note' }, t('calibration.how')),
    element('div', {}, `${t('calibration.live')} `, live),
    element('div', { class: 'thermopanel-points' }, ...headings, ...points.flatMap(({ cells }) => cells)),
    verdict,
    element(
      'div',
      { class: 'thermopanel-panel-foot' },
      textButton(t('calibration.remove'), remove),
      textButton(t('list.close'), close),
    ),
  );
  root.addEventListener('input', checkPoints);

  return {
    root,
    show(_unit, sensor) {
      celsius = sensor?.celsius ?? null;
      setText(live, sensor ? readingText(sensor, 'C', t) : t('list.absent'));
      for (const { use } of points) use.disabled = celsius === null;
    },
  };
}

/** Offers the probes that can take a row's place, with live values to tell them apart. */
export function replacePanel(
  spares: () => SurveyedSensor[],
  t: Translate,
  choose: (id: string) => void,
  close: () => void,
): Panel {
  const [note, choices] = [
    element('div', { class: 'thermopanel-note' }),
    element('div', { class: 'thermopanel-choices' }),
  ];
  const showChoices = keyedList<{ id: string; reading: string }>(
    choices,
    ({ id }) => id,
    ({ id }) => {
      const root = textButton('', () => choose(id));
      root.classList.remove('red-ui-button-small');
      return { root, update: ({ reading }) => setText(root, t('replace.choice', { id, reading })) };
    },
  );
  const foot = element('div', { class: 'thermopanel-panel-foot' }, textButton(t('list.close'), close));
  return {
    root: element('div', { class: 'thermopanel-panel' }, note, choices, foot),
    show(unit) {
      const offered = spares().map((sensor) => ({ id: sensor.id, reading: readingText(sensor, unit, t) }));
      setText(note, t(offered.length > 0 ? 'replace.how' : 'replace.none'));
      showChoices(offered);
    },
  };
}
