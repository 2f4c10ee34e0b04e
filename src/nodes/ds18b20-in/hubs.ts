import { systemClock, type Clock } from '../../common/clock';
import { threadsToSpare } from '../../onewire/wire/blocking-calls';
import { OneWireHub } from '../../onewire/bus/hub';
import { sysfs } from '../../onewire/wire/sysfs';
import type { Rehearsal } from '../../simulator/rehearsal';
import { SimulatedSensors } from '../../simulator/sensors';

/** One for the process, so that every node and dialog shares its conversions. */
export const hardwareHub = new OneWireHub(sysfs, systemClock, threadsToSpare(process.env.UV_THREADPOOL_SIZE));

/** By sensor id. They outlast a deploy, so that a person can change a limit and try again. */
export const rehearsals = new Map<string, Rehearsal>();

/** Simulated reads take no time. Timed, a busy moment would pass for a hasty driver, and reorder the readings. */
const stoppedClock: Clock = { ...systemClock, now: () => 0, at: () => () => undefined };

export function simulatedHub(ids: readonly string[]): OneWireHub {
  return new OneWireHub(new SimulatedSensors(ids, rehearsals, systemClock), stoppedClock, 1);
}
