// A server whose IPv4 address is slow to connect, and whose IPv6 address doesn't work.
const assert = require('node:assert/strict');
const dns = require('node:dns');
const { once } = require('node:events');
const net = require('node:net');
const { Worker } = require('node:worker_threads');
const lib = require('../support/lib');
const { needs } = require('../support/needs');

const { systemClock } = lib('common/clock');
const { NtfyClient } = lib('notify/ntfy');

/** It accepts nothing until `gate` opens. Once its queue is full, Linux drops a connection's first packet. */
const SERVER = `
  const { parentPort, workerData: gate } = require('node:worker_threads');
  const server = require('node:http').createServer((request, response) =>
    response.end(JSON.stringify({ id: 'x', time: 1, event: 'message', topic: request.url.slice(1) })),
  );
  server.listen({ host: '127.0.0.1', port: 0, backlog: 1 }, () => {
    parentPort.postMessage(server.address().port);
    Atomics.wait(gate, 0, 0);
  });`;

describe('a slow link to ntfy', function () {
  this.timeout(30_000);
  needs(() => (process.platform === 'linux' ? null : 'only Linux delays a connection this way'));
  const { lookup } = dns;
  const cleanUps = [];
  afterEach(() => Promise.all(cleanUps.splice(0).map((cleanUp) => cleanUp())));

  it("carries an alarm where fetch gives up, and leaves the process's default alone", async () => {
    const gate = new Int32Array(new SharedArrayBuffer(4));
    const open = () => (Atomics.store(gate, 0, 1), Atomics.notify(gate, 0));
    const worker = new Worker(SERVER, { eval: true, workerData: gate });
    const [port] = await once(worker, 'message');
    const queue = [1, 2].map(() => net.connect(port, '127.0.0.1').on('error', () => {}));
    cleanUps.push(() => {
      dns.lookup = lookup;
      for (const socket of queue) socket.destroy();
      open();
      return worker.terminate();
    });
    await Promise.all(queue.map((socket) => once(socket, 'connect')));
    const addresses = [
      { address: '127.0.0.1', family: 4 },
      { address: '::1', family: 6 },
    ];
    dns.lookup = (_name, _options, callback) => process.nextTick(callback, null, addresses);
    const server = `http://localhost:${port}`;
    const attemptMs = net.getDefaultAutoSelectFamilyAttemptTimeout();
    await assert.rejects(fetch(`${server}/topic`), ({ cause }) => cause.code === 'ETIMEDOUT');

    const client = new NtfyClient({ server, topic: 'topic', token: '' }, systemClock);
    setTimeout(open, 400);
    await client.publish({ title: 'Freezer', message: 'Too warm', priority: 5, tags: [] });
    assert.equal(net.getDefaultAutoSelectFamilyAttemptTimeout(), attemptMs);
  });
});
