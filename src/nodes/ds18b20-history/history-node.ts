import type { Node, NodeMessage } from 'node-red';
import { optional, trueOrFalse } from '../../common/fields';
import { asProblem, Problem } from '../../common/problem';
import { choose } from '../../history/choice';
import type { History, SourcedProbe } from '../../history/history';
import { overviewOf, raisedAlarms } from '../../history/overview';
import { asChart, asCsv } from '../../history/report';
import { sensorNames, span, type HistorySettings } from '../../history/settings';
import { registry } from '../support/registry';
import type { Reporter } from '../support/reporter';

const MAX_WAITING = 100;

const options = {
  sensors: optional('msg.sensors', sensorNames),
  span: optional('msg.span', span),
  reset: optional('msg.resetMinMax', trueOrFalse),
};

// Left on the answer, these would make the package's other nodes take it for something else.
const NOT_COPIED = ['sensor', 'readings', 'health', 'alert', 'alertId', 'resetMinMax'];

/** Answers each message with the history, one at a time and in order. */
export class HistoryNode {
  private waiting = 0;
  private turn = Promise.resolve();
  private isClosed = false;

  constructor(
    node: Node,
    private readonly settings: HistorySettings,
    private readonly history: History,
    private readonly reporter: Reporter,
  ) {
    const overrun = new Problem(
      'TOO_MANY_REQUESTS',
      'too many requests',
      `${MAX_WAITING} messages are waiting for the history. Ask less often: it gains a point every 5 minutes.`,
    );
    node.on('input', (message, send, done) => {
      if (this.waiting >= MAX_WAITING) return reporter.finish(done, overrun);
      this.waiting++;
      this.turn = this.turn.then(async () => {
        const problem = await this.answer(message, send).catch(asProblem);
        this.waiting--;
        if (problem) reporter.statusOf(problem);
        done(problem);
      });
    });
    node.on('close', (done: () => void) => {
      this.isClosed = true;
      void this.turn.then(done);
    });
  }

  private async answer(message: NodeMessage, send: (message: NodeMessage) => void): Promise<Problem | undefined> {
    if (this.isClosed) return undefined;
    const { history, settings } = this;
    const wanted = options.sensors.parse(message.sensors) ?? settings.sensors;
    const spanMs = (options.span.parse(message.span) ?? settings.span) * 1000;
    const isReset = options.reset.parse(message.resetMinMax);
    await history.loading;
    const { probes, problem } = choose(history.probes(), wanted);
    if (problem && probes.length === 0) return problem;
    if (isReset) for (const probe of probes) history.reset(probe);

    const content = await this.contentFor(probes, spanMs, wanted !== undefined);
    if (this.isClosed) return undefined;
    for (const key of NOT_COPIED) delete message[key];
    send(Object.assign(message, content));
    if (probes.length === 0) this.reporter.status('yellow', 'no sensor is read', 'ring');
    else this.reporter.status('green', `${probes.length} ${probes.length === 1 ? 'sensor' : 'sensors'}`);
    return problem;
  }

  private async contentFor(probes: readonly SourcedProbe[], spanMs: number, isNarrowed: boolean): Promise<NodeMessage> {
    const { history, settings } = this;
    if (settings.format === 'chart') return { payload: await asChart(history, probes, spanMs), action: 'replace' };
    if (settings.format === 'csv') return { payload: await asCsv(history, probes, spanMs) };
    const sensors = probes.map((probe) => overviewOf(probe, history, registry));
    return { payload: { sensors, alarms: raisedAlarms(registry, isNarrowed ? probes : undefined) } };
  }
}
