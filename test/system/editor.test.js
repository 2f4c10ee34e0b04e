// The dialogs and the sidebar from a newcomer's first steps on: what they save, refuse and show.
const assert = require('node:assert/strict');
const everyProperty = require('../fixtures/flow-1.0.json');
const { editorSuite, says } = require('../support/editor-suite');
const { needs } = require('../support/needs');
const { sink } = require('../support/node-red');
const { sensorId, whyNoRig } = require('../support/rig');
const { eventually, until } = require('../support/until');
const { ADMIN_AUTH, PASSWORD } = require('../support/users');

const [A, B, C] = [1, 2, 3].map((number) => sensorId(number));
const SIMULATED = { THERMOPANEL_SIMULATE: 'all' };
const SIDEBAR = '.thermopanel-sidebar';
const BARE = [
  { id: 'display', type: 'lcd1602-display' },
  { id: 'in', type: 'ds18b20-in', wires: [['lcd', 'readings'], []] },
  { id: 'alert', type: 'ds18b20-alert', wires: [[]] },
  { id: 'lcd', type: 'lcd1602-out' },
  sink('readings'),
];
const bareWith = (changes) => BARE.map((node) => ({ ...node, ...changes[node.id] }));

describe('the editor', function () {
  const { bench, open: openEditor } = editorSuite(this);
  let editor, page;

  async function open(red, options) {
    editor = await openEditor(red, options);
    page = editor.page;
    return red;
  }
  const openWith = async (flows, options) => open(await bench.nodeRed({ flows, env: SIMULATED, ...options }));
  const glassReads = (container, pattern) =>
    eventually(async () => assert.match((await editor.glass(container)).join('|'), pattern));

  it('lets a newcomer add both nodes, wire them, name a sensor, deploy, and read the name', async () => {
    await openWith([]);
    const sensors = await editor.addFromPalette('ds18b20-in', 200, 150);
    const lcd = await editor.addFromPalette('lcd1602-out', 480, 150);
    await editor.wire(sensors, lcd);
    await editor.edit(sensors);
    await says(editor.row('28-51a000000001'), /2\d\.\d\d °C[^]*DS18B20 on bus 1/);
    await editor.row('28-51a000000001').getByLabel('Sensor name').fill('Cellar');
    await editor.done();
    await editor.deploy();

    await editor.showSidebar();
    await glassReads(SIDEBAR, /^Cellar +2\d\.\d\d°C\|/);
    await editor.edit(lcd);
    await glassReads('#thermopanel-preview-readings', /^Cellar +2\d\.\d\d°C\|/);
    await page.getByLabel('Readings as').fill('{{value}} in {{name}}');
    await glassReads('#thermopanel-preview-readings', /^2\d\.\d\d in Cellar/);
    await page.getByLabel('Try a text').fill('Wrapped at a word, €');
    await page.getByLabel('Long text').selectOption('wrap');
    await glassReads('#thermopanel-preview-text', /^Wrapped at a +\|word, € +$/);
  });

  it('imports the freezer alarm, and rehearses it with the slider and the fault switch', async () => {
    await openWith([]);
    await editor.importExample('03 - Freezer alarm');
    await editor.edit((await editor.idsOf('ds18b20-alert'))[0]);
    await page.getByLabel('Alert above').fill('30');
    await page.getByLabel('Only after').fill('0');
    await editor.done();
    await editor.deploy();

    await editor.showSidebar();
    await glassReads(SIDEBAR, /^28-51a00 2\d\.\d\d°C/);
    await page.getByRole('slider').first().press('End');
    await glassReads(SIDEBAR, /^28-51a000000001 \|HIGH +125\.00°C$/);
    await page.getByRole('button', { name: 'Let the temperature drift again' }).first().click();
    await glassReads(SIDEBAR, /^28-51a00 2\d\.\d\d°C/);
    await page.getByLabel('Simulated fault').last().selectOption('shorted');
    await glassReads(SIDEBAR, /^28-51b000000002 \|FAULT/);
    await says(page.locator('.thermopanel-sensor').last(), /--[^]*failed reads: \d[^]*short to ground/);
  });

  for (const [what, flows] of [
    ['no properties', BARE],
    ['every property', everyProperty],
    [
      'environment variables and odd spellings',
      bareWith({
        display: { address: 39, size: '${SIZE}', rom: 'a02' },
        in: { sensors: [{ id: '${ID}', offset: '${OFFSET}' }], onlyListed: 'FALSE', unit: '${UNIT}' },
        lcd: { display: 'display', line: 4, align: ' Right ' },
      }),
    ],
  ]) {
    it(`changes nothing when Done is pressed on nodes with ${what}`, async () => {
      await openWith(flows);
      const before = await editor.flows();
      for (const id of ['in', 'alert', 'lcd']) {
        await editor.edit(id);
        assert.deepEqual(
          await page.locator('.thermopanel-form :is(.thermopanel-error:not(:empty), .input-error)').allInnerTexts(),
          [],
        );
        await editor.done();
      }
      await editor.editConfig('display');
      await editor.done('#node-config-dialog-ok');
      assert.deepEqual(await editor.flows(), before);
      const marked = await editor.red((RED) =>
        ['in', 'alert', 'lcd', 'display'].filter((id) => RED.nodes.node(id).changed || !RED.nodes.node(id).valid),
      );
      assert.deepEqual(marked, []);
    });
  }

  it('opens the live sidebar by itself where the settings of npm start say so', async () => {
    const { ds18b20InShowSidebar } = require('../support/lib')('start/checkout').settings;
    await openWith(BARE, { settings: { ds18b20InShowSidebar } });
    await glassReads(SIDEBAR, /°C\|.*°C/);
  });

  it('mends a reference to a display that is gone', async () => {
    await openWith(bareWith({ lcd: { display: 'deleted' } }));
    await editor.edit('lcd');
    await page.locator('#node-input-display').selectOption('display');
    await editor.done();
    assert.equal((await editor.saved('lcd')).display, 'display');
  });

  it('has dialogs that fit without scrolling, with a label on every control', async () => {
    await openWith(BARE);
    for (const id of ['in', 'alert', 'lcd', 'display']) {
      await (id === 'display' ? editor.editConfig(id) : editor.edit(id));
      const found = await page.locator('.thermopanel-form').evaluate((form) => {
        const pane = form.closest('.red-ui-tray-content');
        const controls = [...form.querySelectorAll('input, select, button')];
        return {
          scrolls: pane.scrollHeight > pane.clientHeight || pane.scrollWidth > pane.clientWidth,
          unlabelled: controls
            .filter((each) => !each.labels?.[0]?.textContent.trim() && !each.ariaLabel && !each.textContent.trim())
            .map((each) => each.outerHTML),
          untranslated: form.textContent.match(/\b(label|unit|note|list|\w+-option)\.\w+/g),
        };
      });
      assert.deepEqual(found, { scrolls: false, unlabelled: [], untranslated: null }, id);
      await editor.done(id === 'display' ? '#node-config-dialog-ok' : undefined);
    }
  });

  it("validates with the runtime's own words, and the dialog's labels", async () => {
    const red = await openWith(BARE);
    await editor.edit('alert');
    await page.getByLabel('Alert above').fill('-25');
    await page.getByLabel('Alert below').fill('-15');
    const complaint = await page.locator('.thermopanel-form').getByRole('alert').innerText();
    await editor.done();
    assert.equal(await editor.red((RED) => RED.nodes.node('alert').valid), false);
    await red.deploy(await editor.flows());
    assert.match(complaint, /^"Alert below" \(-15\) is above "Alert above" \(-25\)/);
    const inRuntime = complaint.replace('"Alert below"', 'The setting "low"').replace('"Alert above"', '"high"');
    assert.ok((await until(() => red.logged('error')[0])).endsWith(inRuntime));
  });

  it('asks what 3,600 means, and holds a flow that was saved with it valid', async () => {
    await openWith(bareWith({ alert: { repeat: '3,600' } }));
    assert.equal(await editor.red((RED) => RED.nodes.node('alert').valid), true);
    await editor.edit('alert');
    const question = page.locator('.thermopanel-question:visible');
    assert.deepEqual(await question.getByRole('button').allInnerTexts(), ['3.6 s', '3600 s']);
    await question.getByRole('button', { name: '3600 s' }).click();
    assert.equal(await question.count(), 0);
    await editor.done();
    assert.equal((await editor.saved('alert')).repeat, '3600 s');
  });

  it('shows times with their unit, and gives one to a bare number as it is typed', async () => {
    await openWith(bareWith({ alert: { repeat: 1800, delay: '90', limits: [{ sensor: 'Attic', delay: 7200 }] } }));
    await editor.edit('alert');
    const boxes = [
      page.getByLabel('Remind every'),
      page.getByLabel('Only after'),
      editor.row('Attic').getByLabel('After'),
    ];
    assert.deepEqual(await Promise.all(boxes.map((box) => box.inputValue())), ['30 min', '90 s', '2 h']);
    await page.getByLabel('Only after').fill('10');
    await page.keyboard.press('Tab');
    assert.equal(await page.getByLabel('Only after').inputValue(), '10 s');
    await editor.done();
    const { repeat, delay, limits } = await editor.saved('alert');
    assert.deepEqual([repeat, delay, limits], [1800, '10 s', [{ sensor: 'Attic', delay: 7200 }]]);
  });

  it('takes an environment variable in any cell of any list', async () => {
    await openWith([
      { id: 'in', type: 'ds18b20-in', sensors: [{ id: '${A}', name: '${B}', offset: '${C}' }], onlyListed: true },
      { id: 'alert', type: 'ds18b20-alert', limits: [{ sensor: '${A}', high: '${B}', delay: '${C}' }] },
      { id: 'hub', type: 'ds18b20-from-mqtt', sensors: [{ id: '${A}', name: '${B}', interval: '${C}' }] },
      { id: 'wrong', type: 'ds18b20-from-mqtt', sensors: [{ id: '${A}', interval: 'soon' }] },
      { id: 'empty', type: 'ds18b20-alert', onlyListed: true },
    ]);
    const invalid = (RED) => ['in', 'alert', 'hub', 'wrong', 'empty'].filter((id) => !RED.nodes.node(id).valid);
    assert.deepEqual(await editor.red(invalid), ['wrong', 'empty']);
  });

  it('has short labels in the palette, with the two main nodes first', async () => {
    await openWith([]);
    const labels = await page.locator('#red-ui-palette-Thermopanel .red-ui-palette-label').allInnerTexts();
    assert.deepEqual(labels.slice(0, 3), ['probes', 'display', 'alert']);
    assert.deepEqual(
      labels.filter((label) => label.length > 12 || label.includes('.')),
      [],
    );
  });

  it('shows markup in a name as text', async () => {
    const name = '<img src=x onerror=window.isHacked=true>';
    await openWith(bareWith({ in: { sensors: [{ id: A, name }], wires: [['lcd', 'alert']] }, alert: { high: 0 } }));
    await editor.showSidebar();
    await eventually(async () =>
      assert.equal(await page.locator('.thermopanel-sensor .thermopanel-name').innerText(), name),
    );
    assert.equal(await editor.node('in').locator('.red-ui-flow-node-label').textContent(), name);
    await editor.edit('alert');
    await says(editor.row(name), /^<img src=x/);
    await editor.done();
    await editor.edit('in');
    assert.equal(await editor.row(A).getByLabel('Sensor name').inputValue(), name);
    await page.getByRole('button', { name: 'Add by id' }).click();
    await page.keyboard.type(name);
    await says(page.locator('.thermopanel-form').getByRole('alert'), /<img src=x/);
    assert.deepEqual(
      [await page.locator('img[src="x"]').count(), await page.evaluate('window.isHacked')],
      [0, undefined],
    );
  });

  it('reads now at the button, behind a login and under httpAdminRoot', async () => {
    const settings = { httpAdminRoot: '/admin', adminAuth: ADMIN_AUTH };
    const red = await bench.nodeRed({ flows: bareWith({ in: { interval: 0 } }), env: SIMULATED, settings });
    await open(red, { login: { username: 'admin', password: PASSWORD } });
    await editor
      .node('in')
      .locator('.red-ui-flow-node-button-button')
      .click({ position: { x: 4, y: 9 } });
    await until(() => red.received('readings').length === 2);
    await editor.showSidebar();
    await glassReads(SIDEBAR, /°C\|.*°C/);
  });

  describe('on the rig', () => {
    needs(whyNoRig);

    it('shows which probe is warmed, marks an absent one, and saves names, offsets and order', async () => {
      const sensors = [
        { id: A, resolution: 9 },
        { id: B, resolution: 9 },
      ];
      const { rig, red } = await bench.pi(
        { sensors },
        bareWith({ in: { interval: 0, sensors: [{ id: C, name: 'Gone' }] } }),
      );
      await open(red);
      await editor.edit('in');
      await says(editor.row(C), /not found/);
      await page.getByText('Reading could be faster').click();
      await says(page.locator('#thermopanel-sensors-permission'), /sudo sh .*install\.sh/);
      await rig.sensor(B, { celsius: 31 });
      await says(editor.row(B), /31\.00 °C/);
      await editor.row(B).getByLabel('Sensor name').fill('Hand');
      await editor.row(B).getByLabel('Offset').fill('-0,5');
      await says(editor.row(B), /30\.50 °C/);
      await editor.row(B).getByLabel('Move up').press('Enter');
      await editor.row(C).getByLabel('Remove from my sensors').click();
      await editor.done();
      assert.deepEqual((await editor.saved('in')).sensors, [{ id: B, name: 'Hand', offset: '-0,5' }, { id: A }]);
    });

    for (const [scenario, advice] of [
      [{}, /dtoverlay=w1-gpio/],
      [{ sensors: [{ id: '00-800000000000' }] }, /stuck low.*pull-up/],
    ]) {
      it(`says why nothing is found: ${advice.source}`, async () => {
        await open((await bench.pi(scenario, BARE)).red);
        await editor.edit('in');
        await says(page.locator('#thermopanel-sensors-note'), advice);
      });
    }

    for (const [what, flows] of [
      ['a display that is configured', bareWith({ lcd: { display: 'display' } })],
      ['the default display', BARE.filter(({ id }) => id !== 'display')],
    ]) {
      it(`moves ${what} to the address that answers, at one click`, async () => {
        const { rig, red } = await bench.pi({ sensors: [{ id: A, celsius: 5 }], displays: [{ address: 0x3f }] }, flows);
        await open(red);
        const before = await editor.flows();
        const use = editor.section('Problems').getByRole('button', { name: 'Use 0x3F' });
        await editor.showSidebar();
        await use.click();
        await says(editor.section('Problems'), /The address is now 0x3F\. Press Deploy.*set up as 16x2/);
        await editor.invoke('core:undo');
        const settingsOf = (nodes) => nodes.map(({ id, address, display }) => [id, address, display]);
        assert.deepEqual(settingsOf(await editor.flows()), settingsOf(before));
        await use.click();
        await editor.deploy();
        await eventually(async () => assert.match((await rig.text())[0], /5\.00°C$/));
      });
    }

    it('leads from that address to the size, drops the error of an earlier test, and adds no decimals', async () => {
      const scenario = { sensors: [{ id: A, celsius: 21.5 }], displays: [{ address: 0x3f, columns: 20, rows: 4 }] };
      const { rig, red } = await bench.pi(scenario, bareWith({ in: { decimals: 0 }, lcd: { display: 'display' } }));
      await open(red);
      await editor.showSidebar();
      await says(editor.card(A).locator('.thermopanel-value'), /^22 °C$/);
      await editor.section('Problems').getByRole('button', { name: 'Use 0x3F' }).click();
      await says(editor.section('Problems'), /set up as 16x2/);
      await editor.section('Problems').getByRole('button', { name: 'Choose the size…' }).click();
      await editor.trayOpened('#node-config-dialog-ok');
      const [address, result] = [page.locator('#node-config-input-address'), page.locator('#thermopanel-test-result')];
      await address.fill('0x26');
      await page.getByRole('button', { name: 'Show test pattern' }).click();
      await says(result, /0x26/);
      await page.getByRole('button', { name: 'Find displays' }).click();
      await page.locator('#thermopanel-find-result').getByRole('button', { name: '0x3F' }).click();
      await says(result, /^$/);
      await page.locator('#node-config-input-size').selectOption('20x4');
      await editor.done('#node-config-dialog-ok');
      await editor.deploy();
      await eventually(async () => assert.equal((await rig.text())[0], `${A} 22°C`));
    });

    it('marks a display that is away, finds it, tests it, and takes its own pins', async () => {
      const { rig, red } = await bench.pi({ displays: [{ address: 0x3f }] }, bareWith({ lcd: { display: 'display' } }));
      await open(red);
      await editor.showSidebar();
      await says(page.locator(SIDEBAR), /answers at 0x3F[^]*\baway\b|\baway\b[^]*answers at 0x3F/);
      await editor.editConfig('display');
      await page.getByRole('button', { name: 'Find displays' }).click();
      await page.getByRole('button', { name: '0x3F', exact: true }).click();
      await page.getByRole('button', { name: 'Show test pattern' }).click();
      await says(page.locator('#thermopanel-test-result'), /Turn the screw/);
      assert.match((await rig.text())[0], /^A00 °C/);
      await page.locator('summary', { hasText: 'More settings' }).click();
      await page.getByLabel('Wiring').selectOption('custom');
      await editor.done('#node-config-dialog-ok');
      assert.deepEqual((await editor.saved('display')).pins.data, [4, 5, 6, 7]);
      await editor.deploy();
      await until(async () => (await rig.text())[0].startsWith('No sensor'));
      await red.send('lcd', { payload: 'Found' });
      assert.equal((await rig.text())[0].trim(), 'Found');
    });
  });
});
