// A mail server on loopback that takes every mail, with no login and no encryption.
const { once } = require('node:events');
const net = require('node:net');
const readline = require('node:readline');

/** Enough of MIME for a plain text, as it is or in quoted-printable. */
function mailOf(lines) {
  const [head, body] = [lines.slice(0, lines.indexOf('')), lines.slice(lines.indexOf('') + 1)];
  const header = (name) => head.find((line) => line.startsWith(`${name}: `))?.slice(name.length + 2);
  const isQuoted = header('Content-Transfer-Encoding') === 'quoted-printable';
  const text = body.join('\n');
  const unquoted = () => decodeURIComponent(text.replaceAll('%', '%25').replaceAll('=\n', '').replaceAll('=', '%'));
  return { to: header('To'), subject: header('Subject'), text: isQuoted ? unquoted() : text };
}

class Smtp {
  /** As `{to, subject, text}`. */
  mails = [];
  /** While this is true, each connection is turned away and counted. */
  isDown = false;
  refused = 0;
  #sockets = new Set();

  static async start() {
    const smtp = new Smtp();
    smtp.server = net.createServer((socket) => smtp.#serve(socket));
    await once(smtp.server.listen(0, '127.0.0.1'), 'listening');
    smtp.port = smtp.server.address().port;
    return smtp;
  }

  stop() {
    this.server.close();
    for (const socket of this.#sockets) socket.destroy();
  }

  #serve(socket) {
    this.#sockets.add(socket);
    socket.on('error', () => {});
    if (this.isDown) {
      this.refused++;
      return socket.end('421 Not now\r\n');
    }
    const reply = (text) => socket.write(`${text}\r\n`);
    let data;
    const lines = readline.createInterface({ input: socket, crlfDelay: Infinity });
    lines.on('error', () => {});
    lines.on('line', (line) => {
      if (data && line !== '.') return data.push(line.replace(/^\./, ''));
      if (data) this.mails.push(mailOf(data));
      data = line === 'DATA' ? [] : undefined;
      reply(data ? '354 Go on' : line === 'QUIT' ? '221 Bye' : '250 OK');
    });
    reply('220 localhost');
  }
}

module.exports = { Smtp };
