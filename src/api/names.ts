// What the admin route `names` answers: every name that a probe has, or that it was the last to have.

export interface LiveName {
  name: string;
  /** Several only where probes had the name at the same time. */
  ids: string[];
}
