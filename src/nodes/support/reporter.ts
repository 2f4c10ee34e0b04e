// Shows a node's status, and passes its errors to the log, to Catch nodes and to the sidebar.
import type { Node, NodeMessage, NodeStatus } from 'node-red';
import type { LiveProblem } from '../../api/problems';
import { systemClock } from '../../common/clock';
import { asProblem, Problem } from '../../common/problem';
import { formatAddress } from '../../lcd/address';
import { NoAnswerProblem } from '../../lcd/bus/diagnosis';
import { displays } from './displays';

export const MAX_STATUS = 19;

/** The part of Node-RED's runtime that hands an error to Catch nodes. */
interface NodeInFlow {
  _flow?: { handleError?: (node: Node, error: unknown, message: NodeMessage) => boolean };
}

// The problems that are in the log. A lasting fault is one Problem object, whichever nodes meet it and however often.
const reported = new WeakSet<Problem>();

/** An error that is over at once, such as a bad message, stays in the sidebar for this long. */
const PASSING_ERROR_MS = 60_000;

const reporters = new Set<Reporter>();

/** The other addresses at which a display that doesn't answer may be. Those of the flows' other displays are left out. */
function foundAddresses(problem: Problem): string[] | undefined {
  if (!(problem instanceof NoAnswerProblem)) return undefined;
  const taken = displays
    .all()
    .map(({ settings }) => settings)
    .filter(({ source, bus }) => source === 'hardware' && bus === problem.bus);
  const free = problem.foundAddresses.filter((found) => !taken.some(({ address }) => address === found));
  return free.length > 0 ? free.map(formatAddress) : undefined;
}

/** Each node's current error in full, for the sidebar. The debug tab cuts a long one. */
export function liveProblems(isConfigured: (id: string) => boolean): LiveProblem[] {
  return [...reporters].flatMap(({ node: { id, type, name = '' }, problem }) => {
    // A node in a subflow has its instance's id before its own.
    const shownAs = [id, ...[...id.matchAll(/-/g)].map(({ index }) => id.slice(0, index))].find(isConfigured) ?? id;
    if (!problem) return [];
    const { code, message, settings } = problem;
    const details = { foundAddresses: foundAddresses(problem), ...(settings.length > 0 && { settings }) };
    return { nodeId: id, shownAs, type, name, code, message, ...details };
  });
}

/** A node's status and errors. */
export class Reporter {
  private shown = '';
  private readonly warned = new Set<string>();

  private lasting: Problem | undefined;
  private passing: { problem: Problem; until: number } | undefined;

  constructor(readonly node: Node) {
    reporters.add(this);
    node.on('close', () => reporters.delete(this));
  }

  get problem(): Problem | undefined {
    return this.lasting ?? (this.passing && systemClock.now() < this.passing.until ? this.passing.problem : undefined);
  }

  status(fill: NodeStatus['fill'], text: string, shape: NodeStatus['shape'] = 'dot'): void {
    const characters = [...text];
    const short = characters.length > MAX_STATUS ? `${characters.slice(0, MAX_STATUS - 1).join('')}…` : text;
    const summary = `${fill} ${shape} ${short}`;
    if (summary !== this.shown) this.node.status({ fill, shape, text: short });
    this.shown = summary;
    if (this.passing?.problem === this.lasting) this.passing = undefined;
    this.lasting = undefined;
  }

  /** Shows a problem that lasts until the next status. Yellow is for one with which the node still does its main job. */
  statusOf(problem: Problem, fill: 'red' | 'yellow' = 'red'): void {
    this.status(fill, problem.status, 'ring');
    this.lasting = problem;
  }

  warnOnce(text: string): void {
    if (!this.warned.has(text)) this.node.warn(text);
    this.warned.add(text);
  }

  /** For an error that no input message can carry. Catch nodes hear only of errors that come with a message. */
  error(problem: Problem, message?: NodeMessage): void {
    const { passing } = this;
    this.finish(() => this.node.error(problem, message ?? {}), problem);
    // An error with a message is about one probe. That probe's card shows it, so it is not listed as a problem too.
    if (message) this.passing = passing;
  }

  /** Calls `done`. A problem always reaches Catch nodes, and the log only the first time. */
  finish(done: (error?: Error) => void, problem: Problem | undefined): void {
    const { node } = this;
    if (problem) this.passing = { problem, until: systemClock.now() + PASSING_ERROR_MS };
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

/**
 * Runs `start`. If that throws, the node stays red, says why once, and fails each message with the error, which is
 * returned.
 */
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
