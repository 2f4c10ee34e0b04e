// The ds18b20-thermostat node: messages in, status out, and the route of the sidebar's card.
import type { NodeAPI, NodeMessage, NodeStatus } from 'node-red';
import type { LiveThermostat, ThermostatState } from '../../api/thermostats';
import { systemClock } from '../../common/clock';
import { parseFields, warningsAbout } from '../../common/fields';
import { round } from '../../common/numbers';
import { deviceAdvice, type Observation } from '../../common/observations';
import { asProblem, Problem, quote } from '../../common/problem';
import { Upstream } from '../../registry/upstream';
import { thermostatFields, type ThermostatSettings } from '../../thermostat/settings';
import { thermostatFormat, type StoredThermostat } from '../../thermostat/stored';
import { Thermostat, type ThermostatView } from '../../thermostat/thermostat';
import { takeOnceLoaded } from '../support/inputs';
import { registerNodeType, type NodeContext } from '../support/node-type';
import { registry, subscribe } from '../support/registry';
import type { Reporter } from '../support/reporter';
import { routesFor } from '../support/routes';
import { Outputs, switchedOff } from './outputs';

const TYPE = 'ds18b20-thermostat';
const LOG_PAUSE_MS = 3_600_000;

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

/** Logs a problem as it begins, and each kind at most once an hour, or a loose wire would fill the log. */
function problemLogger(reporter: Reporter): (problem: Problem | undefined) => void {
  const loggedAt = new Map<string, number>();
  let lastingCode: string | undefined;
  return (problem) => {
    const isNew = problem?.code !== lastingCode;
    lastingCode = problem?.code;
    const now = systemClock.now();
    if (!problem || !isNew || now - (loggedAt.get(problem.code) ?? -Infinity) < LOG_PAUSE_MS) return;
    loggedAt.set(problem.code, now);
    reporter.error(problem, {});
  };
}

function observationsIn(message: NodeMessage, upstream: Upstream): Observation[] {
  const observations = upstream.read(message);
  if (observations) return observations;
  const advice = `Send readings from a sensor node, a number, msg.target or msg.enabled.${deviceAdvice(message.payload)}`;
  throw new Problem('BAD_PAYLOAD', 'bad payload', `A thermostat can't use ${quote(message.payload)}. ${advice}`);
}

/** A node whose settings can't be understood never runs, but its outputs go on saying "off". */
function parseSettings(config: object, outputs: Outputs): ThermostatSettings {
  try {
    return parseFields(thermostatFields, config);
  } catch (error) {
    outputs.set(switchedOff('fault', asProblem(error).message));
    throw error;
  }
}

/** Returns what the sidebar shows of the node. */
function start({ RED, node, config, reporter, openStateFile }: NodeContext<StoredThermostat>): () => LiveThermostat {
  // If this setting is the bad one, nobody knows which value means "off", so nothing is sent.
  const outputs = new Outputs(RED, node, thermostatFields.invert.parse(config.invert));
  const settings = parseSettings(config, outputs);
  const upstream = new Upstream(registry, node.id);
  const logProblem = problemLogger(reporter);
  const thermostat = new Thermostat(settings, upstream, registry, openStateFile(), systemClock, {
    update(view, problem) {
      outputs.set(view);
      if (problem) reporter.statusOf(problem);
      else showStatus(reporter, view);
      logProblem(problem);
    },
    warning: (text) => reporter.warnOnce(text),
  });
  outputs.onInterrupted = () => thermostat.interrupted();
  outputs.beforeRepeat = () => thermostat.reconcile();
  subscribe(node, thermostat);

  async function take(message: NodeMessage): Promise<void> {
    const { target, enabled } = message;
    const isCommand = target !== undefined || enabled !== undefined;
    const saving = isCommand ? thermostat.command({ target, enabled }) : undefined;
    // A slider's message has the target in its payload too, and that is no reading.
    if (!isCommand || message.sensor || message.readings) thermostat.observe(observationsIn(message, upstream));
    await saving;
  }

  takeOnceLoaded(node, thermostat, (message, done) => {
    take(message).then(
      () => done(),
      (error: unknown) => reporter.finish(done, asProblem(error)),
    );
  });
  node.on('close', (done: () => void) => void thermostat.close().then(done));
  return () => ({ nodeId: node.id, name: node.name ?? '', ...outputs.view });
}

export function register(RED: NodeAPI): void {
  const running = registerNodeType(RED, {
    type: TYPE,
    state: thermostatFormat,
    start,
    warnings: (config) => warningsAbout(thermostatFields, config),
  });
  routesFor(RED, TYPE).get('live/thermostats', () => [...running.values()].map((live) => live()));
}
