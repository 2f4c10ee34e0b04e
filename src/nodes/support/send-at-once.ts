// Delivers a last message before a stop. `node.send` delivers in a later turn of the event loop, and by then the stop
// has closed the receivers.
import type { Node, NodeAPI, NodeMessage } from 'node-red';

const HOOK = 'preDeliver.thermopanelSendAtOnce';

/** The properties of a running Switch or Change node that say where its values come from. */
interface RuleNode {
  readonly propertyType?: string;
  readonly rules?: readonly Partial<Record<'pt' | 'vt' | 'v2t' | 'tot' | 'fromt', string>>[];
}

/** A JSONata expression answers in a later turn, and so may a context store. */
const ANSWERS_LATER = ['jsonata', 'flow', 'global'];

/** Whether the node sends a message on before its `receive` returns. */
export function passesOnAtOnce(node: Node): boolean {
  if (/^(junction|link in|link out|subflow:.*|rbe)$/.test(node.type)) return true;
  if (node.type !== 'switch' && node.type !== 'change') return false;
  const { propertyType, rules = [] } = node as RuleNode;
  const types = [propertyType, ...rules.flatMap(({ pt, vt, v2t, tot, fromt }) => [pt, vt, v2t, tot, fromt])];
  return !types.some((type) => type && ANSWERS_LATER.includes(type));
}

/** Takes the message to the nodes `ids`, and on through every node that `passesOnAtOnce`, before it returns. */
export function sendAtOnce(RED: NodeAPI, ids: readonly string[], message: NodeMessage): void {
  const _msgid = RED.util.generateId();
  /** The nodes that the message is passing through. Wires that form a loop would otherwise overflow the stack. */
  const passing = new Set<string>();
  const deliver = (id: string, copy: NodeMessage): void => {
    passing.add(id);
    RED.nodes.getNode(id)?.receive(copy);
    passing.delete(id);
  };
  // Node-RED's test helper has no hooks.
  const hooks = RED.hooks as NodeAPI['hooks'] | undefined;
  // A hook sees every message in the process, so it exists only for this instant, and leaves the others alone.
  hooks?.add(HOOK, (event: unknown): false | undefined => {
    const { msg, destination } = event as { msg: NodeMessage; destination: { id: string } };
    if (msg._msgid !== _msgid || passing.has(destination.id)) return undefined;
    deliver(destination.id, msg);
    return false;
  });
  try {
    for (const id of ids) deliver(id, { ...structuredClone(message), _msgid });
  } finally {
    hooks?.remove(HOOK);
  }
}
