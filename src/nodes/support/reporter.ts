import type { Node, NodeMessage, NodeStatus } from 'node-red';
import { asProblem, Problem } from '../../common/problem';

export const LONGEST_STATUS = 19;

/** The part of Node-RED's runtime that hands an error to Catch nodes. */
interface NodeInFlow {
  _flow?: { handleError?: (node: Node, error: unknown, message: NodeMessage) => boolean };
}

// A lasting fault is one Problem object, whichever nodes meet it and however often.
const reported = new WeakSet<Problem>();

/** A node's status and errors. */
export class Reporter {
  private shown = '';
  private readonly warned = new Set<string>();

  constructor(private readonly node: Node) {}

  status(fill: NodeStatus['fill'], text: string, shape: NodeStatus['shape'] = 'dot'): void {
    const characters = [...text];
    const short = characters.length > LONGEST_STATUS ? `${characters.slice(0, LONGEST_STATUS - 1).join('')}…` : text;
    const summary = `${fill} ${shape} ${short}`;
    if (summary !== this.shown) this.node.status({ fill, shape, text: short });
    this.shown = summary;
  }

  statusOf(problem: Problem): void {
    this.status('red', problem.status, 'ring');
  }

  warnOnce(text: string): void {
    if (!this.warned.has(text)) this.node.warn(text);
    this.warned.add(text);
  }

  /** For an error that no input message can carry. Catch nodes hear only of errors that come with a message. */
  error(problem: Problem, message: NodeMessage = {}): void {
    this.finish(() => this.node.error(problem, message), problem);
  }

  /** Calls `done`. A problem always reaches Catch nodes, and the log only the first time. */
  finish(done: (error?: Error) => void, problem: Problem | undefined): void {
    const { node } = this;
    const flow = (node as NodeInFlow)._flow;
    if (!problem || !reported.has(problem) || !flow?.handleError) {
      if (problem) reported.add(problem);
      return done(problem);
    }
    // done(error) calls node.error, which logs every time, and Node-RED has no public way to reach Catch nodes
    // alone. A display that is unplugged for a week would fill the SD card.
    node.error = (error: unknown, message: NodeMessage = {}): void => void flow.handleError?.(node, error, message);
    try {
      done(problem);
    } finally {
      Reflect.deleteProperty(node, 'error');
    }
  }

  /** Logs the end of a lasting fault, once among all the nodes that met it. */
  ended(problem: Problem, text: string): void {
    if (reported.delete(problem)) this.node.log(text);
  }
}

/** Runs `start`. If that throws, the node stays red, says why once, and fails each message with the error, which is returned. */
export function startOrExplain(node: Node, start: (reporter: Reporter) => void): Problem | undefined {
  const reporter = new Reporter(node);
  try {
    start(reporter);
    return undefined;
  } catch (error) {
    const problem = asProblem(error);
    // Catch and Status nodes are not listening until every node of the flow has been made.
    const announcement = setImmediate(() => {
      reporter.statusOf(problem);
      reporter.error(problem);
    });
    node.on('input', (_message, _send, done) => reporter.finish(done, problem));
    node.on('close', () => clearImmediate(announcement));
    return problem;
  }
}
