// Inputs that take a time. They show its unit, and ask what is meant where a text can be read in two ways.
import { toNumber } from '../common/numbers';
import { meaningsOfTime } from '../common/quantities';
import { element, textButton } from './dom';
import { sharedText } from './red';

/** These are stored in flows and read by `toSeconds`, so they are the same in every language. */
const UNITS = [
  [86400, 'days'],
  [3600, 'h'],
  [60, 'min'],
] as const;

/** In the largest unit that gives a whole number: 1800 is "30 min", and 86400 "24 h". */
export function spellSeconds(seconds: number): string {
  if (seconds === 0) return '0';
  const [size, unit] = UNITS.find(([size]) => seconds % size === 0 && !(size === 86400 && seconds === size)) ?? [
    1,
    's',
  ];
  return `${seconds / size} ${unit}`;
}

/** A bare number of seconds gets its unit. Anything else, and a number that has two meanings, stays as it is. */
export function withTimeUnit(raw: unknown): unknown {
  const seconds = toNumber(raw);
  const isPlain = seconds !== undefined && seconds >= 0 && !meaningsOfTime(raw) && !meaningsOfTime(`${seconds}`);
  return isPlain ? spellSeconds(seconds) : raw;
}

/**
 * Makes `input` add the unit to a bare number when it loses the focus, so that "10" is not mistaken for minutes.
 * Returns an element that asks which is meant while the text has two meanings, such as "3,600", and is empty otherwise.
 */
export function enhanceTimeInput(input: HTMLInputElement): HTMLElement {
  const question = element('div', { class: 'thermopanel-question', role: 'status' });
  const enter = (text: string): void => {
    if (text === input.value) return;
    input.value = text;
    for (const name of ['input', 'change']) input.dispatchEvent(new Event(name, { bubbles: true }));
  };
  const answerButton = (meaning: string): HTMLElement =>
    textButton(meaning, () => {
      enter(meaning);
      input.focus();
    });
  const ask = (): void => {
    const answers = meaningsOfTime(input.value)?.map(answerButton);
    question.replaceChildren(
      ...(answers ? [sharedText('which-is-meant', { text: input.value.trim() }), ...answers] : []),
    );
  };
  input.addEventListener('input', ask);
  input.addEventListener('change', () => enter(String(withTimeUnit(input.value))));
  ask();
  return question;
}
