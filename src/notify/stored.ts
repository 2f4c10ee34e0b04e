// What a notify node stores, in notify/ID.json. It holds neither the topic nor the token.
import * as v from 'valibot';
import { ALERT_STATES } from '../common/messages';
import { readerOf } from '../storage/state-file';
import { storedDownReport } from './down-report-state';

export const VERSION = 1;

/** `at` is the date at which it happened, and `uptime` the monotonic time, by which a wrong date is corrected. */
const dated = v.object({ at: v.number(), uptime: v.optional(v.number()) });

const words = { title: v.string(), text: v.string(), ...dated.entries };

/** The last word on an alert that is raised. */
const raisedAlert = v.object({
  ...words,
  alertId: v.string(),
  /** Its probe's `probeKey`. */
  probe: v.string(),
  state: v.picklist(ALERT_STATES),
  since: v.nullable(v.number()),
  /** Its alert node is wired to this node, and can be asked what stands. */
  isFollowed: v.boolean(),
  /** False where it must be said again: to a new topic, or after a snooze. */
  isTold: v.boolean(),
});

/** A change of an alert that is not delivered yet. `dropped` is an end that is no all-clear. */
const alertNotice = v.object({
  ...words,
  alertId: v.string(),
  /** Its probe's `probeKey`. Release 1.2 left it out. */
  probe: v.optional(v.string()),
  state: v.picklist([...ALERT_STATES, 'dropped']),
  /** How often the alert came to this state while the notice waited. */
  times: v.number(),
});

const textNotice = v.object({ ...words, priority: v.number() });

export const SIDES = ['high', 'low'] as const;

/** A probe whose alarms reach the phone. `by` is an alert node that watches it, and `high` and `low` one with that limit. */
const watchedProbe = v.object({
  /** Its `probeKey`, or "thermostat" and that node's id. */
  probe: v.string(),
  title: v.string(),
  by: v.string(),
  high: v.optional(v.string()),
  low: v.optional(v.string()),
});

const outbox = v.object({
  alerts: v.array(alertNotice),
  texts: v.array(textNotice),
  /** How many notices found no room. */
  lost: v.number(),
});

/** Release 1.2 wrote none of the optional entries. */
const storedNotifier = v.object({
  version: v.literal(VERSION),
  /** A digest of the server and the topic, `output`, or empty with no topic. */
  destination: v.string(),
  /** It has had a destination. Alarms then wait while the topic is blank, as it may be entered again. */
  hasHadDestination: v.optional(v.boolean()),
  raised: v.array(raisedAlert),
  watched: v.optional(v.array(watchedProbe)),
  /** The date at which the phone was told that nothing can be stored. */
  unwritableToldAt: v.optional(v.number()),
  outbox,
  downReport: storedDownReport,
});

export type Dated = v.InferOutput<typeof dated>;
export type Side = (typeof SIDES)[number];
export type WatchedProbe = v.InferOutput<typeof watchedProbe>;
export type RaisedAlert = v.InferOutput<typeof raisedAlert>;
export type AlertNotice = v.InferOutput<typeof alertNotice>;
export type TextNotice = v.InferOutput<typeof textNotice>;
export type Notice = AlertNotice | TextNotice;
export type StoredOutbox = v.InferOutput<typeof outbox>;
export type StoredNotifier = v.InferOutput<typeof storedNotifier>;

export const isAlarm = ({ state }: AlertNotice): boolean => state !== 'ok' && state !== 'dropped';

export const notifierFormat = {
  folder: 'notify',
  key: 'notify',
  what: 'record of what the phone was told',
  read: readerOf(storedNotifier),
};
