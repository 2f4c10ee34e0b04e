import type { HealthMessage } from '../../common/messages';
import { MADE_UP_IDS } from '../../simulator/rehearsal';

const HINT =
  'It was named while it was simulated. Open the sensor node and press "Replace with…" to give its name to a real probe.';

/** No wire is to blame where a flow has moved from a laptop to the Pi. */
export function withHintForMadeUpProbe(message: HealthMessage): HealthMessage {
  const { sensor, health } = message;
  const isMadeUp = health.state === 'missing' && !sensor.simulated && MADE_UP_IDS.includes(sensor.id);
  return isMadeUp ? { ...message, health: { ...health, hint: HINT } } : message;
}
