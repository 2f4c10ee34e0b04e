// The ds18b20-thermostat node: messages in, status out, and the routes of its card and its dialog.
import type { Node, NodeAPI, NodeMessage, NodeStatus } from 'node-red';
import type { LiveThermostat, ThermostatState } from '../../api/thermostats';
import { systemClock } from '../../common/clock';
import { parseFields, warningsAbout } from '../../common/fields';
import { round } from '../../common/numbers';
import { deviceAdvice, type Observation } from '../../common/observations';
import { asProblem, Problem, quote } from '../../common/problem';
import { isFaulty } from '../../registry/source';
import { Upstream } from '../../registry/upstream';
import type { ThermostatOwner } from '../../registry/thermostat-owner';
import { parsePayloads, swappedWordsWarning } from '../../thermostat/payloads';
import { problemLogger } from '../../thermostat/problem-logger';
import { thermostatFields, type ThermostatSettings } from '../../thermostat/settings';
import { thermostatFormat, type StoredThermostat } from '../../thermostat/stored';
import { Thermostat, type ThermostatView } from '../../thermostat/thermostat';
import { historyOf } from '../support/history';
import { takeOnceLoaded } from '../support/inputs';
import { registerNodeType, type NodeContext } from '../support/node-type';
import { configuredNodes, registry, subscribe } from '../support/registry';
import type { Reporter } from '../support/reporter';
import { routesFor } from '../support/routes';
import { standingReadingsFor } from '../support/standing-readings';
import { Outputs, switchedOff } from './outputs';

const TYPE = 'ds18b20-thermostat';
const SOURCE_TYPES = ['ds18b20-in', 'ds18b20-from-mqtt'];

interface ThermostatNode {
  readonly thermostat: Thermostat;
  /** What the sidebar and the dialog show of the node. */
  live(): LiveThermostat;
}

/** By node id. A heater's rest outlasts a deploy that restarts its node. */
const heaterRestEndsAt = new Map<string, number>();

type Look = readonly [fill: NodeStatus['fill'], word: string];

/** The words are short, so that the value and the target fit beside them. Red is kept for faults. */
const LOOKS: Record<Exclude<ThermostatState, 'fault'>, Look> = {
  heating: ['green', 'heat'],
  cooling: ['blue', 'cool'],
  idle: ['grey', 'idle'],
  resting: ['yellow', 'rest'],
  waiting: ['yellow', 'wait'],
  disabled: ['grey', 'off'],
};

/** Such as "heat 17.2 → 19". */
function showStatus(reporter: Reporter, { state, value, target, simulated }: ThermostatView): void {
  if (state === 'fault') return;
  const [fill, word] = LOOKS[state];
  if (state === 'disabled') return reporter.status(fill, 'off by message', 'ring');
  if (target === null) return reporter.status(fill, 'no target', 'ring');
  if (value === null) return reporter.status(fill, 'no reading yet', 'ring');
  if (simulated) return reporter.status(fill, `sim: would ${word}`, 'ring');
  reporter.status(fill, `${word} ${round(value, 1)} → ${round(target, 1)}`);
}

function observationsIn(message: NodeMessage, upstream: Upstream): Observation[] {
  const observations = upstream.read(message);
  if (observations) return observations;
  // An expression on several probes gives nothing while one is faulty, and that fault is reported already.
  if (message.payload === undefined && upstream.probes().some(isFaulty)) return [];
  if (message.payload === undefined && message.readings) {
    const cure = "If an expression works it out, check the probes' names in that expression.";
    throw new Problem('BAD_PAYLOAD', 'bad payload', `The readings arrive with no msg.payload. ${cure}`);
  }
  const advice = `Send readings from a sensor node, a number, msg.target, msg.enabled or msg.reset.${deviceAdvice(message.payload)}`;
  throw new Problem('BAD_PAYLOAD', 'bad payload', `A thermostat can't use ${quote(message.payload)}. ${advice}`);
}

/** The wires into a node in a subflow are not among the configured ones, so any may lead there. */
function mayGetCommands(RED: NodeAPI, { id }: Node): boolean {
  const nodes: ReadonlyMap<string, { type: string; wires?: string[][] }> = configuredNodes(RED);
  const senders = [...nodes.values()].filter(({ wires }) => Array.isArray(wires) && wires.flat().includes(id));
  return !nodes.has(id) || senders.some(({ type }) => !SOURCE_TYPES.includes(type));
}

/** Lets alert nodes ask for the thermostat's fault. */
function publish(node: Node, owner: ThermostatOwner): void {
  const leave = registry.addThermostat(node.id, owner);
  node.on('close', () => leave());
}

/** A node whose settings can't be understood never runs. But that is its fault, and its outputs go on saying "off". */
function parseSettings({ RED, node, config }: NodeContext<StoredThermostat>): [ThermostatSettings, Outputs] {
  let outputs: Outputs | undefined;
  try {
    // If one of these settings is the bad one, nobody knows which value means "off", so nothing is sent.
    outputs = new Outputs(RED, node, parsePayloads(config));
    return [parseFields(thermostatFields, config), outputs];
  } catch (error) {
    const { message } = asProblem(error);
    outputs?.set(switchedOff('fault', message));
    const fault = { text: `The thermostat is off. ${message}` };
    publish(node, { name: node.name ?? '', probe: undefined, fault, isStarting: false });
    throw error;
  }
}

function start(context: NodeContext<StoredThermostat>): ThermostatNode {
  const { node, config, reporter, openStateFile } = context;
  const [settings, outputs] = parseSettings(context);
  const name = node.name ?? '';
  const upstream = new Upstream(registry, node.id);
  const logProblem = problemLogger(systemClock, (problem) => reporter.error(problem, {}));
  const thermostat: Thermostat = new Thermostat(settings, upstream, registry, openStateFile(), systemClock, {
    update(view, problem) {
      outputs.set(view);
      if (problem) reporter.statusOf(problem);
      else showStatus(reporter, view);
      logProblem(problem);
      historyOf(context.RED).noteThermostat(thermostat.probeRef, view);
    },
    warning: (text) => reporter.warnOnce(text),
    isWired: (output) => outputs.isWired(output),
    mayGetCommands: () => mayGetCommands(context.RED, node),
  });
  const restEndsAt = heaterRestEndsAt.get(node.id) ?? -Infinity;
  thermostat.restEndsAt.heater = Math.min(restEndsAt, systemClock.now() + settings.heatDelay * 1000);
  outputs.onInterrupted = () => thermostat.interrupted();
  outputs.beforeRepeat = () => thermostat.reconcile();
  subscribe(node, thermostat);
  publish(node, {
    name,
    get probe() {
      return thermostat.probeRef;
    },
    get fault() {
      return thermostat.fault;
    },
    get isStarting() {
      return thermostat.isStarting;
    },
  });

  const standing = standingReadingsFor(node, (message) => {
    thermostat.loading.then(() => take(message)).catch((error: unknown) => reporter.error(asProblem(error)));
  });

  async function take(message: NodeMessage): Promise<void> {
    const { target, enabled, reset } = message;
    const isCommand = [target, enabled, reset].some((option) => option !== undefined);
    const saving = isCommand ? thermostat.command({ target, enabled, reset }) : undefined;
    // A slider's message has the target in its payload too, and that is no reading.
    if (!isCommand || message.sensor || message.readings) {
      thermostat.observe(observationsIn(message, upstream));
      standing.note(message);
    }
    await saving;
  }

  takeOnceLoaded(node, thermostat, (message, done) => {
    take(message).then(
      () => done(),
      (error: unknown) => reporter.finish(done, asProblem(error)),
    );
  });
  node.on('close', (isRemoved: boolean, done: () => void) => {
    // A Status node may have put "heat" on a display, and nothing else would take it off.
    if (isRemoved) reporter.status('grey', 'not running', 'ring');
    void thermostat.close().then(done);
    heaterRestEndsAt.set(node.id, thermostat.restEndsAt.heater);
  });
  const swapped = swappedWordsWarning(config) ?? [];
  return {
    thermostat,
    live: () => ({ nodeId: node.id, name, ...outputs.view, warnings: outputs.warnings.concat(swapped) }),
  };
}

export function register(RED: NodeAPI): void {
  const running = registerNodeType(RED, {
    type: TYPE,
    state: thermostatFormat,
    start,
    warnings: (config) => warningsAbout(thermostatFields, config).concat(swappedWordsWarning(config) ?? []),
  });
  const loaded = async (id: string | undefined): Promise<Thermostat> => {
    const { thermostat } = running.require(id);
    await thermostat.loading;
    return thermostat;
  };
  const routes = routesFor(RED, TYPE);
  routes.get('live/thermostats', () => [...running.values()].map((each) => each.live()));
  routes.post('thermostats/:id/reset', async ({ params }) => (await loaded(params.id)).command({ reset: true }));
  routes.post('thermostats/:id/clear-messages', async ({ params }) => (await loaded(params.id)).clearMessages());
}
