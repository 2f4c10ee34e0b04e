// What is stored of the report of a stop, and whose report it is.
import { createHash, randomUUID } from 'node:crypto';
import * as v from 'valibot';
import type { Destination } from './settings';

/** Its times are in seconds on the server's clock, so it doesn't matter that a Pi wakes up with the wrong date. */
const scheduledReport = v.object({
  sequenceId: v.string(),
  /** 0 where the server has not said, and null where nothing is scheduled. */
  dueAt: v.nullable(v.number()),
  /** When it was last postponed. */
  renewedAt: v.optional(v.number()),
});

/** Release 1.2 wrote none of the optional entries. */
export const storedDownReport = v.object({
  ...scheduledReport.entries,
  /** The `downAfter` with which the server was found to ignore the id. */
  ignoredWith: v.nullable(v.number()),
  /** The `Installation.id` under which `sequenceId` was made. */
  owner: v.optional(v.string()),
  /** Reports under earlier ids, which have yet to be called off. */
  former: v.optional(v.array(scheduledReport)),
  /** "Back online" has yet to be said, for an absence of at most this many seconds. */
  awayS: v.optional(v.number()),
});

export type ScheduledReport = v.InferOutput<typeof scheduledReport>;
export type StoredDownReport = v.InferOutput<typeof storedDownReport>;

/** This Node-RED: one user folder on one machine. */
export interface Installation {
  /** It differs on a copy of the SD card, and in a copy of the user folder. */
  readonly id: string;
  /**
   * Gives `takeOver` each report that a node of earlier flows has left on this server and topic. A report is offered
   * until one call has resolved. Never rejects.
   */
  handOverReports(destination: Destination, takeOver: (report: ScheduledReport) => Promise<void>): Promise<void>;
}

/** The id is random, because two Pis with the same example and topic must not postpone each other's report. */
export const newDownReport = (): StoredDownReport => ({
  sequenceId: `down-${randomUUID()}`,
  dueAt: null,
  ignoredWith: null,
});

/** Stands for a server and a topic in a stored file, which must not hold the topic. */
export const digestOf = (destination: Destination | undefined): string =>
  destination ? createHash('sha256').update(`${destination.server}/${destination.topic}`).digest('base64url') : '';
