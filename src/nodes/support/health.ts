// How a source node shows its probes' health in Node-RED: on output 2, in the log, and as its status.
import { unitSymbol, type HealthMessage } from '../../common/messages';
import { round } from '../../common/numbers';
import { Problem } from '../../common/problem';
import { isFaulty, type ProbeStatus } from '../../registry/source';
import type { Reporter } from './reporter';

/** Sends a change of health on output 2, and logs it. `isExplained`: the node's own error already covers the fault. */
export function logAndSendHealth(
  reporter: Reporter,
  message: HealthMessage,
  hasSettled: boolean,
  isExplained = false,
): void {
  const { state, previous, hint, unreliable } = message.health;
  const { id, name } = message.sensor;
  const label = name === id ? `Sensor ${id}` : `${name} (${id})`;
  if (state === 'ok' && previous !== null) reporter.node.log(`${label} ${hasSettled ? 'has settled' : 'is ok again'}.`);
  if (state !== 'ok' && !isExplained) {
    const what = unreliable ? 'unreliable' : state;
    const code = `SENSOR_${what.toUpperCase().replaceAll('-', '_')}`;
    reporter.error(new Problem(code, what, `${label}: ${what}. ${hint}`), structuredClone({ ...message }));
  }
  reporter.node.send([null, { ...message }]);
}

/** A node with one probe shows its value or its fault, and one with several counts them. */
export function showSensorStatus(reporter: Reporter, probes: readonly ProbeStatus[], isSimulated: boolean): void {
  // A status has little room, so "simulated" gets a shorter text after it.
  const show = (fill: 'red' | 'yellow' | 'green' | 'grey', text: string, whenSimulated = text): void =>
    isSimulated
      ? reporter.status(fill === 'green' ? 'blue' : fill, `simulated ${whenSimulated}`)
      : reporter.status(fill, text);

  const faulty = probes.filter((probe) => isFaulty(probe) || probe.isUnreliable);
  const ok = probes.filter(({ state, isUnreliable }) => state === 'ok' && !isUnreliable);
  if (faulty[0]) {
    const fault = faulty[0].isUnreliable ? 'unreliable' : `${faulty[0].state}`;
    const summary = probes.length > 1 ? `${faulty.length} of ${probes.length} faulty` : fault;
    return show(ok.length > 0 ? 'yellow' : 'red', summary, `${faulty.length} faulty`);
  }
  const [only] = probes.length === 1 ? ok : [];
  if (only && only.value !== null) show('green', `${round(only.value, 2)} ${unitSymbol(only.ref.unit)}`);
  else if (ok.length > 0) show('green', `${ok.length} ${ok.length === 1 ? 'sensor' : 'sensors'} ok`, `${ok.length} ok`);
  else show('grey', 'waiting');
}
