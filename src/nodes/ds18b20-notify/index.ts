// The ds18b20-notify node: joins a notifier to Node-RED's messages, status, deploys and admin routes.
import type { NodeAPI, NodeMessage } from 'node-red';
import type { LiveNotifier, NotifierTest, StoredTopic } from '../../api/notifiers';
import { systemClock, timerFailures } from '../../common/clock';
import { fieldProblem, isEnvReference, text, warningsAbout } from '../../common/fields';
import { asProblem, Problem } from '../../common/problem';
import type { Allowances } from '../../notify/allowance';
import { URGENT } from '../../notify/channel';
import type { Installation } from '../../notify/down-report-state';
import { farewellAfterDeploy } from '../../notify/farewell';
import { Notifier } from '../../notify/notifier';
import { NtfyClient } from '../../notify/ntfy';
import { COMPLETE_ADVICE, type Wiring } from '../../notify/output-channel';
import type { NotifierSettings } from '../../notify/recipient';
import {
  allowanceWarning,
  exposedTopicWarning,
  notifyFields,
  parseDestination,
  serverOf,
  type RawDestination,
} from '../../notify/settings';
import { notifierFormat, type StoredNotifier } from '../../notify/stored';
import { alertNodesWiredTo } from '../../notify/wired-alert-nodes';
import { registerNodeType, type NodeContext, type RunningNodes } from '../support/node-type';
import { afterNextDeploy, configOf, configuredNodes, registry, subscribe } from '../support/registry';
import { routesFor } from '../support/routes';
import { storageProblem } from '../support/storage';
import { installationOf } from './ntfy-installation';
import { sayFarewellByOutput } from './output-farewell';
import { wiringOf } from './wiring';

const TYPE = 'ds18b20-notify';
/** What the editor shows in place of a stored password. */
const UNCHANGED_PASSWORD = '__PWRD__';

const ONE_WAY = new Problem(
  'NOTIFY_ONE_WAY',
  'no Complete node',
  `Nothing tells this phone node whether a notification was delivered, so each is sent once, and one that fails is lost. ${COMPLETE_ADVICE}`,
);

const allowances: Allowances = new Map();

class NotifyNode {
  /** Resolves once the stored state is loaded. Messages wait for that, or alerts already sent would be sent again. */
  readonly notifier: Promise<Notifier>;
  readonly settings: NotifierSettings;
  private readonly name: string;
  /** The failure that was last logged. A week without a network is one line in the log. */
  private logged: Problem | undefined;
  /** Found when it is first needed after a deploy. */
  private wiring: Wiring | undefined;

  constructor(
    private readonly context: NodeContext<StoredNotifier>,
    installation: Installation,
    private readonly running: ReadonlyMap<string, NotifyNode>,
  ) {
    const { RED, node, config, reporter } = context;
    const { credentials } = node as { credentials?: RawDestination };
    this.settings = { ...credentials, via: config.via, server: config.server, downAfter: config.downAfter };
    this.name = text.read(config.name) ?? '';
    let loadedNotifier: Notifier | undefined;
    const stateFile = context.openStateFile();
    this.notifier = stateFile.load().then((loaded) => {
      const notifier: Notifier = new Notifier(this.settings, loaded, stateFile, {
        nodeId: node.id,
        name: this.name,
        registry,
        clock: systemClock,
        allowances,
        installation,
        isInFlows: (id) => this.isInFlows(id),
        storageProblem: () => storageProblem(RED),
        output: {
          wiring: () => (this.wiring ??= wiringOf(RED, node.id)),
          send: (message) => node.send({ ...message }),
        },
        changed: () => this.showStatus(notifier),
        warning: (warning) => reporter.warnOnce(warning),
      });
      return (loadedNotifier = notifier);
    });
    const withNotifier = (use: (notifier: Notifier) => unknown): void =>
      void this.notifier.then(use).catch((error) => timerFailures.report(error));

    node.on('input', (message, _send, done) => withNotifier((notifier) => this.take(notifier, message, done)));
    subscribe(node, {
      deploying: () => {
        if (loadedNotifier?.output) sayFarewellByOutput(RED, node, loadedNotifier);
      },
      deployed: () => {
        this.wiring = undefined;
        withNotifier((notifier) => notifier.deployed());
      },
      reconcile: () => withNotifier((notifier) => notifier.reconcile()),
    });
    // Catch and Status nodes are not listening until every node of the flow has been made.
    const announcement = setImmediate(() => withNotifier((notifier) => this.announce(notifier)));
    node.on('close', (done: () => void) => {
      clearImmediate(announcement);
      const closing = this.notifier.then((notifier) => notifier.close()).then(done, done);
      afterNextDeploy(() => withNotifier((notifier) => closing.then(() => this.afterClosingDeploy(notifier))));
    });
  }

  async live(): Promise<LiveNotifier> {
    const { id } = this.context.node;
    const { ntfy, output, isOff, deliveryProblem, waiting, test } = await this.notifier;
    return {
      nodeId: id,
      name: this.name,
      hasTopic: !isOff,
      isDelivering: (ntfy?.hasAnswered ?? output?.isReady ?? false) && deliveryProblem === undefined,
      waiting,
      test,
      alertNodes: [...alertNodesWiredTo(id, registry)].map(([nodeId, { isDirect }]) => ({ nodeId, isDirect })),
    };
  }

  private announce(notifier: Notifier): void {
    const { node, config, reporter } = this.context;
    this.showStatus(notifier);
    if (notifier.settingProblem) return reporter.error(notifier.settingProblem);
    const { recipient } = notifier;
    if (recipient.kind !== 'ntfy') return;
    const warnings = [allowanceWarning(recipient.downAfterS), exposedTopicWarning(this.settings)];
    for (const warning of [...warnings, ...warningsAbout(notifyFields, config)]) if (warning) node.warn(warning);
  }

  private take(notifier: Notifier, message: NodeMessage, done: (error?: Error) => void): void {
    const { reporter } = this.context;
    try {
      notifier.take({ ...message });
      if (notifier.isOff) reporter.warnOnce('Nothing is sent to a phone yet. Open this node, and make up a topic.');
      reporter.finish(done, notifier.ntfy ? undefined : notifier.settingProblem);
    } catch (error) {
      reporter.finish(done, asProblem(error));
    }
  }

  private showStatus(notifier: Notifier): void {
    const { reporter } = this.context;
    const { deliveryProblem, settingProblem, sentAt, ntfy, output, waiting } = notifier;
    // Like a missing topic, an output that is not wired yet is no error until something waits for it.
    if (output?.problem && waiting === 0) return reporter.statusOf(output.problem, 'yellow');
    if (output?.wiring === 'one-way') reporter.warnOnce(ONE_WAY.message);
    const problem = this.logChange(deliveryProblem) ?? settingProblem;
    const obstacle = output?.wiring === 'one-way' ? ONE_WAY : ntfy?.downReport.obstacle;
    if (problem) reporter.statusOf(problem);
    else if (notifier.isOff) reporter.status('yellow', 'no topic yet', 'ring');
    else if (obstacle) reporter.statusOf(obstacle, 'yellow');
    else if (sentAt === undefined) reporter.status('green', 'ready', 'ring');
    else reporter.status('green', `sent ${new Date(sentAt).toTimeString().slice(0, 5)}`);
  }

  /** Logs a failure when it begins, changes its kind or ends. Returns it as the status shows it. */
  private logChange(failure: Problem | undefined): Problem | undefined {
    const { node } = this.context;
    const problem =
      failure &&
      new Problem(
        failure.code,
        failure.status,
        `Delivery to the phone is failing. ${failure.message} The node keeps trying.`,
      );
    // Not through the reporter, which would keep it in the sidebar for a minute after delivery works again.
    if (problem && problem.status !== this.logged?.status) node.error(problem, {});
    if (!problem && this.logged) node.log('Delivery is no longer failing.');
    return (this.logged = problem);
  }

  private isInFlows(nodeId: string): boolean {
    return configOf(nodeId, configuredNodes(this.context.RED)) !== undefined;
  }

  private async afterClosingDeploy(notifier: Notifier): Promise<void> {
    const { id } = this.context.node;
    const aftermath = {
      isInFlows: () => this.isInFlows(id),
      successor: async () => this.running.get(registry.presentId(id))?.notifier,
      all: () => Promise.all([...this.running.values()].map((node) => node.notifier)),
    };
    const callOffDownReport = async (): Promise<void> => {
      const isCalledOff = await notifier.callOffDownReport(aftermath.successor);
      // A disabled node keeps its file, and must not say "back online" when it is enabled.
      if (isCalledOff && !(await aftermath.successor()) && aftermath.isInFlows()) await notifier.save();
    };
    await Promise.all([callOffDownReport(), farewellAfterDeploy(notifier, aftermath, systemClock)]);
  }
}

/** The saved settings of a notify node, running or not. Empty for another type, whose secrets must not be sent. */
function storedDestination(RED: NodeAPI, id: string): RawDestination {
  const config: { type?: string; server?: unknown } | undefined = configuredNodes(RED).get(id);
  return config?.type === TYPE ? { ...RED.nodes.getCredentials(id), server: config.server } : {};
}

/** Sends a test with the dialog's values. For what the editor can't know, the deployed node's value is used. */
async function sendTest(typed: RawDestination, deployed: RawDestination): Promise<NotifierTest> {
  const valueOf = (key: keyof RawDestination): unknown =>
    typed[key] === UNCHANGED_PASSWORD || isEnvReference(typed[key]) ? (deployed[key] ?? typed[key]) : typed[key];
  const token = valueOf('token') === UNCHANGED_PASSWORD ? '' : valueOf('token');
  const destination = parseDestination({ server: valueOf('server'), topic: valueOf('topic'), token });
  if (!destination) throw fieldProblem('topic', 'is blank. Make one up, and subscribe to it in the ntfy app.');
  if (destination.token && token !== typed.token && destination.server !== serverOf(deployed))
    throw fieldProblem('token', 'was stored for another server. Enter it again to send it to this one.');
  const client = new NtfyClient(destination, systemClock);
  const message = 'TEST: alarms reach this phone. Nothing is wrong';
  await client.publish({ title: 'TEST', message, priority: URGENT, tags: ['test_tube'] });
  return { host: client.host };
}

export function register(RED: NodeAPI): void {
  let installation: Installation | undefined;
  const running: RunningNodes<NotifyNode> = registerNodeType(RED, {
    type: TYPE,
    state: notifierFormat,
    // Node-RED would hand a credential of the type `text` to a user who may only read.
    options: { credentials: { topic: { type: 'password' }, token: { type: 'password' } } },
    start: (context) => new NotifyNode(context, (installation ??= installationOf(RED)), running),
  });
  const routes = routesFor(RED, TYPE);
  routes.get('live/notifiers', () => Promise.all([...running.values()].map((node) => node.live())));
  // A POST, so that it needs the permission to write.
  routes.post('notify-nodes/:id/topic', ({ params: { id = '' } }): StoredTopic => ({
    topic: text.read(storedDestination(RED, id).topic) ?? '',
  }));
  routes.post('notify-nodes/:id/test', async ({ params: { id = '' }, body }) => {
    const result = await sendTest(body, running.get(id)?.settings ?? storedDestination(RED, id));
    // All of them, as a node in a subflow runs under other ids, and a daily limit is shared.
    for (const node of running.values()) (await node.notifier).retryNow();
    return result;
  });
}
