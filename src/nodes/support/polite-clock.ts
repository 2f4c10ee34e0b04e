import { systemClock, type Clock } from '../../common/clock';

/** With a hub's thousand probes, each of several timers may have some milliseconds of work. */
const LONGEST_TURN_MS = 1;

let turnBeganAt: number | undefined;

function hasTurnRoom(): boolean {
  if (turnBeganAt === undefined) setImmediate(() => (turnBeganAt = undefined));
  turnBeganAt ??= systemClock.now();
  return systemClock.now() - turnBeganAt < LONGEST_TURN_MS;
}

/** Its timers wait for the event loop's next turn where those before them have used this one up. */
export const politeClock: Clock = {
  ...systemClock,
  at(deadline, callback) {
    const ring = (): void => {
      if (hasTurnRoom()) callback();
      else cancel = systemClock.at(systemClock.now(), ring);
    };
    let cancel = systemClock.at(deadline, ring);
    return () => cancel();
  },
};
