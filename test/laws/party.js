// A party is a further node that takes part in the histories, with its own flow, events and checks.

/** Extend this, override what is needed, and add the class to parties.js. Each history has its own instance. */
class Party {
  /** The node type that it needs. It stays out of the histories of a build that lacks the type. */
  static type;

  /** Async functions by name, which happen among the history's own events. */
  events = {};

  /**
   * `world` has `plan`, `pi`, `probes`, `laws`, `hasWeakCard`, `random` (`pick` and `chance`), `note(text)`,
   * `deploy(type)`, `happen(eventName)` and `partyOf(Type)`.
   */
  constructor(world) {
    this.world = world;
  }

  /** Before Node-RED first starts, and after it last stops. */
  async open() {}
  async close() {}

  /** `{httpRequest}`, the package's `http.request`, at each start. Real I/O must go through `pi.holdClock`. */
  globals() {
    return {};
  }

  /** Its flow nodes. A node of the type `tap` reports its messages to `tapped`. */
  nodes() {
    return [];
  }

  /** The ids to wire to the first output of the alert node whose name is given. */
  behindAlert() {
    return [];
  }

  /** Its nodes behind sensor nodes, as `{name, from, sensors}`. The path also leads to a tap `${name}In`, if any. */
  behindSensors() {
    return [];
  }

  /** Given a tap's id and a message. */
  tapped() {}

  /** Time is about to pass, and no message is on its way: the place for a law that holds at every moment. */
  settled() {}

  /** Node-RED has stopped. Given `{isPowerCut}`. */
  stopped() {}

  /** A person has reset an alert node, or forgotten a probe. */
  cleared() {}

  /** Ends its own troubles before the last pause. A deploy follows. */
  mend() {}

  /** At each pause, given `{isLast}`. It may let time pass, and reports with `laws.broken`. */
  async check() {}
}

module.exports = { Party };
