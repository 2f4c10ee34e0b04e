import { messageOf } from '../common/problem';
import { byId } from './dom';
import { labelled } from './labels';

/** Runs `action` when the button is pressed, and shows what it returns, or its error, in the element `<id>-result`. */
export function onPress(id: string, action: () => Promise<(Node | string)[]>): void {
  const [button, result] = [byId(id), byId(`${id}-result`)];
  const type = button.closest('[data-node-type]')?.getAttribute('data-node-type') ?? '';
  const show = (content: (Node | string)[], isError: boolean): void => {
    result.replaceChildren(...content);
    result.classList.toggle('thermopanel-error', isError);
    button.removeAttribute('aria-busy');
  };
  button.addEventListener('click', () => {
    // Not `disabled`, which would take the keyboard's focus away.
    if (button.hasAttribute('aria-busy')) return;
    button.setAttribute('aria-busy', 'true');
    action().then(
      (content) => show(content, false),
      (error) => show([labelled(messageOf(error), type)], true),
    );
  });
}
