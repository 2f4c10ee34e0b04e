// When a notice happened. A Pi with no battery has a wrong date until it finds the network, and a notice may wait for that.
import type { Clock } from '../common/clock';
import type { Dated } from './stored';

/** A smaller change of the date is left alone, or each save would find something new to write. */
const JUMP_MS = 5000;

export const happeningNow = (clock: Clock): Dated => ({ at: clock.date(), uptime: clock.now() });

/** Moves the dates from this run of Node-RED by as much as the clock's date has jumped since. */
export function correctDates(all: readonly Dated[], clock: Clock): void {
  const dateAtStart = clock.date() - clock.now();
  for (const dated of all) {
    const at = dated.uptime === undefined ? dated.at : Math.round(dateAtStart + dated.uptime);
    if (Math.abs(at - dated.at) > JUMP_MS) dated.at = at;
  }
}

/** For what an earlier run has stored: its uptimes mean nothing now. */
export function fixDates(all: readonly Dated[]): void {
  for (const dated of all) delete dated.uptime;
}
