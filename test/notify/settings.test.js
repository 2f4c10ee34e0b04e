// The ways in which people type a server, a topic and a token.
const assert = require('node:assert/strict');
const lib = require('../support/lib');

const { allowanceWarning, exposedTopicWarning, parseDestination, parseDownAfter } = lib('notify/settings');

describe("the notify node's settings", () => {
  for (const [server, topic, expected] of [
    ['', 'mine', 'https://ntfy.sh'],
    [' https://ntfy.example/ ', ' mine ', 'https://ntfy.example'],
    ['ntfy.example', 'mine/', 'https://ntfy.example'],
    ['http://pi.local:8080/mine', 'mine', 'http://pi.local:8080'],
    ['http://pi.local:8080/mine / ', '', 'http://pi.local:8080'],
    ['HTTPS://ntfy.example/mine?x=1', undefined, 'https://ntfy.example'],
    ['', 'https://ntfy.example/mine/', 'https://ntfy.example'],
    ['', 'ntfy.example/behind/a/proxy/mine', 'https://ntfy.example/behind/a/proxy'],
  ])
    it(`takes the server "${server}" with the topic "${topic}"`, () =>
      assert.deepEqual(parseDestination({ server, topic }), { server: expected, topic: 'mine', token: '' }));

  it('has no destination without a topic', () => {
    for (const topic of [undefined, '', '  ']) assert.equal(parseDestination({ topic, token: 'tk_1' }), undefined);
  });

  it('takes a token with the word that the manual puts before it', () =>
    assert.equal(parseDestination({ topic: 'mine', token: ' Bearer tk_1\n' }).token, 'tk_1'));

  for (const [raw, complaint] of [
    [{ topic: 'secret words' }, /"topic" takes up to 64/],
    [{ topic: 'secret'.repeat(11) }, /"topic" takes up to 64/],
    [{ topic: '${TOPIC}' }, /environment variable is not set/],
    [{ server: 'ntfy.example/secret1', topic: 'secret2' }, /"server" ends in something other than the "topic"/],
    [{ server: 'ftp://ntfy.example/secret' }, /"server" is no web address/],
    [{ server: 'https//ntfy.example/secret' }, /"server" is no web address/],
    [{ server: 'https://me:secret@ntfy.example' }, /"server" has a login/],
    [{ topic: 'mine', token: 'tk_secret\u200b' }, /"token" has a space or a character/],
  ])
    it(`refuses ${JSON.stringify(raw)} without quoting a secret`, () =>
      assert.throws(
        () => parseDestination(raw),
        ({ code, message }) => code === 'BAD_SETTING' && complaint.test(message) && !message.includes('secret'),
      ));

  it('warns of a topic that an exported flow would show', () => {
    assert.match(exposedTopicWarning({ server: 'ntfy.example/mine' }), /exported flow/);
    assert.equal(exposedTopicWarning({ server: 'ntfy.example/', topic: 'mine' }), undefined);
  });

  it('takes downAfter from 10 s to 3 days, and blank or 0 as off', () => {
    assert.deepEqual(['', undefined, 0, '10', '30 min', '3 d'].map(parseDownAfter), [0, 0, 0, 10, 1800, 259_200]);
    for (const raw of [9, '4 d', 'soon']) assert.throws(() => parseDownAfter(raw), /from 10 s to 3 days/);
  });

  it('warns where the renewals would not fit the daily allowance', () => {
    assert.match(allowanceWarning(600), /takes 288 messages a day/);
    assert.deepEqual([0, 1200, 1800].map(allowanceWarning), [undefined, undefined, undefined]);
  });
});
