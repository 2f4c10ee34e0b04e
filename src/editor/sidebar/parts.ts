// The small parts that the sidebar's cards are made of.
import type { NamedNode } from '../../api/verdict';
import { element, keyedList, setText, textButton, type View } from '../dom';
import { placeOf } from '../flows';
import { labelsOf, notifyError, type EditorNode } from '../red';

/** The sidebar comes with the sensor node, and its texts are in that node's locale. */
export const t = labelsOf('ds18b20-in');

export type Tone = 'good' | 'wary' | 'bad' | 'plain';

export function setBadge(badge: HTMLElement, text: string, tone: Tone): void {
  setText(badge, text);
  badge.className = `thermopanel-badge thermopanel-${tone}`;
}

export const span = (name: string, text = ''): HTMLElement => element('span', { class: `thermopanel-${name}` }, text);

export const line = (...parts: HTMLElement[]): HTMLElement => element('div', { class: 'thermopanel-line' }, ...parts);

export const paragraph = (): HTMLElement => element('p', { class: 'thermopanel-text' });

export const card = (kind: string, ...parts: HTMLElement[]): HTMLElement =>
  element('div', { class: `thermopanel-card thermopanel-${kind}`, role: 'group' }, ...parts);

/** A button whose request may fail. */
export function requestButton(text: string, request: () => Promise<unknown>): HTMLElement {
  return textButton(text, () => void request().catch(notifyError));
}

export function forgetButton(forget: () => Promise<unknown>): HTMLElement {
  return Object.assign(requestButton(t('list.forget'), forget), { title: t('sidebar.forget') });
}

/** The time of day, with the date where that is not today's. Both are by the Pi's clock. */
export function timeText(time: number, now: number): string {
  const isToday = new Date(time).toDateString() === new Date(now).toDateString();
  const day = isToday ? {} : ({ day: 'numeric', month: 'short' } as const);
  return new Date(time).toLocaleString([], { ...day, hour: 'numeric', minute: '2-digit' });
}

/** A node's label, which shows that node when it is pressed. `name` serves where the editor has no such node. */
export function nodeLink(id: string): View<{ name: string }> {
  const root = element('button', { type: 'button', class: 'thermopanel-link', title: t('sidebar.reveal') });
  // A node in a subflow has its instance's id before its own.
  const find = (): EditorNode | undefined => RED.nodes.node(id) ?? RED.nodes.node(id.split('-')[0] ?? '');
  root.addEventListener('click', () => RED.view.reveal(find()?.id ?? id));
  return {
    root,
    update({ name }) {
      const node = find();
      setText(root, node ? placeOf(node) : name || t('sidebar.deleted-node'));
    },
  };
}

export interface Statement {
  readonly text: string;
  /** Whether it warns that an alarm may not reach a person. */
  readonly isWarning: boolean;
  /** The alert node that it is about. */
  readonly node?: NamedNode;
}

function statementView({ node }: Statement): View<Statement> {
  const text = element('span');
  const link = node && nodeLink(node.nodeId);
  const root = paragraph();
  root.append(text, ...(link ? [' ', link.root] : []));
  return {
    root,
    update(statement) {
      setText(text, statement.text);
      root.classList.toggle('thermopanel-wary', statement.isWarning);
      if (statement.node) link?.update(statement.node);
    },
  };
}

export function statementList(): View<Statement[]> {
  const root = element('div', { class: 'thermopanel-coverage' });
  const show = keyedList<Statement & { key: string }>(root, ({ key }) => key, statementView);
  return {
    root,
    update: (statements) => show(statements.map((each, index) => ({ ...each, key: `${index} ${each.node?.nodeId}` }))),
  };
}
