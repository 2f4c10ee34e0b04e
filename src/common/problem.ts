// The error type that users see, and helpers for wording one about any value.

/** A sentence about one setting, in parts, so that the editor can say it with the dialog's labels. */
export interface SettingComplaint {
  /** The sentence as it stands in the error's message. */
  readonly text: string;
  /** The setting's property, and in a list the row's number and the cell's property. */
  readonly key: string;
  readonly row?: number;
  readonly cell?: string;
  /** What follows the setting's name. A word in quotes is another setting's property, unless it is `value`. */
  readonly complaint: string;
  /** What the user entered, in quotes. */
  readonly value?: string;
}

/** An error for users: the message says what to do, and `status` fits under a node. */
export class Problem extends Error {
  constructor(
    readonly code: string,
    readonly status: string,
    message: string,
    readonly settings: readonly SettingComplaint[] = [],
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, or an empty string. */
export function codeOf(error: unknown): string {
  return isRecord(error) && typeof error.code === 'string' ? error.code : '';
}

export function asProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  const advice = 'Deploy again; if it returns, report it to the maintainers of this package.';
  return new Problem('UNEXPECTED', 'unexpected error', `Unexpected error: ${messageOf(error)}. ${advice}`);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

const QUOTED_LENGTH = 40;

/** A user's value as an error may quote it: short, and never the cause of a throw. */
export function quote(value: unknown): string {
  if (typeof value === 'string') {
    return JSON.stringify(value.length > QUOTED_LENGTH ? `${value.slice(0, QUOTED_LENGTH)}…` : value);
  }
  if (Array.isArray(value)) return 'a list';
  if (typeof value === 'function') return 'a function';
  return isRecord(value) ? 'an object' : String(value);
}
