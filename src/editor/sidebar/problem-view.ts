import type { LiveProblem } from '../../api/problems';
import { element, keyedList, type View } from '../dom';
import { labelled } from '../labels';
import type { Translate } from '../red';
import { nodeLink } from './parts';

/** One error, and the nodes that have it: a display that is away is one fault, however many write to it. */
export interface SharedProblem {
  readonly message: string;
  readonly nodes: LiveProblem[];
}

export function sharedProblems(problems: readonly LiveProblem[]): SharedProblem[] {
  const byMessage = new Map<string, LiveProblem[]>();
  for (const problem of problems) {
    // An output node also reports its display's settings.
    const types = problem.type === 'lcd1602-out' ? [problem.type, 'lcd1602-display'] : [problem.type];
    const message = labelled(problem.message, ...types);
    byMessage.set(message, [...(byMessage.get(message) ?? []), problem]);
  }
  return [...byMessage].map(([message, nodes]) => ({ message, nodes }));
}

export function problemView({ message }: SharedProblem, t: Translate): View<SharedProblem> {
  const links = element('div');
  const showLinks = keyedList<LiveProblem>(
    links,
    ({ nodeId }) => nodeId,
    ({ shownAs }) => nodeLink(shownAs, t),
  );
  const text = element('p', { class: 'thermopanel-error' }, message);
  return {
    root: element('div', { class: 'thermopanel-card thermopanel-problem' }, links, text),
    update: ({ nodes }) => showLinks(nodes),
  };
}
