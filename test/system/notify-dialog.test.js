// The notify node's dialog, in a real browser. The server is always the model of ntfy before there is a topic.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const jsQR = require('jsqr');
const { Editor, launch, whyNoBrowser } = require('../support/browser');
const { needs } = require('../support/needs');
const { Ntfy } = require('../support/ntfy');
const { eventually, until } = require('../support/until');
const { ADMIN_AUTH, PASSWORD } = require('../support/users');
const { workbench } = require('../support/workbench');

describe('the notify dialog', function () {
  this.timeout(180_000);
  needs(whyNoBrowser);
  const bench = workbench();
  let editor;

  async function openEditor(red, options) {
    const browser = await launch();
    bench.own(browser, () => browser.close());
    editor = await Editor.open(browser, red.url, options);
  }
  const input = (key) => editor.page.locator(`#node-input-${key}`);
  const says = (pattern) =>
    eventually(async () => assert.match(await editor.page.locator('.thermopanel-form').innerText(), pattern));
  const press = (name) => editor.page.getByRole('button', { name }).click();

  /** Reads the code from a picture of the page, as a camera would. */
  async function scan() {
    const picture = await editor.page.getByRole('img', { name: 'QR code of the topic' }).screenshot();
    const { data, width, height } = await editor.page.evaluate(`(async () => {
      const image = await createImageBitmap(new Blob([Uint8Array.from(${JSON.stringify([...picture])})]));
      const context = new OffscreenCanvas(image.width, image.height).getContext('2d');
      context.drawImage(image, 0, 0);
      return { data: context.getImageData(0, 0, image.width, image.height).data.join(), width: image.width, height: image.height };
    })()`);
    return jsQR(Uint8ClampedArray.from(data.split(',')), width, height)?.data;
  }

  it('makes up a topic, hands it to a phone, tests it, and keeps both secrets out of the flow', async () => {
    const ntfy = bench.own(await Ntfy.start({ token: 'tk_secret' }));
    const red = await bench.nodeRed({ flows: [] });
    await openEditor(red);
    const { page } = editor;

    const id = await editor.addFromPalette('ds18b20-notify', 200, 100);
    await editor.edit(id);
    assert.deepEqual(
      [await input('server').inputValue(), await input('downAfter').inputValue()],
      ['https://ntfy.sh', '1 h'],
    );
    await says(/Nothing is sent anywhere until/);
    await input('server').fill(ntfy.url);
    await press('Make up a topic');
    const topic = await input('topic').inputValue();
    assert.match(topic, /^alarm(-[a-z2-9]{5}){4}$/);
    await says(/Install the ntfy app/);
    assert.equal(await scan(), `ntfy://${new URL(ntfy.url).host}/${topic}?secure=false`);
    await page.getByLabel('Your phone').selectOption('iPhone');
    assert.equal(await scan(), topic);
    await page.locator('.thermopanel-form').getByRole('button', { name: 'Copy' }).click();
    await says(/Copied/);
    await input('name').press('Control+V');
    assert.equal(await input('name').inputValue(), topic);
    await input('name').fill('');

    await press('Make up a topic');
    await says(/Replace the topic\?/);
    await press('Keep it');
    assert.equal(await input('topic').inputValue(), topic);
    await press('Make up a topic');
    await press('Replace it');
    assert.notEqual(await input('topic').inputValue(), topic);

    await press('Send a test');
    await says(/answered 403, forbidden. Enter an access token/);
    await page.locator('summary', { hasText: 'More settings' }).click();
    await input('token').fill('tk_secret');
    await input('downAfter').fill('5 min');
    await says(/"Report a stop" takes 576 messages a day.*all Pis in your house/);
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

    await input('via').selectOption('output');
    await says(/Complete node[^]*stays with ntfy/);
    assert.equal(await input('topic').isVisible(), false);
    await editor.done();
    assert.deepEqual((await editor.saved(id)).wires, [[]]);
    await editor.edit(id);
    await input('via').selectOption('ntfy');
    await editor.done();
    assert.deepEqual([(await editor.saved(id)).wires, editor.errors], [[], []]);
  });

  it('shows a saved topic to whoever may deploy, and to nobody else, and leaves it as it is', async () => {
    const ntfy = bench.own(await Ntfy.start());
    const userDir = bench.folder();
    fs.writeFileSync(path.join(userDir, 'flows_cred.json'), JSON.stringify({ phone: { topic: 'secret-topic' } }));
    const flows = [{ id: 'phone', type: 'ds18b20-notify', name: '', server: ntfy.url, downAfter: '' }];
    const red = await bench.nodeRed({ flows, userDir, settings: { adminAuth: ADMIN_AUTH } });

    await openEditor(red, { login: { username: 'viewer', password: PASSWORD } });
    const answers = ['credentials/ds18b20-notify/phone', 'thermopanel/notify-nodes/phone/topic'].map((route) =>
      editor.page.waitForResponse((response) => response.url().includes(route)),
    );
    await editor.edit('phone');
    const [credentials, refusal] = await Promise.all(answers);
    assert.deepEqual([await credentials.json(), refusal.status()], [{ has_topic: true, has_token: false }, 401]);
    await says(/shown only to someone who may deploy/);
    await editor.stop();

    await openEditor(red, { login: { username: 'admin', password: PASSWORD } });
    await editor.edit('phone');
    await eventually(async () => assert.equal(await input('topic').inputValue(), 'secret-topic'));
    await editor.done();
    assert.equal(await editor.red((RED) => RED.nodes.dirty()), false);
    await editor.edit('phone');
    await input('downAfter').fill('2 h');
    await editor.done();
    await editor.deploy();
    await until(() => ntfy.scheduled[0]?.topic === 'secret-topic');

    await editor.edit('phone');
    await eventually(async () => assert.equal(await input('topic').inputValue(), 'secret-topic'));
    await input('topic').fill('');
    await editor.done();
    await editor.deploy();
    await until(() => red.status('phone').text === 'no topic yet');
    assert.deepEqual(editor.errors, []);
  });
});
