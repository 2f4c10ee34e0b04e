// The notify node's dialog, in a real browser. The server is always the model of ntfy before there is a topic.
const assert = require('node:assert/strict');
const { Editor, launch, whyNoBrowser } = require('../support/browser');
const { needs } = require('../support/needs');
const { Ntfy } = require('../support/ntfy');
const { eventually, until } = require('../support/until');
const { workbench } = require('../support/workbench');

describe('the notify dialog', function () {
  this.timeout(180_000);
  needs(whyNoBrowser);
  const bench = workbench();

  it('makes up a topic, tests it, takes a pasted address apart, and keeps both secrets out of the flow', async () => {
    const ntfy = bench.own(await Ntfy.start({ token: 'tk_secret' }));
    const red = await bench.nodeRed({ flows: [] });
    const browser = await launch();
    bench.own(browser, () => browser.close());
    const editor = await Editor.open(browser, red.url);
    const { page } = editor;
    const input = (key) => page.locator(`#node-input-${key}`);
    const says = (pattern) =>
      eventually(async () => assert.match(await page.locator('.thermopanel-form').innerText(), pattern));
    const press = (name) => page.getByRole('button', { name }).click();

    const id = await editor.addFromPalette('ds18b20-notify', 200, 100);
    await editor.edit(id);
    assert.deepEqual(
      [await input('server').inputValue(), await input('downAfter').inputValue()],
      ['https://ntfy.sh', '1 h'],
    );
    await says(/Nothing is sent anywhere until/);
    await input('server').fill(ntfy.url);
    await press('Make up a topic');
    assert.match(await input('topic').inputValue(), /^alarm(-[a-z2-9]{5}){4}$/);
    await says(/Install the ntfy app/);
    await press('Send a test');
    await says(/answered 403, forbidden. Enter an access token/);
    await page.locator('summary', { hasText: 'More settings' }).click();
    await input('token').fill('tk_secret');
    await input('downAfter').fill('5 min');
    await says(/"Report a stop" takes 576 messages a day/);
    await input('downAfter').fill('1 h');
    await input('topic').fill('two words');
    await says(/"Topic" takes up to 64/);
    await input('topic').fill('');
    await input('server').fill(`${ntfy.url}/secret-topic/ `);
    await editor.done();
    await editor.deploy();
    await until(() => ntfy.scheduled[0]?.topic === 'secret-topic');
    assert.doesNotMatch(await (await fetch(`${red.url}/flows`)).text(), /secret/);

    await editor.edit(id);
    await press('Send a test');
    await says(/has accepted the test/);
    assert.deepEqual(
      ntfy.delivered.map(({ topic, title }) => [topic, title]),
      [['secret-topic', 'TEST']],
    );
    assert.deepEqual(editor.errors, []);
  });
});
