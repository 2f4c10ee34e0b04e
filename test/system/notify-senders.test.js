// The notify node's output in a real Node-RED, with the real mail, Telegram and http request nodes behind it.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const http = require('node:http');
const { text } = require('node:stream/consumers');
const { example, idOf, nodeIn } = require('../support/examples');
const { addNodePackage } = require('../support/node-packages');
const { sink } = require('../support/node-red');
const { Smtp } = require('../support/smtp');
const { eventually, until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const WARM = 'Freezer is -5 °C, above the limit of -15 °C';
const COLD = 'Freezer is -20 °C, back within its limits';

/** Answers as Telegram's sendMessage does, or with `status` where that is set. */
async function telegramStandIn() {
  const standIn = { taken: [], refused: 0, status: 200 };
  const server = http.createServer(async (request, response) => {
    const body = await text(request);
    const ok = standIn.status === 200;
    if (ok) standIn.taken.push({ path: request.url, body });
    else standIn.refused++;
    const answer = ok ? { ok, result: { message_id: 1 } } : { ok, error_code: standIn.status, description: 'Not now' };
    response.writeHead(standIn.status, { 'content-type': 'application/json' }).end(JSON.stringify(answer));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = () => (server.close(), server.closeAllConnections());
  return Object.assign(standIn, { url: `http://127.0.0.1:${server.address().port}`, stop });
}

describe('ds18b20-notify with a node that sends for it', function () {
  this.timeout(300_000);
  const bench = leanWorkbench();
  let red;

  const alert = { id: 'alert', type: 'ds18b20-alert', high: '-15 °C', wires: [['phone']] };
  const phone = (...to) => ({ id: 'phone', type: 'ds18b20-notify', via: 'output', outputs: 1, wires: [to] });
  const wayBack = (type, watched, more) => ({ id: type, type, scope: [watched], wires: [['phone']], ...more });
  const reads = (payload, to = 'alert') => red.send(to, { topic: 'Freezer', payload, sensor: { unit: 'C' } });
  const shows = (status, id = 'phone') => eventually(() => assert.match(red.status(id)?.text ?? '', status));
  const live = async (name) => (await fetch(`${red.url}/thermopanel/live/${name}`)).json();
  const withoutTimes = (words) => words.replace(/ \(\w{3} \d\d:\d\d\)/g, '');

  function folderWith(name, version) {
    const userDir = bench.folder();
    addNodePackage(userDir, name, version);
    return userDir;
  }

  it('runs example 11: by mail, through an outage and a power cut, and to the last when its tab is disabled', async () => {
    const smtp = bench.own(await Smtp.start());
    const userDir = folderWith('node-red-node-email', '5.2.5');
    const flows = example(11, {
      set: { 'ds18b20-alert': { delay: 0, limits: [{ sensor: 'Freezer', high: '-15 °C' }] } },
    });
    const [alertId, phoneId] = ['ds18b20-alert', 'ds18b20-notify'].map((type) => idOf(flows, type));
    const options = { userDir, env: { THERMOPANEL_SIMULATE: 'all' } };
    red = await bench.nodeRed({ flows, ...options });
    await shows(/^output not wired$/, phoneId);
    assert.deepEqual([red.logged('error'), (await live('notifiers'))[0].isDelivering], [[], false]);

    const mailNode = { type: 'e-mail', name: 'owner@example.org', server: '127.0.0.1', port: smtp.port, d: false };
    Object.assign(nodeIn(flows, 'Your email node goes here'), mailNode, { authtype: 'NONE', secure: false });
    await red.deploy(flows, 'nodes');
    await shows(/^ready$/, phoneId);
    await red.send(phoneId, { topic: 'Door', payload: 'It is open' });
    await shows(/^sent /, phoneId);
    assert.deepEqual(smtp.mails.splice(0), [{ to: 'owner@example.org', subject: 'Door', text: 'It is open' }]);

    smtp.isDown = true;
    await reads(-5, alertId);
    await until(() => smtp.refused === 1);
    await reads(-20, alertId);
    await until(() => red.received(phoneId).some(({ payload }) => payload === COLD));
    await until(() => smtp.refused === 2, 60_000);
    await shows(/^not delivered$/, phoneId);
    assert.equal((await live('problems'))[0].code, 'NOTIFY_NO_RECEIPT');
    await red.kill();
    smtp.isDown = false;
    red = await bench.nodeRed(options);
    await shows(/^sent /, phoneId);
    await reads(-5, alertId);
    await eventually(() =>
      assert.deepEqual(
        smtp.mails.map((mail) => withoutTimes(mail.text)),
        [`${WARM}\n${COLD}`, WARM],
      ),
    );
    assert.equal(smtp.mails[1].subject, 'Freezer');

    nodeIn(flows, 'tab').disabled = true;
    await red.deploy(flows);
    await until(() => smtp.mails.length === 3);
    assert.match(
      smtp.mails[2].text,
      /^Freezer is no longer watched: the phone node was disabled. This is no all-clear$/m,
    );
  });

  it('sends by Telegram as the manual says, and shows what a Catch node brings back', async () => {
    const telegram = bench.own(await telegramStandIn());
    const bot = { botname: 'Cellar', updatemode: 'none', baseapiurl: telegram.url, credentials: { token: '1:test' } };
    const rules = [
      { t: 'move', p: 'payload', pt: 'msg', to: 'text', tot: 'msg' },
      { t: 'set', p: 'payload', pt: 'msg', to: '{"chatId": 12345, "type": "message"}', tot: 'json' },
      { t: 'set', p: 'payload.content', pt: 'msg', to: 'text', tot: 'msg' },
    ];
    const flows = [
      alert,
      phone('change'),
      { id: 'change', type: 'change', rules, wires: [['telegram']] },
      { id: 'bot', type: 'telegram bot', ...bot, z: undefined, x: undefined, y: undefined, wires: undefined },
      { id: 'telegram', type: 'telegram sender', bot: 'bot', wires: [[]] },
      wayBack('complete', 'telegram'),
      wayBack('catch', 'telegram'),
    ];
    const userDir = folderWith('node-red-contrib-telegrambot', '17.0.6');
    red = await bench.nodeRed({ flows: [], userDir, env: { no_proxy: '127.0.0.1' } });
    await red.deploy(flows);
    telegram.status = 502;
    await reads(-5);
    await shows(/^sending failed$/);
    assert.match((await live('problems'))[0].message, /502 Not now/);
    await reads(-20);
    telegram.status = 200;
    await red.deploy(flows, 'nodes');
    await shows(/^sent /);
    await reads(-5);
    const sent = () =>
      telegram.taken.map(({ path, body }) => [
        path,
        ...['chat_id', 'text'].map((key) => new URLSearchParams(body).get(key)),
      ]);
    const expected = [`${WARM}\n${COLD}`, WARM].map((words) => ['/bot1:test/sendMessage', '12345', words]);
    await eventually(() => assert.deepEqual(sent(), expected));
  });

  it('finds the way back through links and subflows, warns where there is none, and reads the status of a request', async () => {
    const server = bench.own(await telegramStandIn());
    const request = { id: 'request', type: 'http request', method: 'POST', url: server.url, wires: [[]] };
    red = await bench.nodeRed({ flows: [alert, phone('request'), request], env: { no_proxy: '127.0.0.1' } });
    await shows(/^no Complete node$/);
    assert.match(red.logged('warn').join('|'), /^[^|]*each is sent once[^|]*Add a Complete node[^|]*$/);
    await red.send('phone', { payload: 'Once' });
    await until(async () => server.taken.length === 1 && (await live('notifiers'))[0].waiting === 0);

    const inSubflow = (node) => ({ ...node, z: 'sub' });
    const links = [
      { id: 'out', type: 'link out', mode: 'link', links: ['in'] },
      { id: 'in', type: 'link in', links: ['out'], wires: [['phone']] },
    ];
    const subflow = [
      {
        id: 'sub',
        type: 'subflow',
        in: [{ wires: [{ id: 'request' }] }],
        out: [{ wires: [{ id: 'complete', port: 0 }] }],
      },
      inSubflow(request),
      inSubflow(wayBack('complete', 'request', { wires: [[]] })),
      { id: 'instance', type: 'subflow:sub', wires: [['out']] },
    ];
    for (const [status, nodes] of [
      [/^no Complete node$/, [phone('request'), request, wayBack('catch', 'request')]],
      [/^output not wired$/, [phone('request'), { ...request, d: true }, wayBack('complete', 'request')]],
      [/^no Complete node$/, [phone('request'), request, wayBack('complete', 'request', { d: true })]],
      [/^(ready|sent .*)$/, [phone('request'), { ...request, wires: [['phone']] }]],
      [/^no Complete node$/, [phone('request'), request, sink('other'), wayBack('complete', 'other')]],
      [/^ready$/, [phone('instance'), ...subflow, ...links]],
    ]) {
      await red.deploy([alert, ...nodes]);
      await shows(status);
    }

    server.status = 503;
    await reads(-5);
    await shows(/^sending failed$/);
    server.status = 200;
    await red.deploy([alert, phone('instance'), ...subflow, ...links], 'nodes');
    await shows(/^sent /);
    assert.deepEqual([server.refused, server.taken.map(({ body }) => body)], [1, ['Once', WARM]]);
  });
});
