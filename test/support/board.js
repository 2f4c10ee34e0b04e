// The way from a message to a frame, with no bus and no timers, and messages to send along it.
const lib = require('./lib');

const { textOf } = lib('lcd/characters/decode');
const { Content } = lib('lcd/content/content');
const { readMessage } = lib('lcd/content/message');
const { render } = lib('lcd/render');
const { parseDisplaySettings } = lib('lcd/settings');
const { parseOutputSettings } = lib('lcd/content/settings');

class Board {
  now = 0;

  constructor(nodeConfig = {}, displayConfig = {}) {
    this.nodeConfig = nodeConfig;
    this.display = parseDisplaySettings(displayConfig);
    this.content = new Content(this.display.geometry);
  }

  send(message, config = this.nodeConfig, owner = 'node') {
    const { geometry } = this.display;
    const problem = this.content.apply(
      readMessage(message, parseOutputSettings(config, geometry), geometry, this.display.hasColor),
      owner,
      this.now,
    );
    if (problem) throw problem;
    return this;
  }

  at(seconds) {
    this.now = seconds * 1000;
    return this;
  }

  get rendered() {
    const result = render(this.content, this.display, this.now, this.lastFrame);
    this.lastFrame = result.frame;
    return result;
  }

  get frame() {
    return this.rendered.frame;
  }

  /** Without their padding at the right. */
  get rows() {
    return textOf(this.frame, this.display.rom).map((row) => row.trimEnd());
  }
}

const reading = (topic, payload, sensor = {}) => ({ topic, payload, sensor: { unit: 'C', interval: 10, ...sensor } });
const health = (topic, state, sensor = {}) => ({
  ...reading(topic, state, sensor),
  health: { state, hint: 'Check the wire.' },
});
const alert = (topic, state, value) => ({ ...reading(topic, 'A sentence'), alert: { state, value } });

module.exports = { Board, reading, health, alert };
