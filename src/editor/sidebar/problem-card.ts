// A problem's card: the whole error, the nodes that have it, and a button where the error knows the cure.
import type { LiveProblem } from '../../api/problems';
import { isEnvReference } from '../../common/fields';
import { displayFields } from '../../lcd/settings';
import { element, keyedList, setText, textButton, type View } from '../dom';
import { editNode, isLocked } from '../flows';
import { labelled } from '../labels';
import { notify, type EditorNode, type HistoryEvent } from '../red';
import { parsedOrDefault } from '../rows';
import { card, line, nodeLink, paragraph, t } from './parts';

/** One error, and the nodes that have it: a display that is away is one fault, however many nodes write to it. */
export interface SharedProblem {
  readonly message: string;
  readonly nodes: LiveProblem[];
}

export function sharedProblems(problems: readonly LiveProblem[]): SharedProblem[] {
  const byMessage = new Map<string, LiveProblem[]>();
  for (const problem of problems) {
    // An output node also reports its display's settings.
    const types = problem.type === 'lcd1602-out' ? [problem.type, 'lcd1602-display'] : [problem.type];
    const message = labelled(problem, ...types);
    byMessage.set(message, [...(byMessage.get(message) ?? []), problem]);
  }
  return [...byMessage].map(([message, nodes]) => ({ message, nodes }));
}

/** The editor's nodes for these problems. In a subflow, a running node's id is its instance's id and then its own. */
const editorNodesOf = (problems: readonly LiveProblem[]): EditorNode[] => [
  ...new Set(
    problems.flatMap(({ nodeId }) => RED.nodes.node(nodeId) ?? RED.nodes.node(nodeId.split('-').at(-1) ?? '') ?? []),
  ),
];

const displayOf = ({ display }: EditorNode): EditorNode | undefined => RED.nodes.node(String(display));

/** An address from an environment variable is not the editor's to change. */
const canSetAddress = (outputs: readonly EditorNode[]): boolean =>
  outputs.length > 0 &&
  !outputs.some((node) => isEnvReference(node.display) || isEnvReference(displayOf(node)?.address));

/** Gives the displays of these output nodes an address, in one step that can be undone. Nodes with none get one. */
function setAddress(outputs: readonly EditorNode[], address: string): void {
  const displays = [...new Set(outputs.flatMap((node) => displayOf(node) ?? []))];
  const withoutDisplay = outputs.filter((node) => !displayOf(node));
  if ([...displays, ...withoutDisplay].some(isLocked)) return notify(t('sidebar.address-locked'), 'error');
  const dirty = RED.nodes.dirty();
  const events: HistoryEvent[] = displays.map((display) => editNode(display, { address }));
  if (withoutDisplay.length > 0) {
    const id = RED.nodes.id();
    RED.nodes.import([{ id, type: 'lcd1602-display', address }]);
    events.push({ t: 'add', nodes: [id], dirty });
    for (const node of withoutDisplay) {
      events.push(editNode(node, { display: id }));
      RED.nodes.updateConfigNodeUsers(node);
    }
  }
  RED.history.push({ t: 'multi', events, dirty });
  RED.nodes.dirty(true);
  RED.view.redraw();
}

export function problemCard({ message }: SharedProblem): View<SharedProblem> {
  let outputs: EditorNode[] = [];
  const [links, choices] = [line(), line()];
  const showLinks = keyedList<LiveProblem>(
    links,
    ({ nodeId }) => nodeId,
    ({ shownAs }) => nodeLink(shownAs),
  );
  const showChoices = keyedList<string>(choices, String, (address) => {
    const button = textButton(t('sidebar.use-address', { address }), () => setAddress(outputs, address));
    const done = paragraph();
    const chooseSize = textButton(t('sidebar.open-display'), () => {
      const display = outputs[0] && displayOf(outputs[0]);
      if (display) RED.editor.editConfig('', display.type, display.id);
    });
    return {
      root: element('div', {}, button, done, chooseSize),
      update() {
        button.hidden = outputs.every((node) => displayOf(node)?.address === address);
        chooseSize.hidden = !button.hidden;
        // A display can't be asked for its size, and one at another address is often a larger one.
        const size = parsedOrDefault(displayFields.size, outputs[0] && displayOf(outputs[0])?.size);
        const advice = `${t('sidebar.address-set', { address })} ${t('sidebar.check-size', { size })}`;
        setText(done, button.hidden ? advice : '');
      },
    };
  });
  const text = paragraph();
  setText(text, message);
  return {
    root: card('problem', links, choices, text),
    update({ nodes }) {
      outputs = editorNodesOf(nodes.filter(({ foundAddresses }) => foundAddresses));
      showLinks(nodes.filter(({ nodeId }) => nodeId !== ''));
      showChoices(
        canSetAddress(outputs) ? [...new Set(nodes.flatMap(({ foundAddresses = [] }) => foundAddresses))] : [],
      );
    },
  };
}
