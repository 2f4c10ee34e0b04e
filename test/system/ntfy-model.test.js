// The model of ntfy, on which the quick tests rest, gives the answers that ntfy's own server gives.
const assert = require('node:assert/strict');
const { needs } = require('../support/needs');
const { Ntfy } = require('../support/ntfy');
const { NtfyServer, whyNoNtfy } = require('../support/ntfy-server');
const { workbench } = require('../support/workbench');

const DAILY_LIMIT = 14;
const asJson = (message) => ['POST /', {}, JSON.stringify(message)];

/** As `[method and path, headers, body]`. Those at the end find the allowance used up. */
const REQUESTS = [
  ['POST /topic', { 'X-Title': 'Freezer', 'X-Priority': '5', 'X-Tags': 'warning,snowflake' }, 'Too warm\nat -5 °C '],
  ['POST /topic', { 'X-Title': '=?UTF-8?B?S8O8aGx0cnVoZQ==?=', 'X-Tags': '' }, '{"message": "Kühltruhe 冷凍庫"}'],
  ['POST /topic', { Title: 'Short names', Priority: '4' }, ''],
  ['POST /topic', {}, 'x'.repeat(4095)],
  ['POST /topic', {}, 'x'.repeat(4096)],
  asJson({ topic: 'topic', title: 'Kühltruhe', message: 'As JSON', priority: 5, tags: ['warning'] }),
  asJson({ topic: 'two words', message: 'Hello' }),
  ['POST /', {}, 'No JSON'],
  ['POST /topic', { 'X-Priority': '9' }, 'No such priority'],
  ['POST /topic', { Authorization: 'Bearer tk_wrong', 'X-Priority': '9' }, 'Wrong token'],
  ['POST /topic', { Authorization: undefined }, 'No token'],
  ['POST /docs', {}, 'Reserved'],
  ['POST /to.pic', {}, 'No topic'],
  ['POST /topic/id/more', {}, 'No route'],
  ...['9s', '4d', 'soon', '1h', '1800s'].map((delay) => ['POST /topic/kept', { 'X-In': delay }, `After ${delay}`]),
  ['POST /topic/gone', { 'X-In': '1h' }, 'Called off'],
  ['DELETE /topic/gone'],
  ['DELETE /topic/unknown'],
  ...[1, 2, 3, 4].map((number) => ['POST /topic', {}, `Number ${number}`]),
  ['POST /topic/kept', { 'X-In': '1h' }, 'Too late'],
  ['DELETE /topic/kept'],
  ['POST /topic', { 'X-Priority': '9' }, 'No such priority'],
];

/** Without what differs from run to run. Where the priority is left out, it is 3. */
const comparable = ({
  code,
  http,
  error,
  id,
  time,
  event,
  topic,
  sequence_id,
  title,
  message,
  priority = 3,
  tags,
}) => ({
  ...{ code, http, error: error?.split(', please')[0] },
  ...{ id: typeof id, dueInMinutes: time && Math.abs(Math.round((time - Date.now() / 1000) / 600) * 10) },
  ...{ event, topic, sequence_id, title: title || undefined, message, priority, tags: tags?.join() || undefined },
});

async function answerOf({ url, token }, [route, given, body]) {
  const [method, path] = route.split(' ');
  const headers = Object.entries({ Authorization: `Bearer ${token}`, ...given }).filter(
    ([, text]) => text !== undefined,
  );
  const response = await fetch(url + path, { method, headers, body });
  const answer = await response.json();
  return { status: response.status, hasEmptyTitle: answer.title === '', ...comparable(answer) };
}

describe('the model of ntfy', function () {
  this.timeout(60_000);
  needs(whyNoNtfy);
  const bench = workbench();

  it("answers as ntfy's own server does, and holds the same messages afterwards", async () => {
    const real = bench.own(await NtfyServer.start({ hasLogin: true, dailyLimit: DAILY_LIMIT }));
    const model = bench.own(await Ntfy.start({ token: real.token, dailyLimit: DAILY_LIMIT }));
    const codes = new Set();
    for (const request of REQUESTS) {
      const expected = await answerOf(real, request);
      assert.deepEqual({ request, ...(await answerOf(model, request)) }, { request, ...expected });
      codes.add(expected.code);
    }
    assert.ok(codes.has(42908), 'The requests must reach the daily limit.');
    assert.deepEqual(model.delivered.map(comparable), (await real.delivered('topic')).map(comparable));
    assert.deepEqual(model.scheduled.map(comparable), (await real.scheduled('topic')).map(comparable));
  });
});
