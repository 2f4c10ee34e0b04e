// Time is counted in slots of five minutes since 1970.

export const SLOT_MS = 5 * 60 * 1000;
export const DAY_SLOTS = 24 * 12;
export const WEEK_SLOTS = 7 * DAY_SLOTS;

export const slotAt = (date: number): number => Math.floor(date / SLOT_MS);
