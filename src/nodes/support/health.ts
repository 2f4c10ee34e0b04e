import type { HealthMessage } from '../../common/messages';
import { Problem } from '../../common/problem';
import type { Reporter } from './reporter';

/** Sends a change of health on output 2, and logs it. `isExplained`: the node's own error has said it all. */
export function tellHealth(reporter: Reporter, message: HealthMessage, whenWell: string, isExplained = false): void {
  const { state, previous, hint, unreliable } = message.health;
  const { id, name } = message.sensor;
  const label = name === id ? `Sensor ${id}` : `${name} (${id})`;
  if (state === 'ok' && previous !== null) reporter.node.log(`${label} ${whenWell}.`);
  if (state !== 'ok' && !isExplained) {
    const what = unreliable ? 'unreliable' : state;
    const code = `SENSOR_${what.toUpperCase().replaceAll('-', '_')}`;
    reporter.error(new Problem(code, what, `${label}: ${what}. ${hint}`), structuredClone({ ...message }));
  }
  reporter.node.send([null, { ...message }]);
}
