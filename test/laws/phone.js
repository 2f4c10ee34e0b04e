// The phone in the histories: once the network is back, its last word on each probe is what stands.
const { isRunning, present } = require('./flows');
const { Party } = require('./party');
const { changeNode } = require('./paths');
const { NtfySender, OutputSender } = require('./phone-senders');

/** For the node to find a difference, and to tell it. */
const SETTLING_MS = 3000;
const SENTENCES = Object.entries({
  high: /above the limit|not yet clear of|was too high/,
  low: /below the limit|not yet clear of|was too low/,
  fault: /sensor fault|is unreliable|No sensor is being watched|has a fault\.|and runs without it|has a limit that/,
  stale: /has sent no reading/,
});

/** Whom a line of a notification is about, as a person would read it. */
function subjectOf(line) {
  if (/^(No sensor|A sensor is found)/.test(line)) return { name: 'No sensor' };
  const [, name, isSimulated] = /^(.+?)( \(simulated\))?(?: is | has | was |: its )/.exec(line);
  return { name, isSimulated };
}

class Phone extends Party {
  static type = 'ds18b20-notify';
  #sender = new (this.world.random.pick([NtfySender, OutputSender]))(this.world);
  #node = {
    topic: this.world.random.chance(0.8) || !this.#sender.hasTopics ? 'first' : '',
    isDisabled: false,
    edits: 0,
  };
  /** For each alert node: a wire, or a Change node, behind which the notify node can't know what passes. */
  #paths = { a: this.#anyPath(), b: this.#anyPath() };
  /** Until when the node may wait before it tries again. */
  #pausedUntil = 0;
  #hasCardFailed = false;
  /** A stop has lost what a failing card did not store. */
  #hasLostItsRecord = false;
  /** The card worked again by the time of that stop, so the node has no way to know that its record is old. */
  #isRecordWrong = false;

  events = {
    outage: () => this.#setFault(this.world.random.pick(this.#sender.outages)),
    tooManyRequests: () => this.#setFault(this.world.random.pick(this.#sender.refusals)),
    networkBack: () => this.#setFault(null),
    newTopic: () => this.#edit({ topic: `topic${this.#node.edits}` }),
    touchPhone: () => this.#edit({}),
    disableOrEnablePhone: () => this.#edit({ isDisabled: !this.#node.isDisabled }),
    rewirePhone: () => {
      this.#paths[this.world.random.pick(['a', 'b'])] = this.#anyPath();
      return this.#edit({});
    },
  };

  get isOn() {
    return this.#node.topic !== '' && !this.#node.isDisabled;
  }

  /** What the node has to say now reaches the phone at once. */
  get isListening() {
    return this.isOn && !this.#sender.fault && this.world.pi.now >= this.#pausedUntil;
  }

  get hasLostItsRecord() {
    return this.#hasLostItsRecord;
  }

  /** Every line that any topic has had. */
  get lines() {
    return this.#sender.messages().flatMap((message) => message.split('\n'));
  }

  /** Every line that the present topic has had. */
  get presentLines() {
    return this.#sender.messages(this.#node.topic).flatMap((message) => message.split('\n'));
  }

  /** The id of the probe that a line is about, or the name of the node. */
  subjectOf(line) {
    const { name, isSimulated } = subjectOf(line);
    return `${this.world.laws.probeNamed(name) ?? name}${isSimulated ? ' simulated' : ''}`;
  }

  open = () => this.#sender.open();
  close = () => this.#sender.close();
  globals = () => this.#sender.globals();
  tapped = (id, message) => this.#sender.tapped(id, message);

  nodes() {
    const { topic, isDisabled, edits } = this.#node;
    return [
      ...this.#sender.nodes({ id: 'phone', type: Phone.type, d: isDisabled, name: `edit ${edits}` }, topic),
      { ...changeNode, id: 'beforePhone', wires: [['phone']] },
    ];
  }

  behindAlert(name) {
    return [this.#paths[name]];
  }

  settled() {
    this.#hasCardFailed ||= this.world.pi.isCardReadOnly;
  }

  stopped() {
    this.#hasLostItsRecord ||= this.#hasCardFailed;
    this.#isRecordWrong ||= this.#hasCardFailed && !this.world.pi.isCardReadOnly;
  }

  mend() {
    this.#setFault(null);
    Object.assign(this.#node, { topic: this.#node.topic || 'last', isDisabled: false });
  }

  async check() {
    const { pi, laws } = this.world;
    const { topic, isDisabled } = this.#node;
    if (topic === '' && this.#sender.hasBeenAsked) laws.broken('phone', 'a request was made with no topic');
    if (topic === '' || isDisabled || this.#sender.fault) return;
    const giveUpAt = Math.max(pi.now, this.#pausedUntil) + 2 * SETTLING_MS;
    let differences = await this.#differences();
    while (differences.length > 0 && pi.now < giveUpAt) {
      await pi.wait(SETTLING_MS);
      differences = await this.#differences();
    }
    for (const text of differences) laws.broken('phone', text);
    laws.counts.phoneChecks = (laws.counts.phoneChecks ?? 0) + 1;
    const { size } = await this.#standing();
    for (const name of ['phoneAlarms', `${this.#sender.via}Alarms`])
      laws.counts[name] = (laws.counts[name] ?? 0) + size;
  }

  #anyPath() {
    return this.world.random.pick(['phone', 'phone', 'beforePhone']);
  }

  #setFault(fault) {
    this.world.note(`  the sender's fault: ${fault}`);
    const pauseMs = this.#sender.pauseMs();
    if (this.#sender.fault) this.#pausedUntil = Math.max(this.#pausedUntil, this.world.pi.now + pauseMs);
    this.#sender.fault = fault;
  }

  #edit(change) {
    Object.assign(this.#node, change, { edits: this.#node.edits + 1 });
    this.world.note(`  the phone: ${JSON.stringify([this.#node, this.#paths])}`);
    return this.world.deploy(this.world.random.pick(['full', 'flows', 'nodes']));
  }

  /** By probe: the states in which any alert node has it. */
  async #standing() {
    const { plan, laws } = this.world;
    const standing = new Map();
    for (const [name] of present(plan.alerts).filter(([, alert]) => isRunning(alert) && !alert.isCutFromPhone)) {
      for (const [key, state] of await laws.standing(name)) {
        const probe = key.startsWith('no-sensor') ? 'No sensor' : key === 'settings' ? `Alert ${name}` : key;
        standing.set(probe, [...(standing.get(probe) ?? []), state]);
      }
    }
    return standing;
  }

  /** By probe: the last line about it. */
  #lastWords() {
    const lines = this.#sender
      .messages(this.#node.topic)
      .filter((message) => !message.startsWith('Node-RED on'))
      .flatMap((message) => message.split('\n').map((line) => line.replace(/^Still: /, '')));
    return new Map(lines.map((line) => [this.subjectOf(line), line]));
  }

  async #differences() {
    const [standing, words] = [await this.#standing(), this.#lastWords()];
    if (this.#isRecordWrong) return [];
    return [...new Set([...standing.keys(), ...(this.#hasLostItsRecord ? [] : words.keys())])].flatMap((probe) => {
      const [states = [], word = ''] = [standing.get(probe), words.get(probe)];
      const said = SENTENCES.filter(([, pattern]) => pattern.test(word)).map(([state]) => state);
      const agrees = states.length === 0 ? said.length === 0 : said.some((state) => states.includes(state));
      return agrees ? [] : `${probe} is ${states.join(' and ') || 'not raised'}, and the phone last heard "${word}"`;
    });
  }
}

module.exports = { Phone };
