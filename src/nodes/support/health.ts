// How a source node shows its probes' health in Node-RED: on output 2, in the log, and as its status.
import { unitSymbol, type HealthMessage, type HealthState, type ReadingMessage } from '../../common/messages';
import { round } from '../../common/numbers';
import { Problem } from '../../common/problem';
import { Reliability, UNRELIABLE_ADVICE } from '../../common/reliability';
import { isFaulty, type ProbeStatus } from '../../registry/source';
import type { Reporter } from './reporter';

/** Sends a change of health on output 2, and logs it. `isExplained`: the node's own error has said it all. */
export function sendHealth(reporter: Reporter, message: HealthMessage, whenWell: string, isExplained = false): void {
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

/** Sends a change of health on output 2, and logs it. `isExplained`: the node's own error already covers the fault. */
export function logAndSendHealth(
  reporter: Reporter,
  message: HealthMessage,
  hasSettled: boolean,
  isExplained = false,
): void {
  sendHealth(reporter, message, hasSettled ? 'has settled' : 'is ok again', isExplained);
}

interface Told {
  state: HealthState | null;
  isUnreliable: boolean;
  readonly reliability: Reliability;
  /** The faults since its last reading. One that comes back among them is flapping too. */
  readonly faults: Set<HealthState>;
}

/** Decides what output 2 says: each change, but of a probe that keeps failing only that it does and that it has settled. */
export class HealthFilter {
  private readonly told = new Map<string, Told>();

  isUnreliable(id: string): boolean {
    return this.told.get(id)?.isUnreliable === true;
  }

  /** Returns the message to send, if any. */
  changed(message: HealthMessage): HealthMessage | undefined {
    const { state, hint } = message.health;
    const told = this.of(message.sensor.id);
    if (state === 'ok') told.faults.clear();
    else {
      if (told.faults.size === 0 || told.faults.has(state)) told.reliability.beganToFail();
      told.faults.add(state);
    }
    if (told.isUnreliable) return undefined;
    told.isUnreliable = told.reliability.isUnreliable;
    const previous = told.state;
    told.state = state;
    const unreliable = told.isUnreliable && { hint: `${UNRELIABLE_ADVICE} ${hint}`, unreliable: true as const };
    return { ...message, health: { state, previous, hint, ...unreliable } };
  }

  /** Returns the message that it has settled, where this reading shows that. */
  gaveReading({ topic, sensor, timestamp }: ReadingMessage): HealthMessage | undefined {
    const told = this.of(sensor.id);
    told.reliability.gaveReading();
    if (!told.isUnreliable || told.reliability.isUnreliable) return undefined;
    told.isUnreliable = false;
    return this.changed({
      topic,
      payload: 'ok',
      health: { state: 'ok', previous: null, hint: '' },
      sensor: { ...sensor },
      timestamp,
    });
  }

  /** Its next state is then the first that is known. */
  forget(id: string): void {
    this.told.delete(id);
  }

  private of(id: string): Told {
    const told = this.told.get(id) ?? {
      state: null,
      isUnreliable: false,
      reliability: new Reliability(),
      faults: new Set(),
    };
    this.told.set(id, told);
    return told;
  }
}

export function showSensorStatus(reporter: Reporter, probes: readonly ProbeStatus[], isSimulated: boolean): void {
  const show = (fill: 'red' | 'yellow' | 'green' | 'grey', text: string, whenSimulated = text): void =>
    isSimulated
      ? reporter.status(fill === 'green' ? 'blue' : fill, `simulated ${whenSimulated}`)
      : reporter.status(fill, text);

  const faulty = probes.filter((probe) => isFaulty(probe) || probe.isUnreliable);
  const ok = probes.filter(({ state, isUnreliable }) => state === 'ok' && !isUnreliable);
  if (faulty[0]) {
    const summary =
      probes.length > 1
        ? `${faulty.length} of ${probes.length} faulty`
        : faulty[0].isUnreliable
          ? 'unreliable'
          : `${faulty[0].state}`;
    return show(ok.length > 0 ? 'yellow' : 'red', summary, `${faulty.length} faulty`);
  }
  const [only] = probes.length === 1 ? ok : [];
  if (only && only.value !== null) show('green', `${round(only.value, 2)} ${unitSymbol(only.ref.unit)}`);
  else if (ok.length > 0) show('green', `${ok.length} ${ok.length === 1 ? 'sensor' : 'sensors'} ok`, `${ok.length} ok`);
  else show('grey', 'waiting');
}

const TREND_LENGTH = 60;

/** The last values of one node's sensors, oldest first. Null marks a fault. */
export class Trends {
  private readonly sensors = new Map<string, (number | null)[]>();

  of(id: string): (number | null)[] {
    return this.sensors.get(id) ?? [];
  }

  forget(id: string): void {
    this.sensors.delete(id);
  }

  add(id: string, value: number | null): void {
    this.sensors.set(id, [...this.of(id), value].slice(-TREND_LENGTH));
  }
}
