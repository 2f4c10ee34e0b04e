// Asks what is meant where the text of an input can be read in two ways, such as "1,000".
import type { Meanings } from '../common/quantities';
import { element, enterText, textButton } from './dom';
import { sharedText } from './red';

/** Returns an element that offers both meanings while there are two, and is empty otherwise. */
export function questionAbout(
  input: HTMLInputElement,
  meaningsOf: (text: string) => Meanings | undefined,
): HTMLElement {
  const question = element('div', { class: 'thermopanel-question', role: 'status' });
  const answerButton = (meaning: string): HTMLElement =>
    textButton(meaning, () => {
      enterText(input, meaning);
      input.focus();
    });
  const ask = (): void => {
    const answers = meaningsOf(input.value)?.map(answerButton);
    question.replaceChildren(
      ...(answers ? [sharedText('which-is-meant', { text: input.value.trim() }), ...answers] : []),
    );
  };
  input.addEventListener('input', ask);
  ask();
  return question;
}
