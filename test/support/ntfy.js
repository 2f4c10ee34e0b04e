// A model of an ntfy server on loopback: publishing, scheduled messages, logins, limits and ways to fail.
// test/system/ntfy-model.test.js compares its answers with those of ntfy's own server.
const { once } = require('node:events');
const http = require('node:http');
const { text } = require('node:stream/consumers');

const NAME = /^[-_A-Za-z0-9]{1,64}$/;
const RESERVED_TOPICS = ['docs', 'static', 'file', 'app', 'metrics', 'account', 'settings', 'signup', 'login', 'v1'];
const MESSAGE_BYTES_LIMIT = 4096;
const [BURST, REFILL_MS, DAY_MS] = [60, 5000, 86_400_000];
const SECONDS_IN = { s: 1, m: 60, h: 3600, d: 86_400 };

const refusal = (code, error) => ({ code, http: Math.floor(code / 100), error });
const FAULTS = {
  busy: refusal(42901, 'limit reached: too many requests'),
  quota: refusal(42908, 'limit reached: daily message quota reached'),
  lockedOut: refusal(42909, 'limit reached: too many auth failures'),
  broken: refusal(50001, 'internal server error'),
};

/** RFC 2047, in the form with base 64. */
const decoded = (header) =>
  header?.replace(/=\?utf-8\?b\?([^?]*)\?=/gi, (_, base64) => Buffer.from(base64, 'base64').toString());

/** The server leaves out what is empty. */
const withoutEmpty = (message) =>
  Object.fromEntries(Object.entries(message).filter(([, value]) => value?.length !== 0));

class Ntfy {
  /** Every request that has arrived, as `{method, path, headers, body, at}`. */
  requests = [];
  /**
   * Null, a key of FAULTS, or: `down` drops the connection, `silent` never answers, `deaf` publishes and then drops the
   * connection. A function `(response) => …` answers in the server's place.
   */
  fault = null;
  /** A login proxy in front of the server lets only the paths pass that match this. */
  openPaths = /^/;
  /** How long a published message waits for its answer. */
  latencyMs = 0;
  /** The messages in the order in which they were stored, scheduled ones too. */
  #stored = [];
  #delivered = [];
  #scheduled = [];
  #acceptedAt = [];
  #burstFullAt = -Infinity;

  /**
   * `now` is the server's date in ms. With `sequenceIds: false` it is a server from before 2.16, which has no route with
   * an id; with `'ignored'` it has the route, and replaces nothing.
   */
  static async start({ now = Date.now, token, sequenceIds = true, dailyLimit = 250 } = {}) {
    const ntfy = Object.assign(new Ntfy(), { now, token, sequenceIds, dailyLimit });
    ntfy.server = http.createServer((request, response) =>
      ntfy.#serve(request, response).catch(() => response.destroy()),
    );
    // A connection that the server closes just as it is used again would be a failure that no test has asked for.
    ntfy.server.keepAliveTimeout = 0;
    await once(ntfy.server.listen(0, '127.0.0.1'), 'listening');
    ntfy.url = `http://127.0.0.1:${ntfy.server.address().port}`;
    return ntfy;
  }

  /** What subscribers have been sent, oldest first, as `{topic, title, message, priority, tags}`. */
  get delivered() {
    this.#deliverWhatIsDue();
    return this.#delivered;
  }

  get scheduled() {
    this.#deliverWhatIsDue();
    return this.#scheduled;
  }

  /** How many messages count towards today's allowance, which starts afresh at midnight UTC. */
  get usedToday() {
    const midnight = this.now() - (this.now() % DAY_MS);
    return this.#acceptedAt.filter((at) => at >= midnight).length;
  }

  /** What a phone that was offline gets: the delivered messages that were stored after the last one that it had. */
  since(id) {
    const later = this.#stored.slice(this.#stored.findIndex((message) => message.id === id) + 1);
    return this.delivered.filter((message) => later.includes(message));
  }

  stop() {
    this.server.close();
    this.server.closeAllConnections();
  }

  #deliverWhatIsDue() {
    const isDue = ({ time }) => 1000 * time <= this.now();
    this.#delivered.push(...this.#scheduled.filter(isDue));
    this.#scheduled = this.#scheduled.filter((message) => !isDue(message));
  }

  async #serve(request, response) {
    const { method, url: path, headers } = request;
    const asked = { method, path, headers, body: await text(request), at: performance.now() };
    const { fault } = this;
    this.requests.push(asked);
    this.#deliverWhatIsDue();
    if (typeof fault === 'function') return fault(response);
    if (fault === 'silent') return;
    if (fault === 'down') return response.destroy();
    if (!this.openPaths.test(path)) return response.writeHead(302, { location: '/sign-in' }).end();
    const answer = FAULTS[fault] ?? this.#answerTo(asked);
    if (fault === 'deaf') return response.destroy();
    if (this.latencyMs > 0) await new Promise((resolve) => setTimeout(resolve, this.latencyMs));
    response.writeHead(answer.http ?? 200, { 'content-type': 'application/json' });
    response.end(JSON.stringify(withoutEmpty(answer)));
  }

  #answerTo({ method, path, headers, body }) {
    const parts = path === '/' ? [] : path.slice(1).split('/');
    const [topic, id] = parts;
    const isRouted = parts.every((part) => NAME.test(part)) && parts.length <= (this.sequenceIds ? 2 : 1);
    if (!isRouted || !(method === 'POST' || (method === 'DELETE' && id))) return refusal(40401, 'page not found');
    if (this.#burstFullAt - this.now() > (BURST - 1) * REFILL_MS) return FAULTS.busy;
    this.#burstFullAt = Math.max(this.#burstFullAt, this.now()) + REFILL_MS;
    if (this.token && headers.authorization !== `Bearer ${this.token}`)
      return headers.authorization ? refusal(40101, 'unauthorized') : refusal(40301, 'forbidden');
    if (method === 'DELETE') return this.#delete(topic, id);
    if (topic) {
      const [title, priority, tags, delay] = ['title', 'priority', 'tags', 'in'].map(
        (name) => decoded(headers[`x-${name}`] || headers[name]) || undefined,
      );
      return this.#publish({ topic, title, message: body, priority, tags: tags?.split(','), delay }, id);
    }
    if (Buffer.byteLength(body) > 2 * MESSAGE_BYTES_LIMIT) return refusal(41303, 'JSON body too large');
    try {
      return this.#publish(JSON.parse(body));
    } catch {
      return refusal(40024, 'invalid request: request body must be valid JSON');
    }
  }

  /** Counts a message towards the allowance, and returns its id and time. Undefined once the allowance is used up. */
  #accept(delayS = 0) {
    if (this.usedToday >= this.dailyLimit) return undefined;
    // A scheduled message has the time at which it is due.
    return { id: `m${this.#acceptedAt.push(this.now())}`, time: Math.floor(this.now() / 1000) + delayS };
  }

  #delete(topic, id) {
    const accepted = this.#accept();
    if (!accepted) return FAULTS.quota;
    this.#unschedule(topic, id);
    return { ...accepted, event: 'message_delete', topic, sequence_id: id };
  }

  #unschedule(topic, id) {
    this.#scheduled = this.#scheduled.filter((each) => each.topic !== topic || each.sequence_id !== id);
  }

  #publish({ topic = '', title = '', message, priority = 3, tags = [], delay }, id) {
    if (!NAME.test(topic)) return refusal(40009, 'invalid request: topic invalid');
    if (RESERVED_TOPICS.includes(topic)) return refusal(40010, 'invalid request: topic name is not allowed');
    if (![1, 2, 3, 4, 5].includes(Number(priority))) return refusal(40007, 'invalid priority parameter');
    const [, amount, unit] = /^(\d+)([smhd])$/.exec(delay) ?? [];
    const delayS = delay === undefined ? 0 : amount * SECONDS_IN[unit];
    if (Number.isNaN(delayS)) return refusal(40004, 'invalid delay parameter: unable to parse delay');
    if (delay !== undefined && delayS < 10) return refusal(40005, 'invalid delay parameter: too small');
    if (delayS > 3 * SECONDS_IN.d) return refusal(40006, 'invalid delay parameter: too large');
    const accepted = this.#accept(delayS);
    if (!accepted) return FAULTS.quota;
    const isFile = Buffer.byteLength(message) >= MESSAGE_BYTES_LIMIT;
    const published = {
      ...accepted,
      event: 'message',
      topic,
      title,
      message: isFile ? 'You received a file: attachment.txt' : message.trim() || 'triggered',
      priority: Number(priority),
      tags,
      ...(id && this.sequenceIds === true && { sequence_id: id }),
    };
    if (published.sequence_id) this.#unschedule(topic, id);
    this.#stored.push(published);
    (delayS > 0 ? this.#scheduled : this.#delivered).push(published);
    return published;
  }
}

module.exports = { Ntfy };
