// The editor's parts after the package is removed and installed again while the page stays open.
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { promisify } = require('node:util');
const assert = require('node:assert/strict');
const { name } = require('../../package.json');
const { editorSuite, lists, press, says } = require('../support/editor-suite');
const { ROOT, sink } = require('../support/node-red');
const { eventually, until } = require('../support/until');

const FLOWS = [
  { id: 'in', type: 'ds18b20-in', wires: [['alert', 'lcd'], []] },
  { id: 'alert', type: 'ds18b20-alert', high: 70, wires: [['mail']] },
  { id: 'lcd', type: 'lcd1602-out' },
  sink('mail'),
];

describe('the editor, after a removal and a new upload in Manage palette', function () {
  const { bench, open } = editorSuite(this);
  this.timeout(600_000);

  it('has one live sidebar and buttons that work, with no restart and no reload', async () => {
    const [packed, userDir] = [bench.folder(), bench.folder()];
    await promisify(execFile)('npm', ['pack', '--pack-destination', packed], { cwd: ROOT });
    fs.writeFileSync(path.join(userDir, 'package.json'), '{"private":true}');
    const env = { THERMOPANEL_SIMULATE: 'all', npm_config_omit: 'optional', npm_config_prefer_offline: 'true' };
    const red = await bench.nodeRed({ flows: [], userDir, env, settings: { nodesDir: [] } });
    const editor = await open(red);
    const { page } = editor;
    const paletteIs = (state) =>
      page.waitForSelector('.red-ui-palette-node[data-palette-type="ds18b20-in"]', { state, timeout: 200_000 });

    async function uploadAndUse() {
      await editor.invoke('core:manage-palette');
      await page.click('#red-ui-settings-tab-palette a[href="#install"]');
      await page.setInputFiles('input[name="tarball"]', path.join(packed, fs.readdirSync(packed)[0]));
      await page.getByRole('button', { name: 'Upload', exact: true }).click();
      await paletteIs('attached');
      await editor.done();
      const placed = FLOWS.map((node, index) => ({ ...node, x: 200, y: 200 + 60 * index }));
      await editor.red((RED, nodes) => void RED.view.importNodes(nodes, { touchImport: true }), placed);
      await editor.red((RED) => RED.nodes.dirty(true));
      await editor.deploy();
      await editor.showSidebar();
      await lists(page.locator('.thermopanel-sensor .thermopanel-good'), ['ok', 'ok']);
      await eventually(async () => assert.match((await editor.glass('.thermopanel-sidebar'))[0], /°C$/));
      const mails = red.received('mail').length;
      await editor.editUnseen('alert');
      await press(page, 'Send a test alarm');
      await until(() => red.received('mail').length > mails);
      await says(editor.section('Alarms'), /TEST ALARM/);
      await editor.done();
    }

    await uploadAndUse();
    await editor.invoke('core:select-all-nodes');
    await editor.invoke('core:delete-selection');
    await editor.deploy();
    await editor.invoke('core:manage-palette');
    await page.click('#red-ui-settings-tab-palette a[href="#nodes"]');
    await page
      .locator('#red-ui-settings-tab-palette li', { hasText: name })
      .getByText('remove', { exact: true })
      .click();
    await page.locator('#red-ui-notifications').getByRole('button', { name: 'Remove' }).click();
    await paletteIs('detached');
    await editor.done();
    assert.equal(await page.locator('.thermopanel-sidebar').count(), 0);
    await uploadAndUse();
  });
});
