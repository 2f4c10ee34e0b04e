// What a thermostat says of its work, and of an output that has no effect.
import type { Output, ThermostatState } from '../api/thermostats';
import { Problem } from '../common/problem';

export interface Work {
  readonly state: ThermostatState;
  /** The output that the temperature calls for. */
  readonly demand: Output | undefined;
  readonly target: string | undefined;
  readonly restSeconds: number;
  readonly isSimulated: boolean;
}

function doing({ state, demand, target, restSeconds }: Work): string {
  if (demand === undefined) return `Near enough to ${target}, so neither heating nor cooling.`;
  const isHeater = demand === 'heater';
  if (state === 'idle') return `${isHeater ? 'Below' : 'Above'} ${target}, but no ${demand} is wired to it.`;
  if (state !== 'resting') return `${isHeater ? 'Heating' : 'Cooling'} to ${target}.`;
  return isHeater
    ? `Waiting for the heater to rest: heating starts in ${restSeconds} s.`
    : `Waiting for the compressor to rest: cooling starts in ${restSeconds} s.`;
}

export function describeWork(work: Work): string {
  if (work.state === 'disabled') return 'Switched off by a message. Send msg.enabled = true to switch it on.';
  if (work.target === undefined) return 'Waiting for a target. Type one into the node, or send msg.target.';
  if (work.state === 'waiting') return 'Waiting for a reading.';
  return work.isSimulated
    ? `The probe is simulated, so nothing is switched. With a real one: ${doing(work)}`
    : doing(work);
}

/** `stuck` are the outputs that have had no effect within `seconds`. */
export function noProgressProblem(stuck: readonly Output[], seconds: number, isHeldOff: boolean): Problem | undefined {
  if (stuck.length === 0) return undefined;
  const [size, unit] = seconds % 3600 === 0 ? [3600, 'h'] : seconds % 60 === 0 ? [60, 'min'] : [1, 's'];
  const causeOf = (output: Output): string =>
    `The ${output} was on for ${seconds / size} ${unit}, and the temperature did not ${output === 'heater' ? 'rise' : 'fall'} by half a degree. Check that the probe is in its place, and that the ${output} works.`;
  const causes = stuck.map(causeOf).join(' ');
  if (!isHeldOff) return new Problem('NO_PROGRESS', `${stuck[0]}: no effect`, causes);
  const cure =
    "The heater is held off until you press Reset on the thermostat's card in the sidebar, or send msg.reset.";
  return new Problem('NO_PROGRESS', 'heater held off', `${causes} ${cure}`);
}

export const STATE_LOST = new Problem(
  'STATE_LOST',
  'heater held off',
  "The heater is held off: the thermostat could not store its state before this start, so it may have been switched off. Check the disk. To heat again, press Reset on the thermostat's card in the sidebar, or send msg.enabled = true.",
);
