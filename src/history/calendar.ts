// This machine's local days. A day is counted from 1970-01-01, and lasts 23 or 25 hours when the clocks change.

export const DAY_MS = 24 * 3600 * 1000;
/** How far back the days and the excursions go. */
export const KEPT_DAYS = 400;

/** The date whose time in UTC is the local time of `date`. */
const onLocalClock = (date: number): number => date - new Date(date).getTimezoneOffset() * 60_000;

export const dayAt = (date: number): number => Math.floor(onLocalClock(date) / DAY_MS);

export const startOfDay = (day: number): number => new Date(1970, 0, 1 + day).getTime();

/** Such as 2027-03-20. */
export const dayText = (day: number): string => new Date(day * DAY_MS).toISOString().slice(0, 10);

export const dayIn = (text: string): number => Date.parse(text) / DAY_MS;

/** Such as 2027-03-20 14:05. */
export const timeText = (date: number): string =>
  new Date(onLocalClock(date)).toISOString().slice(0, 16).replace('T', ' ');
