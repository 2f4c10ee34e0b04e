// The notify node in a real Node-RED, with ntfy's own server.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const path = require('node:path');
const { needs } = require('../support/needs');
const { NtfyServer, whyNoNtfy } = require('../support/ntfy-server');
const { eventually, until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const TOPIC = 'secret-topic';
const [DOWN, BACK] = ['Temperatures are not being watched', 'Back online'];
/** The server looks for messages that are due every 10 s. */
const REPORT_PATIENCE_MS = 60_000;

/** A login proxy that opens nothing but the topic's own path. */
async function startProxy(target) {
  const server = http.createServer((request, response) => {
    if (request.url !== `/${TOPIC}`) return response.writeHead(302, { location: '/sign-in' }).end();
    const { method, headers } = request;
    const passOn = (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    request.pipe(http.request(target + request.url, { method, headers }, passOn).on('error', () => response.destroy()));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}`, stop: () => server.close().closeAllConnections() };
}

describe("ds18b20-notify with ntfy's own server", function () {
  this.timeout(240_000);
  needs(whyNoNtfy);
  let ntfy, red;
  const live = async (name) => (await fetch(`${red.url}/thermopanel/live/${name}`)).json();
  const titles = async () => (await ntfy.delivered(TOPIC)).map(({ title }) => title);
  const scheduledIds = async () => (await ntfy.scheduled(TOPIC)).map(({ sequence_id }) => sequence_id);

  describe('while Node-RED runs', () => {
    const [suite, bench] = [leanWorkbench(after), leanWorkbench()];
    before(async () => (red = await suite.nodeRed({ flows: [] })));
    afterEach(() => red.deploy([]));

    const startServer = async (options) => (ntfy = bench.own(await NtfyServer.start(options)));
    const deploy = ({ token = '', ...more } = {}) =>
      red.deploy([
        { id: 'alert', type: 'ds18b20-alert', high: '-15 °C', wires: [['phone']] },
        { id: 'phone', type: 'ds18b20-notify', server: ntfy.url, credentials: { topic: TOPIC, token }, ...more },
      ]);
    const reads = (topic, payload) => red.send('alert', { topic, payload, sensor: { id: topic, unit: 'C' } });
    const shows = (text) => eventually(() => assert.equal(red.status('phone').text, text));
    const hears = (...expected) => eventually(async () => assert.deepEqual(await titles(), expected));
    const isDelivering = async () => (await live('notifiers'))[0].isDelivering;

    it('sends an alarm and its all-clear, under a name outside ASCII', async () => {
      const name = 'Kühltruhe "Süd" 冷凍庫 🧊';
      await startServer();
      await deploy();
      await reads(name, -5);
      await hears(name);
      await reads(name, -20);
      await hears(name, name);
      assert.deepEqual(
        (await ntfy.delivered(TOPIC)).map(({ message, priority, tags }) => [message, priority, tags]),
        [
          [`${name} is -5 °C, above the limit of -15 °C`, 5, ['warning']],
          [`${name} is -20 °C, back within its limits`, 3, ['white_check_mark']],
        ],
      );
    });

    it('finds a wrong token before there is an alarm, and sends what waits once it is right', async () => {
      await startServer({ hasLogin: true });
      await deploy({ token: 'tk_wrong' });
      await shows('access refused');
      assert.match((await live('problems'))[0].message, /answered 401, unauthorized\. Enter an access token/);
      await reads('Freezer', -5);
      await deploy({ token: ntfy.token });
      await hears('Freezer');
    });

    it('finds a dead server before there is an alarm, with none of the allowance, and explains the daily limit', async () => {
      await startServer({ dailyLimit: 1 });
      await ntfy.pause();
      await deploy();
      await shows('no connection');
      assert.equal(await isDelivering(), false);
      await ntfy.resume();
      await until(isDelivering, 60_000);

      await reads('Freezer', -5);
      await hears('Freezer');
      await reads('Fridge', 12);
      await shows('daily limit reached');
      assert.match((await live('problems'))[0].message, /until midnight UTC.*all Pis in your house/);
      assert.deepEqual([await isDelivering(), await titles()], [false, ['Freezer']]);
    });

    it("keeps enough of the daily allowance for a freezer's first alarm, however often a heat mat's returns", async () => {
      // The mat's first alarm and all-clear, and the repeats that are sent at once.
      const ofMat = Array(27).fill('Mat');
      await startServer({ dailyLimit: ofMat.length + 1 });
      await deploy();
      for (let count = 1; count <= 40; count++) {
        await reads('Mat', count % 2 === 1 ? -5 : -20);
        await hears(...ofMat.slice(0, count));
      }
      await reads('Freezer', -5);
      await hears(...ofMat, 'Freezer');
    });

    it('goes on while a second phone node, which sends by its output, gets no receipt', async () => {
      await startServer();
      await red.deploy([
        { id: 'alert', type: 'ds18b20-alert', high: '-15 °C', wires: [['phone', 'byMail']] },
        { id: 'phone', type: 'ds18b20-notify', name: 'Cellar', server: ntfy.url, credentials: { topic: TOPIC } },
        { id: 'byMail', type: 'ds18b20-notify', via: 'output', outputs: 1, wires: [['mail']] },
        { id: 'mail', type: 'function', func: 'return null;', outputs: 1, wires: [['byMail']] },
      ]);
      const mails = () => red.received('mail').map(({ payload }) => payload);
      await reads('Freezer', -5);
      await hears('Cellar: Freezer');
      const first = await until(() => red.received('mail')[0]);
      await reads('Freezer', -20);
      await hears('Cellar: Freezer', 'Cellar: Freezer');
      await red.send('byMail', first);
      const sent = (await ntfy.delivered(TOPIC)).map(({ message }) => message);
      await eventually(() => assert.deepEqual(mails(), sent));
    });

    it('sends alarms through a proxy that opens only the topic, and lists the report of a stop as a problem', async () => {
      await startServer();
      await deploy({ server: bench.own(await startProxy(ntfy.url)).url, downAfter: '1 h' });
      await reads('Freezer', -5);
      await hears('Freezer');
      await shows('report is blocked');
      assert.deepEqual([(await live('problems'))[0].code, await isDelivering()], ['NOTIFY_NO_REPORT', true]);
      assert.equal((await live('verdict')).ok, false);
    });

    it('calls the report of a stop off when the setting is cleared, or the node is disabled', async () => {
      await startServer();
      for (const change of [{ downAfter: '' }, { downAfter: '1 h', d: true }]) {
        await deploy({ downAfter: '1 h' });
        await until(async () => (await scheduledIds()).length === 1);
        await deploy(change);
        await until(async () => (await scheduledIds()).length === 0);
      }
      assert.equal((await titles()).includes(DOWN), false);
    });
  });

  describe('when Node-RED stops', () => {
    const bench = leanWorkbench();
    beforeEach(async () => (ntfy = bench.own(await NtfyServer.start())));

    /** The simulated probe is beyond the limit all along, and its delay outlasts the test. */
    async function start(userDir, phoneId, downAfter) {
      const sensors = [{ id: '28-000000000001', name: 'Freezer' }];
      const flows = [
        { id: 'in', type: 'ds18b20-in', source: 'simulated', sensors, onlyListed: true, wires: [['alert']] },
        { id: 'alert', type: 'ds18b20-alert', high: '-15 °C', delay: '1 h', wires: [[phoneId]] },
        { id: phoneId, type: 'ds18b20-notify', server: ntfy.url, downAfter },
      ];
      fs.writeFileSync(path.join(userDir, 'flows_cred.json'), JSON.stringify({ [phoneId]: { topic: TOPIC } }));
      red = await bench.nodeRed({ userDir, flows });
    }

    /** Waits until the one report on the server is in the node's file too, and returns its id. */
    const storedReport = (userDir, phoneId) =>
      until(async () => {
        const file = path.join(userDir, 'thermopanel', 'notify', `${phoneId}.json`);
        const { sequenceId, dueAt, former } = JSON.parse(fs.readFileSync(file)).downReport;
        assert.deepEqual([await scheduledIds(), former, dueAt > 0], [[sequenceId], undefined, true]);
        return sequenceId;
      });

    it('reports it, also to a phone that was offline, and then says what it finds on its return', async () => {
      const userDir = bench.folder();
      await start(userDir, 'phone', '10 s');
      const firstId = await storedReport(userDir, 'phone');
      await red.send('phone', { topic: 'Door', payload: 'The door is open' });
      const last = await until(async () => (await ntfy.delivered(TOPIC))[0]);
      await until(async () => (await ntfy.scheduled(TOPIC))[0].time > last.time + 10);
      await red.kill();
      const report = await until(async () => (await ntfy.delivered(TOPIC, last.id))[0], REPORT_PATIENCE_MS);
      assert.deepEqual([report.title, report.priority, report.sequence_id], [DOWN, 5, firstId]);

      await start(userDir, 'phone', '1 h');
      const back = await until(async () => (await ntfy.delivered(TOPIC)).find(({ title }) => title === BACK));
      assert.match(
        back.message,
        /away for up to \d+ (s|min)\.\nFreezer \(simulated\) is [\d.]+ °C, above the limit of -15 °C$/,
      );
      assert.notEqual(await storedReport(userDir, 'phone'), firstId);
      assert.deepEqual(await titles(), ['Door', DOWN, BACK]);
    });

    it('calls off the report of flows that were replaced, and leaves that of the Pi which it was copied from', async () => {
      const [userDir, copy] = [bench.folder(), bench.folder()];
      await start(userDir, 'old', '1 h');
      const oldId = await storedReport(userDir, 'old');
      await red.kill();
      await start(userDir, 'new', '1 h');
      const newId = await storedReport(userDir, 'new');
      assert.deepEqual([newId === oldId, await titles()], [false, []]);

      await red.kill();
      fs.cpSync(userDir, copy, { recursive: true });
      await start(copy, 'new', '1 h');
      await eventually(async () => assert.deepEqual(await titles(), ['Moved or copied']));
      const ids = await until(async () => [await scheduledIds()].find(({ length }) => length === 2));
      assert.ok(ids.includes(newId));
    });
  });
});
