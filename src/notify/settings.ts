// The notify node's settings, and how the server and topic are read from them. The editor validates with these too.
import {
  duration,
  field,
  fieldProblem,
  isBlank,
  isEnvReference,
  oneOf,
  optional,
  settingComplaint,
  type Field,
} from '../common/fields';
import { isRecord, type SettingComplaint } from '../common/problem';

export const PUBLIC_SERVER = 'https://ntfy.sh';
/** How many messages the public server takes from one address in a day. */
export const DAILY_ALLOWANCE = 250;
/** ntfy schedules a message from 10 s to 3 days ahead. */
const [MIN_DOWN_AFTER_S, MAX_DOWN_AFTER_S] = [10, 3 * 86_400];
/** The share of `downAfter` after which the scheduled message is postponed. */
export const RENEWAL_SHARE = 0.5;
/** The shortest `downAfter` that fits the daily allowance: 144 renewals and 60 reminders leave 46 messages for alarms. */
const MIN_FITTING_DOWN_AFTER_S = 20 * 60;

export interface Destination {
  /** With no slash at its end. */
  readonly server: string;
  readonly topic: string;
  readonly token: string;
}

/** The three settings as they were typed. */
export interface RawDestination {
  readonly server?: unknown;
  readonly topic?: unknown;
  readonly token?: unknown;
}

// No complaint in this file quotes a value: an address may end in the topic, which is a secret.

function textOf(name: string, raw: unknown): string {
  if (isEnvReference(raw)) throw fieldProblem(name, `is ${raw}, but that environment variable is not set. Set it.`);
  if (isRecord(raw) || Array.isArray(raw)) throw fieldProblem(name, 'takes text.');
  return typeof raw === 'string' || typeof raw === 'number' ? String(raw).trim() : '';
}

/** Not with `URL.canParse`, which the browser of an older Raspberry Pi OS lacks. */
function toUrl(address: string): URL | undefined {
  try {
    return new URL(address);
  } catch {
    return undefined;
  }
}

/** Splits an address into the server and the last part of its path, which is a topic or is empty. */
function splitAddress(name: string, address: string): { server: string; topic: string } {
  const withScheme = /^[a-z]+:\/\//i.test(address) ? address : `https://${address}`;
  const url = toUrl(withScheme);
  if (!url || !/^https?:$/.test(url.protocol) || /^https?$/.test(url.hostname))
    throw fieldProblem(name, `is no web address. Write it like ${PUBLIC_SERVER}.`);
  if (url.username || url.password)
    throw fieldProblem(name, 'has a login in it. Take that out, and enter an access token in "token".');
  const path = url.pathname.replace(/(\/|%20)+$/, '').split('/');
  const topic = path.pop() ?? '';
  return { server: url.origin + path.join('/'), topic };
}

/** The topic may have been typed by itself, or at the end of an address in either setting. It is empty without one. */
export function parseAddress(raw: RawDestination): { server: string; topic: string } {
  const typed = textOf('topic', raw.topic).replace(/^\/+|[\s/]+$/g, '');
  const isAddress = /^[^/]*([.:]|localhost)[^/]*\//.test(typed);
  const address = isAddress
    ? splitAddress('topic', typed)
    : splitAddress('server', textOf('server', raw.server) || PUBLIC_SERVER);
  const topic = isAddress ? address.topic : typed || address.topic;
  // ntfy would take that ending for a topic, and publish the alarms there.
  if (address.topic !== '' && address.topic !== topic)
    throw fieldProblem('server', 'ends in something other than the "topic". Remove what follows the last slash.');
  if (!/^[\w-]{0,64}$/.test(topic))
    throw fieldProblem('topic', 'takes up to 64 of the letters A to Z, digits, - and _, with no spaces between them.');
  return { server: address.server, topic };
}

/** The server of these settings, even if the topic is invalid. Undefined if the server is invalid. */
export function serverOf(raw: RawDestination): string | undefined {
  for (const settings of [raw, { server: raw.server }]) {
    try {
      return parseAddress(settings).server;
    } catch {
      // The next try leaves the topic out.
    }
  }
  return undefined;
}

export function parseToken(raw: unknown): string {
  const token = textOf('token', raw).replace(/^Bearer\s+/i, '');
  if (/^[!-~]*$/.test(token)) return token;
  throw fieldProblem('token', 'has a space or a character that no token has. Copy it again: it begins with tk_.');
}

/** Undefined while there is no topic. */
export function parseDestination(raw: RawDestination): Destination | undefined {
  const destination = { ...parseAddress(raw), token: parseToken(raw.token) };
  return destination.topic === '' ? undefined : destination;
}

const server: Field<string> = { initial: PUBLIC_SERVER, parse: (raw) => parseAddress({ server: raw }).server };

const downAfter = optional(
  'downAfter',
  duration('from 10 s to 3 days', (n) => n === 0 || (n >= MIN_DOWN_AFTER_S && n <= MAX_DOWN_AFTER_S)),
);

/** Who takes a notification to its reader: an ntfy server, or the node that is wired to this node's output. */
const via = field('via', oneOf(['ntfy', 'output']), 'ntfy');

export const notifyFields = { via, server, downAfter };

/** In whole seconds, and 0 for off. */
export const parseDownAfter = (raw: unknown): number => Math.round(downAfter.parse(raw) ?? 0);

export function allowanceComplaint(downAfterS: number): SettingComplaint | undefined {
  if (downAfterS === 0 || downAfterS >= MIN_FITTING_DOWN_AFTER_S) return undefined;
  const renewals = Math.round(86_400 / (downAfterS * RENEWAL_SHARE));
  return settingComplaint(
    'downAfter',
    `takes ${renewals} messages a day to keep up. The daily allowance of ntfy.sh is ${DAILY_ALLOWANCE}, which all Pis in your house share, and alarms are refused once it is used up. Choose 1 h, or longer with more than three Pis, unless your server allows more.`,
  );
}

export const allowanceWarning = (downAfterS: number): string | undefined => allowanceComplaint(downAfterS)?.text;

export function exposedTopicWarning(raw: RawDestination): string | undefined {
  if (isBlank(raw.server) || splitAddress('server', textOf('server', raw.server)).topic === '') return undefined;
  return 'The setting "server" ends in the topic, so an exported flow would give the topic away. Open the node and press Done, which moves it to "topic".';
}
