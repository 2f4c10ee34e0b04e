// What the sidebar's cards have in common.
import { messageOf } from '../../common/problem';
import { element, setText, textButton, type View } from '../dom';
import { placeOf } from '../flows';
import { notify, type EditorNode, type Translate } from '../red';

export type Tone = 'good' | 'wary' | 'bad' | 'plain';

export function setBadge(badge: HTMLElement, text: string, tone: Tone): void {
  setText(badge, text);
  badge.className = `thermopanel-badge thermopanel-${tone}`;
}

export const line = (...parts: HTMLElement[]): HTMLElement => element('div', { class: 'thermopanel-line' }, ...parts);

export function forgetButton(t: Translate, forget: () => Promise<unknown>): HTMLElement {
  const button = textButton(t('list.forget'), () => void forget().catch((error) => notify(messageOf(error), 'error')));
  button.title = t('sidebar.forget');
  return button;
}

/** A node's label, which shows that node when it is pressed. `name` serves where the editor has no such node. */
export function nodeLink(id: string, t: Translate): View<{ name: string }> {
  const root = element('button', { type: 'button', class: 'thermopanel-link', title: t('sidebar.reveal') });
  // A node in a subflow has its instance's id before its own.
  const find = (): EditorNode | undefined => RED.nodes.node(id) ?? RED.nodes.node(id.split('-')[0] ?? '');
  root.addEventListener('click', () => RED.view.reveal(find()?.id ?? id));
  return {
    root,
    update({ name }) {
      const node = find();
      setText(root, node ? placeOf(node) : name || id);
    },
  };
}
