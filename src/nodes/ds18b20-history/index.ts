// The ds18b20-history node, which answers each message with the history, and the routes of the sidebar's charts.
import type { NodeAPI, NodeMessage } from 'node-red';
import type { CsvFile, Curve, LiveHistory } from '../../api/history';
import { systemClock } from '../../common/clock';
import { field, oneOf, optional, parseAs, parseFields, text, trueOrFalse, warningsAbout } from '../../common/fields';
import { asProblem, Problem } from '../../common/problem';
import { dayAt, dayText } from '../../history/calendar';
import { csvFileName } from '../../history/csv';
import { isBeyondWeek, type History } from '../../history/history';
import type { SourcedProbe } from '../../history/probe';
import { asChart, asCsv, chooseProbes, overviewOf } from '../../history/report';
import { historyFields, sensorNames, span, type HistorySettings } from '../../history/settings';
import { historyOf } from '../support/history';
import { registerNodeType, type NodeContext } from '../support/node-type';
import { registry } from '../support/registry';
import type { Reporter } from '../support/reporter';
import { notDeployed, routesFor } from '../support/routes';
import { overview } from './overview';

const TYPE = 'ds18b20-history';
const MAX_WAITING = 100;

const options = {
  sensors: optional('msg.sensors', sensorNames),
  span: optional('msg.span', span),
  reset: optional('msg.resetMinMax', trueOrFalse),
};

/** Left on the answer, these would make the package's other nodes take it for a reading or an alert. */
const NOT_COPIED = ['sensor', 'readings', 'health', 'alert', 'alertId', 'resetMinMax'];

/** Answers one message at a time, in order. */
class HistoryNode {
  private readonly RED: NodeAPI;
  private readonly settings: HistorySettings;
  private readonly history: History;
  private readonly reporter: Reporter;
  private waiting = 0;
  private lastAnswer = Promise.resolve();
  private isClosed = false;

  constructor({ RED, node, config, reporter }: NodeContext) {
    this.RED = RED;
    this.settings = parseFields(historyFields, config);
    this.history = historyOf(RED);
    this.reporter = reporter;
    const overrun = new Problem(
      'TOO_MANY_REQUESTS',
      'too many requests',
      `${MAX_WAITING} messages are waiting for the history. Ask less often: it gains a point every 5 minutes.`,
    );
    node.on('input', (message, send, done) => {
      if (this.waiting >= MAX_WAITING) return reporter.finish(done, overrun);
      this.waiting++;
      this.lastAnswer = this.lastAnswer.then(async () => {
        const problem = await this.answer(message, send).catch(asProblem);
        this.waiting--;
        if (problem) reporter.statusOf(problem);
        done(problem);
      });
    });
    node.on('close', (done: () => void) => {
      this.isClosed = true;
      void this.lastAnswer.then(done);
    });
  }

  private async answer(message: NodeMessage, send: (message: NodeMessage) => void): Promise<Problem | undefined> {
    if (this.isClosed) return undefined;
    const { history, settings } = this;
    const wanted = options.sensors.parse(message.sensors) ?? settings.sensors;
    const spanMs = (options.span.parse(message.span) ?? settings.span) * 1000;
    const isReset = options.reset.parse(message.resetMinMax);
    await history.loading;
    const { probes, problem } = chooseProbes(history.probes(), wanted, history.names);
    if (problem && probes.length === 0) return problem;
    if (isReset) for (const probe of probes) history.reset(probe);
    // The status comes first, as the overview would count an earlier message's error among its problems.
    if (problem) this.reporter.statusOf(problem);
    else if (probes.length === 0) this.reporter.status('yellow', 'no sensor is read', 'ring');
    else this.reporter.status('green', `${probes.length} ${probes.length === 1 ? 'sensor' : 'sensors'}`);

    const content = await this.contentFor(probes, spanMs, wanted !== undefined);
    if (this.isClosed) return undefined;
    for (const key of NOT_COPIED) delete message[key];
    send(Object.assign(message, content));
    return problem;
  }

  private async contentFor(probes: readonly SourcedProbe[], spanMs: number, isNarrowed: boolean): Promise<NodeMessage> {
    const { history } = this;
    const { format, decimalMark: mark } = this.settings;
    if (format === 'chart') return { payload: await asChart(history, probes, spanMs), action: 'replace' };
    if (format === 'overview') return { payload: await overview(this.RED, history, probes, isNarrowed) };
    return { payload: await asCsv(history, { format, probes, isOfAll: !isNarrowed, spanMs, mark }) };
  }
}

function addRoutes(RED: NodeAPI): void {
  const routes = routesFor(RED, TYPE);

  function probeIn(input: Record<string, unknown>): SourcedProbe {
    const [nodeId, id] = [parseAs('nodeId', text, input.nodeId), parseAs('id', text, input.id)];
    const simulated = field('simulated', trueOrFalse, false).parse(input.simulated);
    const probe = historyOf(RED)
      .probes()
      .find((each) => each.nodeId === nodeId && each.id === id && each.simulated === simulated);
    if (!probe) throw notDeployed();
    return probe;
  }

  routes.get('live/history', (): LiveHistory[] => {
    const history = historyOf(RED);
    return history.probes().map((probe) => overviewOf(probe, history, registry));
  });

  routes.get('history', async ({ query }): Promise<Curve> => {
    const [history, probe, spanMs] = [historyOf(RED), probeIn(query), historyFields.span.parse(query.span) * 1000];
    await history.loading;
    const to = systemClock.date();
    const points = history.curve(probe, spanMs);
    const dates = isBeyondWeek(spanMs) ? points.map(([time]) => dayText(dayAt(time))) : undefined;
    return { from: to - spanMs, to, points, dates, thermostat: history.thermostat(probe, spanMs) };
  });

  routes.get('history/file', async ({ query }): Promise<CsvFile> => {
    const history = historyOf(RED);
    const format = parseAs('format', oneOf(['days', 'excursions']), query.format);
    const spanMs = historyFields.span.parse(query.span) * 1000;
    const mark = historyFields.decimalMark.parse(query.decimalMark);
    const probe = query.id === undefined ? undefined : probeIn(query);
    await history.loading;
    const probes = probe ? [probe] : chooseProbes(history.probes(), undefined).probes;
    return {
      name: csvFileName(probe?.name ?? 'All probes', format, systemClock.date()),
      text: await asCsv(history, { format, probes, isOfAll: !probe, spanMs, mark }),
    };
  });

  routes.post('history/reset', async ({ body }) => {
    const history = historyOf(RED);
    history.reset(probeIn(body));
    await history.store();
  });
}

export function register(RED: NodeAPI): void {
  registerNodeType(RED, {
    type: TYPE,
    start: (context) => new HistoryNode(context),
    warnings: (config) => warningsAbout(historyFields, config),
  });
  addRoutes(RED);
}
