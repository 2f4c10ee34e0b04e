// Decides whether all is well, from what the nodes say, and puts whatever is wrong into words.
import type { LiveAlertNode } from '../api/alerts';
import type { LiveNotifier } from '../api/notifiers';
import type { LiveProblem } from '../api/problems';
import type { LiveRemoteNode, LiveSensorNode } from '../api/sensors';
import type { LiveThermostat } from '../api/thermostats';
import type { LiveVerdict, ProbeCoverage, ProbeState } from '../api/verdict';
import { unitSymbol, type Unit } from '../common/messages';
import { round } from '../common/numbers';
import { UNRELIABLE_ADVICE } from '../common/reliability';
import { coverageOf, reachOf, unseenExcess, type Excess, type Outlets } from './coverage';
import { isRaised, joinProbes, keyOfAlert, type Alert, type JoinedProbe } from './probes';

/** What the `live/` routes answer. */
export interface Facts extends Outlets {
  readonly sensorNodes: readonly LiveSensorNode[];
  readonly remoteNodes: readonly LiveRemoteNode[];
  readonly alertNodes: readonly LiveAlertNode[];
  readonly thermostats: readonly LiveThermostat[];
}

type CoveredProbe = JoinedProbe & ProbeCoverage;

/** The code of the problem that explains every other. */
export const FLOWS_STOPPED = 'FLOWS_STOPPED';
/** "All is well" is read on a phone, and a central Pi may watch a thousand probes. */
const MAX_NAMED = 8;
const NO_LIMIT = 'No probe has a limit, so no temperature raises an alarm. Give one a limit in an alert node.';
const NO_TOPIC = 'A phone node has no topic yet, so it sends nothing. Open it, and make up a topic.';
const NOT_REACHED = 'A phone node has not reached its server yet.';

/** For a node with no name. */
const NODE_NAMES: Record<string, string> = {
  'ds18b20-in': 'Probes node',
  'ds18b20-alert': 'Alert node',
  'ds18b20-notify': 'Phone node',
  'ds18b20-thermostat': 'Thermostat',
  'ds18b20-history': 'History node',
  'ds18b20-to-mqtt': 'To MQTT node',
  'ds18b20-from-mqtt': 'From MQTT node',
  'lcd1602-out': 'Display',
  'lcd1602-display': 'Display',
};

const degrees = (value: number, unit: Unit | null, decimals: number): string =>
  `${round(value, decimals)} ${unitSymbol(unit ?? undefined)}`.trim();

const nameOf = ({ sensor: { name }, simulated }: JoinedProbe): string => (simulated ? `${name} (simulated)` : name);

function excessText(probe: JoinedProbe, { side, value, alert }: Excess): string {
  const limit = degrees(alert[side] ?? value, alert.unit, 3);
  const beyond = side === 'high' ? 'above' : 'below';
  return `${nameOf(probe)} is ${degrees(value, alert.unit, 2)}, ${beyond} the limit of ${limit}`;
}

function faultText(probe: JoinedProbe): string {
  const { unreliable, hint } = probe.sensor;
  const what = unreliable ? `is unreliable. ${UNRELIABLE_ADVICE}` : 'has a sensor fault.';
  return `${nameOf(probe)} ${what} ${hint.replace(UNRELIABLE_ADVICE, '').trim()}`.trim();
}

function pendingText(probe: JoinedProbe): string {
  const [alert] = probe.alerts;
  const side = alert?.pending;
  if (!alert || alert.value === null || (side !== 'high' && side !== 'low'))
    return `${nameOf(probe)} gives no reading. An alarm follows if that lasts.`;
  const limit = alert[side] ?? alert.value;
  // A delay runs on within the hysteresis.
  const isBeyond = side === 'high' ? alert.value > limit : alert.value < limit;
  if (!isBeyond) return `${nameOf(probe)} is ${degrees(alert.value, alert.unit, 2)}, not yet clear of its limit.`;
  return `${excessText(probe, { side, value: alert.value, alert })}. An alarm follows if that lasts.`;
}

function unseenText(probe: JoinedProbe): string[] {
  const excess = unseenExcess(probe);
  if (!excess) return [];
  const advice = 'Give the probes node that is wired to it a shorter interval.';
  return [`${excessText(probe, excess)}, and its alert node has only an older reading. ${advice}`];
}

/** Each error once, as a display that is away is one fault however many nodes write to it. */
function nodeProblemTexts(problems: readonly LiveProblem[]): string[] {
  const distinct = new Map(problems.map((problem) => [problem.message, problem]));
  return [...distinct.values()].map(({ name, type, message }) => {
    const subject = name || NODE_NAMES[type];
    return subject ? `${subject}: ${message}` : message;
  });
}

/** Each raised alarm once, however many alert nodes have raised it. The list has the most pressing first. */
function distinctAlarms(alarms: readonly Alert[]): Alert[] {
  const distinct = new Map<string, Alert>();
  for (const alarm of alarms.filter(isRaised)) {
    const key = alarm.subject === 'settings' ? alarm.alertId : `${alarm.state} ${keyOfAlert(alarm)}`;
    if (!distinct.has(key)) distinct.set(key, alarm);
  }
  return [...distinct.values()];
}

/** Everything that is wrong, the worst first. */
function problemsIn({ problems, notifiers }: Facts, allAlarms: readonly Alert[], probes: CoveredProbe[]): string[] {
  const alarms = distinctAlarms(allAlarms);
  const loud = alarms.filter(({ test, snoozedUntil }) => !test && snoozedUntil === null);
  const quiet = alarms.filter(({ test, snoozedUntil }) => test || snoozedUntil !== null);
  const stopped = problems.filter(({ code }) => code === FLOWS_STOPPED);
  // An alarm for a node's own fault has that node's error in its words.
  const ofNodes = problems.filter(
    ({ code, message }) => code !== FLOWS_STOPPED && !alarms.some(({ text }) => text?.includes(message)),
  );
  const watched = probes.filter(({ watchers }) => watchers.length > 0);
  const inState = (among: CoveredProbe[], ...kinds: ProbeState['kind'][]): CoveredProbe[] =>
    among.filter(({ state }) => kinds.includes(state.kind));
  const isUnreached = ({ nodeId, hasTopic, isDelivering }: LiveNotifier): boolean =>
    hasTopic && !isDelivering && !problems.some((problem) => problem.nodeId === nodeId);
  const faultyWithoutAlarm = inState(probes, 'fault').filter(
    ({ alerts, reader }) => !alerts.some(isRaised) && !reader?.problem,
  );
  return [
    ...stopped.map(({ message }) => message),
    ...loud.map(({ text }) => text ?? ''),
    ...inState(probes, 'unseen').flatMap(unseenText),
    ...faultyWithoutAlarm.map(faultText),
    ...nodeProblemTexts(ofNodes),
    ...quiet.map(({ text, test }) => `${test ? '' : 'Snoozed: '}${text ?? ''}`),
    ...(watched.length === 0 && stopped.length === 0 ? [NO_LIMIT] : []),
    ...inState(probes, 'pending').map(pendingText),
    ...(notifiers.some(({ hasTopic }) => !hasTopic) ? [NO_TOPIC] : []),
    ...(notifiers.some(isUnreached) ? [NOT_REACHED] : []),
    ...inState(watched, 'waiting', 'no-reading').map(
      (probe) => `No reading of ${nameOf(probe)} has reached its alert node yet.`,
    ),
    ...inState(watched, 'snoozed').map((probe) => `${nameOf(probe)} is snoozed, so its alarms are not sent.`),
  ];
}

/** A limit that a message has lifted is no problem, but a reader must not take its probe for watched. */
const isLifted = ({ gap }: CoveredProbe): boolean => gap?.reason === 'lifted';

function allIsWell(probes: readonly CoveredProbe[], thermostats: readonly LiveThermostat[]): string {
  const values = probes.slice(0, MAX_NAMED).map((probe) => {
    const { sensor, reader, alerts } = probe;
    // Plain numbers may have no unit.
    const unit = reader ? sensor.unit : (alerts[0]?.unit ?? null);
    const value = sensor.value === null ? '' : ` ${degrees(sensor.value, unit, 1)}`;
    return `${nameOf(probe)}${value}${isLifted(probe) ? ' (limit lifted)' : ''}`;
  });
  const more = probes.length > MAX_NAMED ? ` and ${probes.length - MAX_NAMED} more` : '';
  const off = thermostats
    .filter(({ state }) => state === 'disabled')
    .map(({ name }) => `; ${name || 'a thermostat'} is switched off`);
  return `All is well${values.length === 0 ? '' : `: ${values.join(', ')}${more}`}${off.join('')}`;
}

/** "All is well" names the probes that have a limit or a lifted one, or those with the keys in `named`. The verdict is always on everything. */
export function verdictOn(facts: Facts, named?: ReadonlySet<string>): LiveVerdict {
  const { alarms, local, remote, series } = joinProbes(facts.sensorNodes, facts.remoteNodes, facts.alertNodes);
  const probes = [...local, ...remote, ...series].map((probe) => ({ ...probe, ...coverageOf(probe, facts) }));
  const problems = problemsIn(facts, alarms, probes);
  const isNamed = (probe: CoveredProbe): boolean =>
    named?.has(probe.key) ?? (probe.watchers.length > 0 || isLifted(probe));
  return {
    ok: problems.length === 0,
    text: problems[0] ?? allIsWell(probes.filter(isNamed), facts.thermostats),
    problems,
    probes: probes.map(({ key, state, watchers, gap }) => ({ key, state, watchers, gap })),
    thermostats: facts.thermostats.map(({ nodeId }) => {
      const raising = facts.alertNodes.filter(({ thermostats }) => thermostats.includes(nodeId));
      return { nodeId, reach: raising.length > 0 ? reachOf(raising, facts) : null };
    }),
  };
}
