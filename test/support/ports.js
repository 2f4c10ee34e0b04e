const { randomInt } = require('node:crypto');
const { once } = require('node:events');
const net = require('node:net');

// All below 32768: from there on the system hands ports to any connection, also while a server is not yet or not now there.
const [FIRST, COUNT] = [12_000, 10_000];

async function listenOn(port) {
  const server = net.createServer().listen(port, '127.0.0.1');
  return once(server.unref(), 'listening').then(
    () => server,
    () => undefined,
  );
}

/** A port that no other test takes while this process lives, as this one keeps listening on its twin. */
async function freePort() {
  for (let tries = 0; tries < 100; tries++) {
    const port = FIRST + randomInt(COUNT);
    const trial = (await listenOn(port + COUNT)) && (await listenOn(port));
    if (trial) return once(trial.close(), 'close').then(() => port);
  }
  throw new Error('No port on loopback is free.');
}

module.exports = { freePort };
