// The requests to an ntfy server, and what each way of failing means to a user.
import { Timer, type Clock } from '../common/clock';
import { codeOf, isRecord, messageOf, Problem } from '../common/problem';
import { DAILY_ALLOWANCE, type Destination } from './settings';

const TIMEOUT_MS = 10_000;
/** The longest pause between retries. With TIMEOUT_MS added, there is an attempt at least once a minute. */
const MAX_RETRY_MS = 45_000;
const MAX_ANSWER_BYTES = 64 * 1024;
const DAILY_LIMIT_CODE = 42908;

export const [NORMAL, URGENT] = [3, 5];

export interface Notification {
  readonly title: string;
  readonly message: string;
  readonly priority: number;
  /** The app shows these as emoji. */
  readonly tags: readonly string[];
}

export const retryDelayMs = (failures: number): number => Math.min(1000 * 2 ** failures, MAX_RETRY_MS);

/** Undefined for anything but a JSON object. The size is capped, as a wrong address may answer without end. */
async function jsonIn(response: Response): Promise<Record<string, unknown> | undefined> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > MAX_ANSWER_BYTES) return undefined;
  }
  try {
    const answer: unknown = JSON.parse(bytes.toString());
    return isRecord(answer) ? answer : undefined;
  } catch {
    return undefined;
  }
}

/** Every method rejects with a Problem, which holds neither the topic nor the token. */
export class NtfyClient {
  readonly host: string;

  constructor(
    private readonly destination: Destination,
    private readonly clock: Clock,
  ) {
    this.host = new URL(destination.server).host;
    // Node loads its HTTP client at the first use, which would otherwise delay the first alarm.
    new Headers();
  }

  /** As JSON, because a header can't carry a name such as "Kühltruhe". */
  async publish(notification: Notification, signal?: AbortSignal): Promise<void> {
    const body = JSON.stringify({ topic: this.destination.topic, ...notification });
    await this.request('POST', '/', { 'Content-Type': 'application/json' }, body, signal);
  }

  /**
   * Schedules a message in place of the one with this id. Returns when it is due, in seconds on the server's clock, or
   * undefined where the server has ignored the id. The id is in the path, so that a server from before 2.16 refuses it.
   */
  async schedule(id: string, delayS: number, what: Notification, signal: AbortSignal): Promise<number | undefined> {
    const headers = { In: `${delayS}s`, Title: what.title, Priority: `${what.priority}`, Tags: what.tags.join() };
    const answer = await this.request('POST', `/${this.destination.topic}/${id}`, headers, what.message, signal);
    return answer.sequence_id === id ? Number(answer.time) || 0 : undefined;
  }

  async cancel(id: string, signal?: AbortSignal): Promise<void> {
    await this.request('DELETE', `/${this.destination.topic}/${id}`, {}, undefined, signal);
  }

  private async request(
    method: string,
    path: string,
    headers: Record<string, string>,
    body: string | undefined,
    signal: AbortSignal | undefined,
  ): Promise<Record<string, unknown>> {
    const { server, token } = this.destination;
    const attempt = new AbortController();
    const abort = (): void => attempt.abort();
    const timeout = new Timer(this.clock, abort);
    timeout.set(this.clock.now() + TIMEOUT_MS);
    signal?.addEventListener('abort', abort);
    try {
      signal?.throwIfAborted();
      const response = await fetch(server + path, {
        method,
        headers: { ...headers, ...(token && { Authorization: `Bearer ${token}` }) },
        body,
        // Following a redirect would turn the POST into a GET, which succeeds and publishes nothing.
        redirect: 'manual',
        signal: attempt.signal,
      });
      const answer = await jsonIn(response);
      if (response.ok && answer) return answer;
      throw this.refusal(response.status, answer);
    } catch (error) {
      if (error instanceof Problem) throw error;
      throw this.unreachable(attempt.signal.aborted ? undefined : error);
    } finally {
      timeout.clear();
      signal?.removeEventListener('abort', abort);
    }
  }

  /** `error` is undefined after a time-out. */
  private unreachable(error: unknown): Problem {
    const cause = error instanceof Error ? (error.cause ?? error) : error;
    const reason = error
      ? codeOf(cause) || this.withoutSecrets(messageOf(cause))
      : `no answer in ${TIMEOUT_MS / 1000} s`;
    const cure = /CERT|SSL|TLS|SIGNATURE/.test(reason)
      ? "Check this computer's date and the server's certificate. A server with no certificate needs http:// in its address."
      : "Check this computer's internet connection, and the server's address.";
    return new Problem('NOTIFY_UNREACHABLE', 'no connection', `${this.host} can't be reached (${reason}). ${cure}`);
  }

  private refusal(status: number, answer: Record<string, unknown> | undefined): Problem {
    const words = typeof answer?.error === 'string' ? `, ${this.withoutSecrets(answer.error)}` : '';
    const problem = (code: string, short: string, advice: string): Problem =>
      new Problem(code, short, `${this.host} answered ${status}${words}. ${advice}`);
    if (status === 401 || status === 403)
      return problem('NOTIFY_DENIED', 'access refused', 'Enter an access token that may publish to this topic.');
    if (answer?.code === DAILY_LIMIT_CODE) {
      const advice = `The daily allowance is used up: ntfy.sh takes ${DAILY_ALLOWANCE} messages a day from one address. Send less text, give the report of a stop a longer time, or use a server or an account that allows more.`;
      return problem('NOTIFY_LIMIT', 'daily limit reached', advice);
    }
    if (status === 429)
      return problem('NOTIFY_LIMIT', 'too many messages', 'If that lasts, find what else sends to it from here.');
    if (status >= 500)
      return problem('NOTIFY_SERVER', 'server error', 'The server has a fault. If it is yours, look at its log.');
    if (status === 404 || status === 405)
      return problem('NOTIFY_NOT_FOUND', 'check the server', 'Check that this is the address of an ntfy server.');
    const advice =
      status >= 300 && status < 400
        ? 'It redirects to another address. Enter that one, which often begins with https://.'
        : 'Check that this is the address of an ntfy server, and that the network asks for no login.';
    return problem('NOTIFY_REFUSED', 'check the server', advice);
  }

  /** A server or a proxy may quote the request in its error. */
  private withoutSecrets(text: string): string {
    const secrets = [this.destination.token, this.destination.topic].filter(Boolean);
    return secrets.reduce((rest, secret) => rest.replaceAll(secret, '…'), text).slice(0, 200);
  }
}
