// What each way in which a request to ntfy can fail means to a user, and how long to wait before the next try.
import { Problem } from '../common/problem';
import type { HttpAnswer } from './ntfy-http';
import { DAILY_ALLOWANCE } from './settings';

/** The longest pause after a passing failure. With the time-out added, there is an attempt at least once a minute. */
const MAX_RETRY_MS = 45_000;
/** ntfy locks an address out that sends more than one wrong token a minute, or keeps trying after its daily limit. */
const LASTING_REFUSAL_RETRY_MS = 10 * 60_000;
const DAY_MS = 86_400_000;
/** For a server whose clock is a little behind this computer's. */
const AFTER_MIDNIGHT_MS = 10_000;

/** The values of `code` in ntfy's errors. */
export const CODES = { badPriority: 40007, reservedTopic: 40010, noRoute: 40401, dailyLimit: 42908, lockedOut: 42909 };

type Explanation = [code: string, status: string, advice: string];

function explainNtfy(status: number, ntfyCode: number): Explanation {
  if (status === 401 || status === 403)
    return ['NOTIFY_DENIED', 'access refused', 'Enter an access token that may publish to this topic.'];
  if (ntfyCode === CODES.dailyLimit) {
    const advice = `The daily allowance is used up until midnight UTC: ntfy.sh takes ${DAILY_ALLOWANCE} messages a day from one address, which all Pis in your house share. Give the report of a stop a longer time on each of them, send less text, or use a server or an account that allows more.`;
    return ['NOTIFY_LIMIT', 'daily limit reached', advice];
  }
  if (ntfyCode === CODES.lockedOut) {
    const advice =
      'This address has sent too many wrong tokens. Check the token here, and on the other Pis in your house.';
    return ['NOTIFY_LIMIT', 'locked out', advice];
  }
  if (status === 429)
    return ['NOTIFY_LIMIT', 'too many messages', 'If that lasts, find what else sends to it from here.'];
  if (status >= 500)
    return ['NOTIFY_SERVER', 'server error', 'The server has a fault. If it is yours, look at its log.'];
  if (ntfyCode === CODES.reservedTopic) return ['NOTIFY_REFUSED', 'check the topic', 'Make up another topic.'];
  const code = status === 404 ? 'NOTIFY_NOT_FOUND' : 'NOTIFY_REFUSED';
  return [code, 'check the server', "Check the server's address, and if the server is yours, look at its log."];
}

function explainOther(status: number): Explanation {
  if (status === 401 || status === 403)
    return ['NOTIFY_DENIED', 'access refused', 'Let the proxy pass requests to the topic, or enter its access token.'];
  if (status === 429) return ['NOTIFY_LIMIT', 'too many messages', 'Find what else sends to it from here.'];
  if (status >= 500) return ['NOTIFY_SERVER', 'server error', 'If the server is yours, check that ntfy is running.'];
  if (status === 404 || status === 405)
    return ['NOTIFY_NOT_FOUND', 'check the server', 'Check that this is the address of an ntfy server.'];
  const advice =
    status >= 300 && status < 400
      ? 'It redirects. Enter the new address, which often begins with https://, or let the topic pass with no login.'
      : 'Check that this is the address of an ntfy server, and that the network asks for no login.';
  return ['NOTIFY_REFUSED', 'check the server', advice];
}

/** An answer that is not the one asked for. */
export class Refusal extends Problem {
  readonly httpStatus: number;
  /** Undefined where the answer is not ntfy's own. */
  readonly ntfyCode: number | undefined;

  /** `words` is the answer's own error, with no secret in it. */
  constructor(host: string, { status, json }: HttpAnswer, words: string) {
    const ntfyCode = json.http === status && words && typeof json.code === 'number' ? json.code : undefined;
    const [code, short, advice] = ntfyCode === undefined ? explainOther(status) : explainNtfy(status, ntfyCode);
    const origin =
      ntfyCode === undefined
        ? " That answer is not ntfy's own: it comes from a proxy, a portal or another server."
        : '';
    super(code, short, `${host} answered ${status}${words && `, ${words}`}.${origin} ${advice}`);
    this.httpStatus = status;
    this.ntfyCode = ntfyCode;
  }
}

export function unreachable(host: string, reason: string): Problem {
  const cure = /CERT|SSL|TLS|SIGNATURE|EPROTO/.test(reason)
    ? "Check this computer's date and the server's certificate. A server with no certificate needs http:// in its address."
    : "Check this computer's internet connection, and the server's address.";
  return new Problem('NOTIFY_UNREACHABLE', 'no connection', `${host} can't be reached (${reason}). ${cure}`);
}

export const ntfyCodeOf = (error: unknown): number | undefined =>
  error instanceof Refusal ? error.ntfyCode : undefined;

/** Whether ntfy has refused for a reason that trying again can only make worse. */
export function isLasting(problem: Problem): boolean {
  const code = ntfyCodeOf(problem);
  if (code === undefined) return false;
  return problem.code === 'NOTIFY_DENIED' || code === CODES.dailyLimit || code === CODES.lockedOut;
}

/** `failures` counts those in a row, from 1. */
export function retryDelayMs(failures: number, problem: Problem, date: number): number {
  if (!isLasting(problem)) return Math.min(1000 * 2 ** failures, MAX_RETRY_MS);
  const untilNewAllowance = DAY_MS - (date % DAY_MS) + AFTER_MIDNIGHT_MS;
  return Math.min(LASTING_REFUSAL_RETRY_MS, ntfyCodeOf(problem) === CODES.dailyLimit ? untilNewAllowance : Infinity);
}
