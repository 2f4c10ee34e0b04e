// The 1-Wire buses that sensor nodes and their dialogs read: the machine's own, and simulated ones.
import { probeClock, systemClock, type Clock } from '../../common/clock';
import { threadsToSpare } from '../../onewire/blocking-calls';
import { OneWireBuses } from '../../onewire/buses';
import { sysfs } from '../../onewire/sysfs';
import type { Rehearsal } from '../../simulator/rehearsal';
import { SimulatedSensors } from '../../simulator/sensors';

/** One for the process, so that every node and dialog shares its conversions. */
export const hardwareBuses = new OneWireBuses(sysfs, probeClock, threadsToSpare(process.env.UV_THREADPOOL_SIZE));

/**
 * What the sidebar has set each simulated probe to, by id. It outlasts a deploy, so that a person can change a limit
 * and try again.
 */
export const rehearsals = new Map<string, Rehearsal>();

/** Simulated reads are not timed. Otherwise one slow read would make the next look too early, and be doubted. */
const stoppedClock: Clock = { ...systemClock, now: () => 0, at: () => () => undefined };

export function simulatedBuses(ids: readonly string[]): OneWireBuses {
  return new OneWireBuses(new SimulatedSensors(ids, rehearsals, systemClock), stoppedClock, 1);
}
