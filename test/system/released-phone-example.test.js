// Release 1.1's example 08, which users have imported and will not update. It needs no notify node.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const http = require('node:http');
const { json } = require('node:stream/consumers');
const { idOf, nodeIn } = require('../support/examples');
const { freePort } = require('../support/ports');
const { eventually, until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const released = () => structuredClone(require('../fixtures/examples-1.1/08 - Alarm to your phone.json'));

const FREEZER = { id: '28-000000000001', name: 'Truhe "Süd"' };

/** Takes ntfy's JSON form. `answers` are given first: a status, or `silence`. */
async function mockNtfy(port, answers = []) {
  const mock = { asked: [], taken: [] };
  const server = http.createServer(async (request, response) => {
    const body = await json(request).catch(() => null);
    mock.asked.push(`${request.method} ${request.url}`);
    const answer = answers.shift() ?? 200;
    if (answer === 200) mock.taken.push(body);
    if (answer !== 'silence') response.writeHead(answer, { location: '/elsewhere' }).end('{}');
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return Object.assign(mock, { stop: () => (server.close(), server.closeAllConnections()) });
}

const timeoutRule = (flows) => nodeIn(flows, 'Prepare an attempt').rules.find(({ p }) => p === 'requestTimeout');

function phoneFlows(url, topic) {
  const flows = released();
  nodeIn(flows, 'ds18b20-in').sensors = [FREEZER];
  const node = (name) => nodeIn(flows, name);
  const [server, ntfyTopic] = node('Enter your server and topic here').rules;
  server.to = url ?? server.to;
  ntfyTopic.to = topic ?? ntfyTopic.to;
  // The test gives the line its turns: on a busy machine, a shortened pause would end before the attempt does.
  node('Wait in line').rateUnits = 'hour';
  timeoutRule(flows).to = 4000;
  // The simulated probe is at about 21 °C.
  Object.assign(node('ds18b20-alert'), { high: 30, delay: 0 });
  return flows;
}

describe('example 08 of release 1.1, Alarm to your phone', function () {
  this.timeout(90_000);
  const bench = leanWorkbench();
  const start = (flows) => bench.nodeRed({ flows, env: { THERMOPANEL_SIMULATE: 'all', no_proxy: '127.0.0.1' } });
  const flows = phoneFlows();
  const result = (red) => red.status(idOf(flows, 'Result'))?.text;
  const pressTest = (red) => red.send(idOf(flows, 'Send a test'));

  it('sends nowhere until both server and topic are entered, and then the test message', async () => {
    const port = await freePort();
    const url = `http://127.0.0.1:${port}`;
    const ntfy = bench.own(await mockNtfy(port));
    assert.deepEqual(
      flows.filter(({ type }) => type === 'function'),
      [],
    );
    const red = await start(flows);
    for (const [index, entered] of [[], [url], [undefined, 'mine'], [url, 'two words']].entries()) {
      await red.deploy(phoneFlows(...entered));
      await pressTest(red);
      await until(() => red.received(idOf(flows, 'Say what is missing')).length > index);
    }
    await until(() => result(red) === 'not sent: enter server and topic');
    assert.deepEqual(red.received(idOf(flows, 'Send to ntfy')), []);

    await red.deploy(phoneFlows(` ${url} `, 'mine '));
    await pressTest(red);
    await eventually(() => assert.match(result(red), /^sent \w+ \d\d:\d\d$/));
    const [{ message, ...rest }] = ntfy.taken;
    assert.deepEqual(
      [ntfy.asked, rest],
      [['POST /'], { topic: 'mine', title: 'TEST', priority: 5, tags: ['warning'] }],
    );
    assert.match(message, /^TEST: alarms reach this phone/);
  });

  it('ends an attempt before the line takes its next turn, at the released times', async () => {
    const port = await freePort();
    const ntfy = bench.own(await mockNtfy(port, ['silence']));
    const [shipped, entered] = [released(), phoneFlows(`http://127.0.0.1:${port}`, 'mine')];
    for (const name of ['Wait in line', 'Prepare an attempt'])
      Object.assign(nodeIn(entered, name), nodeIn(shipped, name));
    const red = await start(entered);
    for (const [index, celsius] of [35, 20].entries()) {
      await red.post(`simulated-sensors/${FREEZER.id}`, { celsius });
      await until(() => red.received(idOf(flows, 'Write the message')).length > index);
    }
    await until(() => ntfy.taken.length > 0, 60_000);
    // An attempt that outlasted the turn would let the all-clear overtake the alarm.
    assert.match(ntfy.taken[0].message, /35 °C, above/);
  });

  it('tries again until the network is back, and keeps the order', async () => {
    const port = await freePort();
    const red = await start(phoneFlows(`http://127.0.0.1:${port}`, 'mine'));
    for (const [index, celsius] of [35, 20, 36].entries()) {
      await red.post(`simulated-sensors/${FREEZER.id}`, { celsius });
      await until(() => red.received(idOf(flows, 'Write the message')).length > index);
    }
    const line = idOf(flows, 'Wait in line');
    // Once its result is shown, a message that failed is back in line. When that is only sent, it is not yet.
    const attempts = () => red.events.filter(({ kind, id }) => kind === 'done' && id === idOf(flows, 'Result')).length;
    await until(() => attempts() === 1 && red.received(line).length === 4);
    async function takeTurns(count) {
      for (let turn = 0; turn < count; turn++) {
        const before = attempts();
        await red.send(line, { flush: 1 });
        await until(() => attempts() > before);
      }
    }
    // Node-RED drops a message that is caught ten times.
    await takeTurns(11);
    await until(() => result(red) === 'trying again: no connection');

    const ntfy = bench.own(await mockNtfy(port, [503, 'silence', 301, 200, 429]));
    await takeTurns(7);
    assert.deepEqual(
      ntfy.taken.map(({ title, priority, message }) => [title, priority, /\d+ °C, \w+/.exec(message)[0]]),
      [
        [FREEZER.name, 5, '35 °C, above'],
        [FREEZER.name, 3, '20 °C, back'],
        [FREEZER.name, 5, '36 °C, above'],
      ],
    );
    assert.deepEqual(ntfy.asked, Array(7).fill('POST /'));
    assert.doesNotMatch(red.log, /\[error\]/);
  });
});
