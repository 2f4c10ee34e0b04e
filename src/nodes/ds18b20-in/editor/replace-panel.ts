import { element, keyedList, setText, textButton } from '../../../editor/dom';
import type { Translate } from '../../../editor/red';
import type { SurveyedSensor } from '../../../onewire/survey';
import { readingText, type Panel } from './scene';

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
    show({ unit }) {
      const offered = spares().map((sensor) => ({ id: sensor.id, reading: readingText(sensor, unit, t) }));
      setText(note, t(offered.length > 0 ? 'replace.how' : 'replace.none'));
      showChoices(offered);
    },
  };
}
