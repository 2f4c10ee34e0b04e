// The two ways by which the phone node sends in the histories. Each keeps what was delivered, and fails on request.
const http = require('node:http');
const { Ntfy } = require('../support/ntfy');

const MINUTE_MS = 60_000;

class NtfySender {
  via = 'ntfy';
  hasTopics = true;
  outages = ['down', 'down', 'deaf', 'broken'];
  refusals = ['busy', 'quota'];

  constructor(world) {
    this.world = world;
  }

  async open() {
    this.ntfy = await Ntfy.start({ now: () => 1797724800000 + this.world.pi.now });
  }

  close = () => this.ntfy.stop();
  tapped() {}

  get fault() {
    return this.ntfy.fault;
  }

  set fault(fault) {
    this.ntfy.fault = fault;
  }

  get hasBeenAsked() {
    return this.ntfy.requests.length > 0;
  }

  /** To one topic, or to any. */
  messages(topic) {
    return this.ntfy.delivered.filter((each) => !topic || each.topic === topic).map(({ message }) => message);
  }

  /** The longest wait for a retry, with its time-out. Only time cures the daily limit. */
  pauseMs() {
    return this.fault === 'quota' ? 11 * MINUTE_MS : MINUTE_MS;
  }

  globals() {
    const { pi } = this.world;
    const httpRequest = (...args) => {
      if (!pi.isPowered) throw new Error('This Pi has no power');
      const { length } = this.ntfy.delivered;
      const request = http.request(...args);
      void pi.holdClock(new Promise((resolve) => request.on('close', resolve))).then(() => {
        for (const message of this.messages().slice(length)) this.world.note(`    the phone gets: ${message}`);
      });
      return request;
    };
    return { httpRequest };
  }

  nodes(phone, topic) {
    return [{ ...phone, server: this.ntfy.url, downAfter: '30 min', credentials: { topic } }];
  }
}

/**
 * A mail node, as a tap. `down` does nothing, `deaf` sends the mail and gives no receipt, `broken` gives a receipt with
 * an error, and `refusing` one with the status 429.
 */
class OutputSender {
  via = 'output';
  hasTopics = false;
  outages = ['down', 'down', 'deaf', 'broken'];
  refusals = ['refusing'];
  fault = null;
  #mails = [];
  /** How many attempts in a row have had no good receipt. */
  #failures = 0;

  constructor(world) {
    this.world = world;
  }

  open() {}
  close() {}
  globals = () => ({});
  messages = () => this.#mails;

  pauseMs() {
    return Math.min(30_000 * 2 ** this.#failures, 10 * MINUTE_MS);
  }

  tapped(id, message) {
    if (id !== 'mailer') return;
    const { fault, world } = this;
    this.#failures = fault ? this.#failures + 1 : 0;
    if (!fault || fault === 'deaf') {
      this.#mails.push(message.payload);
      world.note(`    the phone gets: ${message.payload}`);
    }
    if (fault === 'down' || fault === 'deaf') return;
    const failure = { broken: { error: { message: 'Not now' } }, refusing: { statusCode: 429 } }[fault];
    world.pi.tell('phone', { ...message, ...failure });
  }

  nodes(phone) {
    return [
      { ...phone, via: 'output', outputs: 1, wires: [['mailer']] },
      { id: 'mailer', type: 'tap', wires: [['phone']] },
    ];
  }
}

module.exports = { NtfySender, OutputSender };
