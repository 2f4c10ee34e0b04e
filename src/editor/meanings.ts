import type { Field } from '../common/fields';
import { element, textButton } from './dom';

/**
 * An element that asks which is meant while `input` holds a text that `field` can read in two ways, and is
 * empty otherwise. An answer is typed into the input.
 */
export function meaningQuestion(input: HTMLInputElement, field: Pick<Field<unknown>, 'meanings'>): HTMLElement {
  const root = element('div', { class: 'thermopanel-question', role: 'status' });
  const answer = (meaning: string): void => {
    input.value = meaning;
    input.focus();
    for (const name of ['input', 'change']) input.dispatchEvent(new Event(name, { bubbles: true }));
  };
  const ask = (): void => {
    const answers = field.meanings?.(input.value)?.map((meaning) => textButton(meaning, () => answer(meaning)));
    root.replaceChildren(...(answers ? [`Which do you mean by ${input.value.trim()}?`, ...answers] : []));
  };
  input.addEventListener('input', ask);
  ask();
  return root;
}
