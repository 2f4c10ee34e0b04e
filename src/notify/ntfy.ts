// The requests to an ntfy server, and which of its answers count.
import { Timer, type Clock } from '../common/clock';
import { codeOf, messageOf } from '../common/problem';
import { ask, type HttpAnswer, type HttpRequest } from './ntfy-http';
import { CODES, ntfyCodeOf, Refusal, unreachable } from './ntfy-problems';
import type { Destination } from './settings';

const TIMEOUT_MS = 10_000;
const NO_SUCH_PRIORITY = 9;

export interface NtfyMessage {
  readonly title: string;
  readonly message: string;
  readonly priority: number;
  /** The app shows these as emoji. */
  readonly tags: readonly string[];
}

/** ntfy's answer to a request that it has carried out. */
interface Receipt {
  /** In seconds on the server's clock. For a scheduled message, when it is due. */
  readonly time: number;
  readonly sequenceId: unknown;
}

/** A header can't carry a name such as "Kühltruhe", or a line break, except as RFC 2047 encodes it. */
const asHeader = (text: string): string =>
  /[^ -~]|=\?/.test(text) ? `=?UTF-8?B?${Buffer.from(text).toString('base64')}?=` : text;

/** The names with X- are used because `Priority` is also a header of HTTP, which a proxy may replace. */
function posting({ title, message, priority, tags }: NtfyMessage, more: Record<string, string> = {}): HttpRequest {
  const headers = { 'X-Title': asHeader(title), 'X-Priority': `${priority}`, 'X-Tags': tags.join(), ...more };
  return { method: 'POST', headers: { 'Content-Type': 'text/plain; charset=utf-8', ...headers }, body: message };
}

/**
 * Every method rejects with a Problem, which holds neither the topic nor the token. Every path begins with the topic,
 * as a login proxy often opens nothing else.
 */
export class NtfyClient {
  readonly host: string;

  constructor(
    private readonly destination: Destination,
    private readonly clock: Clock,
  ) {
    this.host = new URL(destination.server).host;
  }

  async publish(message: NtfyMessage, signal?: AbortSignal): Promise<void> {
    await this.request('', posting(message), signal);
  }

  /**
   * Resolves where the server is there, and lets this token publish to this topic. ntfy looks at a message's priority
   * only after the login, so one with a priority that doesn't exist shows both, and uses none of the daily allowance.
   * Returns false where that message was published all the same, as behind a proxy that drops headers.
   */
  async check(signal: AbortSignal): Promise<boolean> {
    const message = 'Node-RED has checked its connection. Nothing is wrong';
    try {
      await this.publish({ title: '', message, priority: NO_SUCH_PRIORITY, tags: [] }, signal);
      return false;
    } catch (error) {
      if (ntfyCodeOf(error) === CODES.badPriority) return true;
      throw error;
    }
  }

  /**
   * Schedules a message in place of the one with this id. Returns when it is due, in seconds on the server's clock, or
   * undefined where the server has ignored the id. The id is in the path, so that a server from before 2.16 refuses it.
   */
  async schedule(id: string, delayS: number, message: NtfyMessage, signal: AbortSignal): Promise<number | undefined> {
    const { sequenceId, time } = await this.request(`/${id}`, posting(message, { 'X-In': `${delayS}s` }), signal);
    return sequenceId === id ? time : undefined;
  }

  /** Returns the time, in seconds on the server's clock. */
  async cancel(id: string, signal?: AbortSignal): Promise<number> {
    return (await this.request(`/${id}`, { method: 'DELETE', headers: {}, body: '' }, signal)).time;
  }

  /** A portal or a proxy may answer 200 to anything, so only an answer in ntfy's own form counts. */
  private async request(afterTopic: string, request: HttpRequest, signal: AbortSignal | undefined): Promise<Receipt> {
    const answer = await this.answerTo(afterTopic, request, signal);
    const { event, topic, time, error, sequence_id: sequenceId } = answer.json;
    const isOurEvent = event === (request.method === 'POST' ? 'message' : 'message_delete');
    if (answer.status === 200 && isOurEvent && topic === this.destination.topic && typeof time === 'number')
      return { time, sequenceId };
    throw new Refusal(this.host, answer, typeof error === 'string' ? this.withoutSecrets(error) : '');
  }

  private async answerTo(afterTopic: string, request: HttpRequest, signal?: AbortSignal): Promise<HttpAnswer> {
    const { server, topic, token } = this.destination;
    const headers = { ...request.headers, ...(token && { Authorization: `Bearer ${token}` }) };
    const attempt = new AbortController();
    const abort = (): void => attempt.abort();
    const timeout = new Timer(this.clock, abort);
    timeout.set(this.clock.now() + TIMEOUT_MS);
    signal?.addEventListener('abort', abort);
    try {
      signal?.throwIfAborted();
      return await ask(`${server}/${topic}${afterTopic}`, { ...request, headers }, attempt.signal);
    } catch (error) {
      const reason = codeOf(error) || this.withoutSecrets(messageOf(error));
      throw unreachable(this.host, attempt.signal.aborted ? `no answer in ${TIMEOUT_MS / 1000} s` : reason);
    } finally {
      timeout.clear();
      signal?.removeEventListener('abort', abort);
    }
  }

  /** A server or a proxy may quote the request in its error. */
  private withoutSecrets(text: string): string {
    const secrets = [this.destination.token, this.destination.topic].filter(Boolean);
    return secrets.reduce((rest, secret) => rest.replaceAll(secret, '…'), text).slice(0, 200);
  }
}
