// Real MQTT brokers on loopback, for tests: aedes in this process, or mosquitto.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const mqtt = require('mqtt');
const { temporaryFolder } = require('./node-red');
const { freePort } = require('./ports');
const { eventually, until } = require('./until');

const findMosquitto = () =>
  process.env.PATH.split(path.delimiter)
    // Debian puts it in sbin, which is not on a user's PATH.
    .flatMap((folder) => [folder, folder.replace(/\/bin$/, '/sbin')])
    .map((folder) => path.join(folder, 'mosquitto'))
    .find((file) => fs.existsSync(file));

const whyNoMosquitto = () => (findMosquitto() ? null : 'mosquitto is not installed');

/**
 * While aedes stores a retained message, later ones overtake it, and it is then dropped as a duplicate.
 * No broker may lose messages so, and one at a time it doesn't.
 */
function inOrder(aedes) {
  const publish = aedes.publish.bind(aedes);
  let previous = Promise.resolve();
  aedes.publish = (packet, ...rest) => {
    const done = typeof rest.at(-1) === 'function' ? rest.pop() : () => {};
    const publishNow = (resolve) => publish(packet, rest[0], (error) => (resolve(), done(error)));
    previous = previous.then(() => new Promise(publishNow));
  };
  return aedes;
}

/** An MQTT broker on loopback. It forgets its retained messages when it restarts. */
class Broker {
  /** `acl` is the text of mosquitto's access rules. With `needsLogin` it refuses every client. */
  static async start({ acl, needsLogin } = {}) {
    const broker = Object.assign(new this(), { acl, needsLogin });
    broker.port = await freePort();
    await broker.resume();
    return broker;
  }

  async resume() {
    const { Aedes } = await import('aedes');
    this.aedes = inOrder(await Aedes.createBroker());
    this.sockets = new Set();
    this.server = net.createServer((socket) => {
      this.sockets.add(socket.setNoDelay());
      this.aedes.handle(socket);
    });
    await once(this.server.listen(this.port, '127.0.0.1'), 'listening');
  }

  async stop() {
    if (!this.server.listening) return;
    const closed = once(this.server.close(), 'close');
    await new Promise((resolve) => this.aedes.close(resolve));
    for (const socket of this.sockets) socket.destroy();
    await closed;
  }

  connect = (options) => mqtt.connectAsync(`mqtt://127.0.0.1:${this.port}`, { reconnectPeriod: 0, ...options });

  /** A real client. `latest` holds each topic's last payload, `retained` what the broker had kept, and `all` everything. */
  async subscribe() {
    const client = await this.connect();
    const subscriber = {
      latest: {},
      retained: {},
      all: [],
      publish: (topic, payload, retain = false) => client.publishAsync(topic, payload, { qos: 1, retain }),
      stop: () => client.endAsync(true),
    };
    client.on('message', (topic, payload, { retain }) => {
      subscriber.all.push([topic, payload.toString()]);
      subscriber.latest[topic] = payload.toString();
      if (retain) subscriber.retained[topic] = payload.toString();
    });
    await client.subscribeAsync('#');
    return subscriber;
  }

  /** Waits until `check` holds for all that a client that comes late is told. */
  retains = (check, patienceMs) =>
    eventually(async () => {
      const late = await this.subscribe();
      try {
        // A broker replays what it has retained before it passes on anything new.
        await late.publish('end-of-replay', '.');
        await until(() => 'end-of-replay' in late.latest);
        check(late.retained);
      } finally {
        await late.stop();
      }
    }, patienceMs);
}

class Mosquitto extends Broker {
  async resume() {
    this.folder = temporaryFolder();
    const file = path.join(this.folder, 'mosquitto.conf');
    const lines = [`listener ${this.port} 127.0.0.1`, `allow_anonymous ${!this.needsLogin}`, 'set_tcp_nodelay true'];
    if (this.acl) {
      // Started by root, mosquitto reads the rules as another user.
      fs.chmodSync(this.folder, 0o755);
      fs.writeFileSync(path.join(this.folder, 'acl'), `${this.acl}\n`);
      lines.push(`acl_file ${path.join(this.folder, 'acl')}`);
    }
    fs.writeFileSync(file, `${lines.join('\n')}\n`);
    this.process = spawn(findMosquitto(), ['-c', file], { stdio: 'ignore' });
    this.exited = once(this.process, 'exit');
    const isRefusal = ({ code }) => code === 5;
    await until(() => this.connect().then((client) => client.endAsync().then(() => true), isRefusal));
  }

  /** On SIGTERM it sends its clients' last wills first. */
  async stop(signal = 'SIGKILL') {
    this.process.kill(signal);
    await this.exited;
    fs.rmSync(this.folder, { recursive: true, force: true });
  }
}

/** A way to a broker that, as in a power cut, doesn't tell it when a client is gone until `timeOut` is called. */
async function silentCable(broker) {
  const [orphans, sockets] = [new Set(), new Set()];
  const server = net.createServer((near) => {
    const far = net.connect(broker.port, '127.0.0.1');
    for (const socket of [near, far]) sockets.add(socket.on('error', () => {}));
    near.on('close', () => orphans.add(far)).pipe(far, { end: false });
    far.on('data', (data) => near.write(data));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    port: server.address().port,
    timeOut: () => orphans.forEach((socket) => socket.destroy()),
    stop: () => (server.close(), sockets.forEach((socket) => socket.destroy())),
  };
}

module.exports = { Broker, Mosquitto, silentCable, whyNoMosquitto };
