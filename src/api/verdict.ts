// What GET live/verdict answers: whether all is well, and how each probe and thermostat is covered.
import type { AlertState, FaultState, Unit } from '../common/messages';

export interface Verdict {
  /** There are no `problems`. */
  ok: boolean;
  /** "All is well: Freezer -18.2 °C", or the first of the `problems`. */
  text: string;
  /** Everything that is wrong, alarms included, in words. The worst comes first. */
  problems: string[];
}

/** A probe's state in a word. Only `ok` is green. */
export type ProbeState =
  | { kind: 'alarm' | 'pending'; alarm: AlertState }
  | { kind: 'fault'; fault: FaultState | 'unreliable' }
  /** The value is beyond a limit, and the alert node has only an older one. */
  | { kind: 'unseen'; alarm: 'high' | 'low' }
  | { kind: 'waiting' | 'not-watched' | 'snoozed' | 'no-reading' | 'ok' };

export interface NamedNode {
  nodeId: string;
  name: string;
}

/** `indirect`: nodes on the way may drop an alarm. `failing` and `no-topic`: it is wired, and can't pass one on. */
export type Outlet = 'direct' | 'indirect' | 'failing' | 'no-topic' | 'none';

/** Where an alert node's alarms go. */
export interface Reach {
  display: Outlet;
  phone: Outlet;
}

/** An alert node that holds a probe against a limit. */
export interface Watcher {
  node: NamedNode;
  high: number | null;
  low: number | null;
  unit: Unit | null;
  isByMessage: boolean;
  reach: Reach;
}

/** Why no limit applies to a probe, and the alert node that comes closest to watching it. */
export interface Gap {
  reason: 'no-alert-node' | 'no-limit' | 'lifted' | 'ignored' | 'not-reached';
  node?: NamedNode;
}

export interface ProbeCoverage {
  /** As `joinProbes` makes it. */
  key: string;
  state: ProbeState;
  watchers: Watcher[];
  /** Only where there are no `watchers`. */
  gap?: Gap;
}

export interface ThermostatCoverage {
  nodeId: string;
  /** Of all the alert nodes that raise its faults. Null where none does. */
  reach: Reach | null;
}

export interface LiveVerdict extends Verdict {
  probes: ProbeCoverage[];
  thermostats: ThermostatCoverage[];
}
