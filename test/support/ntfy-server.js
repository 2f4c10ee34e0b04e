// ntfy's own server on loopback, and what a phone would get from it.
const { execFile, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { promisify } = require('node:util');
const { temporaryFolder } = require('./node-red');
const { freePort } = require('./ports');
const { until } = require('./until');

const findNtfy = () =>
  process.env.PATH.split(path.delimiter)
    .map((folder) => path.join(folder, 'ntfy'))
    .find((file) => fs.existsSync(file));

const whyNoNtfy = () => (findNtfy() ? null : 'there is no ntfy on PATH');

class NtfyServer {
  /** With `hasLogin`, everybody may read, and only `token` may publish. */
  static async start({ hasLogin = false, dailyLimit = 250 } = {}) {
    const server = new NtfyServer();
    const [folder, address] = [temporaryFolder(), `127.0.0.1:${await freePort()}`];
    const settings = {
      'listen-http': address,
      'base-url': `http://${address}`,
      'cache-file': path.join(folder, 'cache.db'),
      'attachment-cache-dir': path.join(folder, 'attachments'),
      'visitor-message-daily-limit': dailyLimit,
      // The tests poll far more often than a phone does.
      'visitor-request-limit-burst': 100_000,
      ...(hasLogin && { 'auth-file': path.join(folder, 'auth.db'), 'auth-default-access': 'read-only' }),
    };
    Object.assign(server, { folder, url: `http://${address}`, config: path.join(folder, 'server.yml') });
    // JSON is YAML too.
    fs.writeFileSync(server.config, JSON.stringify(settings));
    await server.resume();
    if (hasLogin) await server.#addUser();
    return server;
  }

  async resume() {
    this.process = spawn(findNtfy(), ['serve', '--config', this.config], { stdio: 'ignore' });
    this.exited = once(this.process, 'exit');
    await until(async () => (await fetch(`${this.url}/v1/health`)).ok);
  }

  async pause() {
    this.process.kill('SIGKILL');
    await this.exited;
  }

  async stop() {
    await this.pause();
    fs.rmSync(this.folder, { recursive: true, force: true });
  }

  /** What a phone gets that asks for all that came after the message `since`. */
  delivered = (topic, since = 'all') => this.#messages(topic, `since=${since}`);

  async scheduled(topic) {
    const all = await this.#messages(topic, 'scheduled=1');
    const delivered = await this.delivered(topic);
    return all.filter(({ id }) => !delivered.some((each) => each.id === id));
  }

  async #messages(topic, query) {
    const lines = await (await fetch(`${this.url}/${topic}/json?poll=1&${query}`)).text();
    const events = lines.split('\n').flatMap((line) => (line ? JSON.parse(line) : []));
    return events.filter(({ event }) => event === 'message');
  }

  async #addUser() {
    const env = { ...process.env, NTFY_PASSWORD: 'unused' };
    const run = (command, ...args) =>
      promisify(execFile)(findNtfy(), [command, '--config', this.config, ...args], { env });
    await run('user', 'add', 'pi');
    await run('access', 'pi', '*', 'write-only');
    const { stdout, stderr } = await run('token', 'add', 'pi');
    [this.token] = /tk_\w+/.exec(stdout + stderr);
  }
}

module.exports = { NtfyServer, whyNoNtfy };
