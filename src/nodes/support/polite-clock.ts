import { systemClock, type Clock } from '../../common/clock';
import { TurnShare } from './turn-share';

const turn = new TurnShare();

/** Its timers wait for the event loop's next turn where those before them have used this one up. */
export const politeClock: Clock = {
  ...systemClock,
  at(deadline, callback) {
    const ring = (): void => {
      if (turn.hasRoom()) callback();
      else cancel = systemClock.at(systemClock.now(), ring);
    };
    let cancel = systemClock.at(deadline, ring);
    return () => cancel();
  },
};
