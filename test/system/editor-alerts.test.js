// The alert and display nodes' dialogs, and how the sidebar shows alarms and problems.
const assert = require('node:assert/strict');
const { editorSuite, lists, press, says } = require('../support/editor-suite');
const { sink } = require('../support/node-red');
const { Ntfy } = require('../support/ntfy');
const { sensorId } = require('../support/rig');
const { eventually, until } = require('../support/until');
const { ADMIN_AUTH, PASSWORD } = require('../support/users');

const [A, B] = [sensorId(1), sensorId(2)];
const SENSORS = {
  id: 'in',
  type: 'ds18b20-in',
  interval: 0.2,
  sensors: [
    { id: A, name: 'Room' },
    { id: B, name: 'Fridge' },
  ],
  wires: [['alert'], ['alert']],
};
const STATES = '.thermopanel-sensor .thermopanel-line:nth-child(2) .thermopanel-badge:first-child';
const alert = (settings) => ({ id: 'alert', type: 'ds18b20-alert', wires: [['mail']], ...settings });

describe('alerts and displays in the editor', function () {
  const { bench, open } = editorSuite(this);
  async function openWith(flows, options) {
    const red = await bench.nodeRed({ flows, env: { THERMOPANEL_SIMULATE: 'all' } });
    return { red, editor: await open(red, options) };
  }

  it('offers known topics and free text for limits, with errors and questions in the row', async () => {
    const { red, editor } = await openWith([SENSORS, alert({ high: '77f' }), sink('mail')]);
    const { page, row } = editor;
    const label = () => editor.node('alert').locator('.red-ui-flow-node-label').textContent();
    await red.send('alert', { topic: 'shed/temp', payload: 3 });
    assert.equal(await label(), 'alert above 77 °F');
    await editor.edit('alert');
    await lists(page.locator('.thermopanel-limit-name'), ['Room', 'Fridge', 'shed/temp']);
    assert.equal(await row('Room').getByLabel('Above').getAttribute('placeholder'), '77f');
    await row('Room').getByLabel('Above').fill('none');
    await row('Room').getByLabel('After').fill('soon');
    await says(page.locator('.thermopanel-form').getByRole('alert'), /^In row 1 of "Own limits", "After" takes/);
    await row('Room').getByLabel('After').fill('1.800');
    await press(row('Room'), '1800 s');
    await press(page, 'Add by name or topic');
    await page.keyboard.type('attic');
    await page.getByLabel('Watch only listed sensors').check();
    await editor.done();
    const { limits, onlyListed } = await editor.saved('alert');
    assert.deepEqual([limits, onlyListed], [[{ sensor: A, high: 'none', delay: '1800 s' }, { sensor: 'attic' }], true]);
    assert.equal(await label(), 'limits for 2 sensors');
  });

  it('shows the probes of a node in a subflow, and says what became of its test alarm at each phone', async () => {
    const [working, dead] = [bench.own(await Ntfy.start()), bench.own(await Ntfy.start())];
    dead.fault = 'broken';
    const phone = (id, server, topic) => ({ id, name: id, type: 'ds18b20-notify', server, credentials: { topic } });
    const ports = {
      in: [{ x: 40, y: 40, wires: [{ id: 'alert' }] }],
      out: [{ x: 500, y: 40, wires: [{ id: 'alert', port: 0 }] }],
    };
    const red = await bench.nodeRed({
      flows: [{ id: 'shut', type: 'switch', rules: [] }],
      env: { THERMOPANEL_SIMULATE: 'all' },
    });
    // Only a deploy stores credentials.
    await red.deploy([
      { ...SENSORS, wires: [['box']] },
      { id: 'sub', type: 'subflow', name: 'Alarms', z: undefined, ...ports },
      alert({ z: 'sub', high: 70, wires: [[]] }),
      { id: 'box', type: 'subflow:sub', wires: [['Mine', 'Dead', 'Blank', 'shut']] },
      {
        id: 'shut',
        type: 'switch',
        property: 'topic',
        rules: [{ t: 'eq', v: 'Cellar', vt: 'str' }],
        outputs: 1,
        wires: [['Behind']],
      },
      phone('Mine', working.url, 'mine'),
      phone('Dead', dead.url, 'dead'),
      phone('Blank', working.url, ''),
      phone('Behind', working.url, 'behind'),
    ]);
    const editor = await open(red);
    const { page } = editor;
    await red.send('box-alert', { topic: 'Room', limits: { low: -5 } });
    await editor.red((RED) => RED.workspaces.show('sub'));
    await editor.editUnseen('alert');
    await lists(page.locator('.thermopanel-limit-name'), ['Room', 'Fridge']);
    await lists(page.locator('.thermopanel-limit-verdict'), ['set by a message', 'watched']);
    await press(page, 'Send a test alarm');
    const result = page.locator('#thermopanel-test-alarm-result');
    await until(() => working.delivered.some(({ topic, message }) => topic === 'mine' && /test alarm/.test(message)));
    await result.getByText('ends by itself').waitFor();
    for (const line of [
      /Mine: The phone node has sent/,
      /Dead: Not sent.*can't deliver/,
      /Blank: .*no topic/,
      /Behind: It never reached/,
    ])
      await says(result, line);
    await press(page, 'Drop these');
    await lists(page.locator('.thermopanel-limit-verdict'), ['watched', 'watched']);
  });

  it('shows which limit applies to which probe, before any deploy, and strikes out one that applies to none', async () => {
    const { editor } = await openWith([{ ...SENSORS, wires: [] }, alert({ high: '-15 °C' }), sink('mail')]);
    const { page, row } = editor;
    const upper = page.locator('.form-row', { has: page.getByLabel('Alert above') });
    const verdicts = page.locator('.thermopanel-limit-verdict');
    const isStruckOut = () =>
      page
        .getByLabel('Alert above')
        .evaluate((box) => box.computedStyleMap().get('text-decoration-line').toString() === 'line-through');
    await editor.edit('alert');
    await says(page.locator('#thermopanel-limits-note'), /No sensor reaches this node/);
    await editor.done();
    await editor.wire('in', 'alert');
    await editor.edit('alert');
    await says(row('Room'), /high now\s+\d+\.\d\d °C/);
    await says(upper, /applies to Room and Fridge/);

    await row('Fridge').getByLabel('Above').fill('70');
    await says(upper, /applies to Room$/);
    assert.equal(await isStruckOut(), false);
    await page.getByLabel('Watch only listed sensors').check();
    await lists(verdicts, ['not watched', 'watched']);
    await says(upper, /applies to no sensor/);
    assert.equal(await isStruckOut(), true);
    await press(row('Room'), 'Watch this sensor');
    await says(upper, /applies to Room$/);
    await press(row('Room'), 'Remove these limits');

    await page.getByLabel('Watch only listed sensors').uncheck();
    await page.getByLabel('Alert above').fill('');
    await row('Room').getByLabel('Below').fill('99');
    await lists(verdicts, ['low now', 'watched']);
    await row('Room').getByLabel('Below').fill('');
    await lists(verdicts, ['not watched', 'watched']);
    await editor.done();
    assert.deepEqual((await editor.saved('alert')).limits, [{ sensor: B, high: '70' }]);
  });

  it('follows the wires through links and junctions, and does not promise what a Switch may drop', async () => {
    const { editor } = await openWith([
      { ...SENSORS, wires: [['out', 'switch'], ['health']] },
      { id: 'out', type: 'link out', mode: 'link', links: ['link'] },
      { id: 'link', type: 'link in', links: ['out'], wires: [['junction']] },
      { id: 'junction', type: 'junction', wires: [['alert']] },
      {
        id: 'switch',
        type: 'switch',
        property: 'topic',
        rules: [{ t: 'eq', v: 'Room', vt: 'str' }],
        outputs: 1,
        wires: [['behind']],
      },
      alert({ high: 70, wires: [], limits: [{ sensor: 'Frigde', high: 7 }] }),
      alert({ id: 'behind', high: 70, wires: [] }),
      alert({ id: 'health', high: 70, wires: [] }),
    ]);
    for (const [id, expected] of [
      ['alert', ['not seen here', 'watched', 'watched']],
      ['behind', ['watched', 'if it gets through']],
    ]) {
      await editor.editUnseen(id);
      await lists(editor.page.locator('.thermopanel-limit-verdict'), expected);
      await editor.done();
    }
    await editor.editUnseen('health');
    await says(editor.page.locator('#thermopanel-limits-note'), /No sensor reaches this node/);
  });

  it('gives a new alert node two outputs, and a saved one its second only when asked', async () => {
    const { editor } = await openWith([SENSORS, alert({}), sink('mail')]);
    const wiresOf = async (id) => (await editor.saved(id)).wires;
    assert.deepEqual(await wiresOf('alert'), [['mail']]);
    for (const [isWanted, wires] of [
      [true, [['mail'], []]],
      [false, [['mail']]],
    ]) {
      await editor.edit('alert');
      await editor.page.locator('.thermopanel-form').getByText('More settings').click();
      await editor.page.getByLabel('Second output').setChecked(isWanted);
      await editor.done();
      assert.deepEqual(await wiresOf('alert'), wires);
    }
    assert.deepEqual(await wiresOf(await editor.addFromPalette('ds18b20-alert', 150, 350)), [[], []]);
  });

  it('puts raised and pending alarms first, and calls no probe in alarm ok', async () => {
    const limits = [{ sensor: 'Room', delay: '1 h' }];
    const { editor } = await openWith([SENSORS, alert({ high: 0, limits }), sink('mail')]);
    const states = editor.page.locator(STATES);
    await editor.showSidebar();
    await says(
      editor.page.locator('.thermopanel-sidebar'),
      /^Fridge .*above the limit.*\s+Alarms \(2\)\s+Fridge[^]*high\s+simulated\s+limit 0 °C, since \d+:\d\d[^]*Room[^]*alarm soon/,
    );
    await lists(states, ['high, alarm soon', 'high']);
    assert.equal(await editor.page.locator('.thermopanel-good').count(), 0);
  });

  it('calls a probe that keeps failing unreliable', async () => {
    // With no interval, each change of the fault gives one reading.
    const { editor } = await openWith([{ ...SENSORS, interval: 0, wires: [] }]);
    const states = editor.page.locator(STATES);
    await editor.showSidebar();
    for (const [fault, shown] of [
      ['shorted', 'shorted'],
      ['', 'not watched'],
      ['shorted', 'shorted'],
      ['', 'not watched'],
      ['shorted', 'unreliable'],
      ['', 'unreliable'],
    ]) {
      await editor.page.getByLabel('Simulated fault: Room').selectOption(fault);
      await lists(states, [shown, 'not watched']);
    }
  });

  it('keeps a pressed button under the pointer when an alarm comes in above it', async () => {
    const { red, editor } = await openWith([SENSORS, alert({ high: 30 }), sink('mail')]);
    const { page } = editor;
    const states = () => red.received('mail').map(({ alert }) => alert.state);
    await editor.showSidebar();
    await says(editor.section('Displays'), /./);
    await page.getByRole('button', { name: 'Let the temperature drift again' }).first().hover();
    await page.mouse.down();
    await red.post(`simulated-sensors/${A}`, { celsius: 40 });
    await until(() => states().includes('high'));
    // Time for the sidebar to hear of it.
    await page.waitForTimeout(2000);
    await page.mouse.up();
    await eventually(() => assert.deepEqual(states(), ['high', 'ok']));
  });

  it('leads from a red node to its whole error, and from there back to the node', async () => {
    const tabs = ['one', 'two'].map((id) => ({ id, type: 'tab', label: id }));
    const broken = (id, z) => ({ ...alert({ staleSeconds: `soon ${id}` }), id, z, x: 200, y: 100, wires: [] });
    const { editor } = await openWith([...tabs, broken('near', 'one'), broken('far', 'two')]);
    await until(() => editor.red((RED) => RED.nodes.node('near').status?.fill === 'red'));
    assert.equal(await editor.page.locator('.thermopanel-sidebar').isVisible(), false);
    await editor.node('near').locator('.red-ui-flow-node').click({ force: true });
    await says(
      editor.section('Problems'),
      /"Stale after" takes a number of seconds or a time such as 10 min, 0 or more, not "soon near"/,
    );
    await press(editor.section('Problems'), 'alert on faults (two)');
    assert.equal(await editor.red((RED) => RED.workspaces.active()), 'two');
  });

  it('folds many probes from MQTT, lists those in trouble first, and forgets one', async () => {
    const hub = { id: 'hub', type: 'ds18b20-from-mqtt', wires: [['alert'], ['alert']] };
    const { red, editor } = await openWith([hub, alert({ high: 10 }), sink('mail')]);
    const remote = editor.section('Sensors from MQTT');
    const say = (number, payload) => red.send('hub', { topic: `shed/${number}/temperature`, payload });
    await editor.showSidebar();
    for (let number = 1; number <= 8; number++) await say(number, '5');
    await lists(remote.locator('.thermopanel-good:visible'), Array(8).fill('ok'));
    await say(9, '20');
    await say(8, '-127');
    await says(remote, /9 sensors, 2 in trouble, 0 not watched$/);
    await remote.locator('summary').click();
    await says(remote, /not watched\s+shed 8\s+--[^]*?20\.00 °C\s+high[^]*5\.00 °C/);
    await press(remote, 'Forget');
    await lists(remote.locator('.thermopanel-bad:visible'), ['high']);
    await lists(editor.page.locator('.thermopanel-alarm .thermopanel-badge:visible'), ['high']);
  });

  it('shows the probes, but none as ok, to a login that may not see the alarms', async () => {
    const permissions = ['flows', 'nodes', 'plugins', 'settings', 'ds18b20-in', 'lcd1602-display'].map(
      (part) => `${part}.read`,
    );
    const settings = { adminAuth: { ...ADMIN_AUTH, users: [{ ...ADMIN_AUTH.users[0], permissions }] } };
    const flows = [SENSORS, alert({ high: 0 }), sink('mail')];
    const red = await bench.nodeRed({ flows, settings, env: { THERMOPANEL_SIMULATE: 'all' } });
    const editor = await open(red, { login: { username: ADMIN_AUTH.users[0].username, password: PASSWORD } });
    await editor.showSidebar();
    await lists(editor.page.locator(STATES), ['working', 'working']);
  });

  it('shows no values once the runtime is out of reach', async () => {
    const { red, editor } = await openWith([SENSORS, alert({}), sink('mail')]);
    await editor.showSidebar();
    await says(editor.section('Sensors'), /°C/);
    await red.kill();
    await says(editor.page.locator('.thermopanel-sidebar'), /^Lost connection[^°]*$/);
  });

  it('gives new and imported nodes the one display and the new settings, and loaded or restored ones neither', async () => {
    const { editor } = await openWith([
      { id: 'display', type: 'lcd1602-display', address: '0x3F' },
      { id: 'old', type: 'lcd1602-out' },
    ]);
    const displays = async () =>
      (await editor.flows()).filter(({ type }) => type === 'lcd1602-out').map(({ display }) => display);
    await editor.node('old').locator('.red-ui-flow-node').click({ force: true });
    await editor.invoke('core:delete-selection');
    await editor.invoke('core:undo');
    assert.deepEqual(await displays(), [undefined]);

    const lcd = await editor.saved(await editor.addFromPalette('lcd1602-out', 300, 250));
    const sensors = await editor.saved(await editor.addFromPalette('ds18b20-in', 100, 320));
    assert.deepEqual([lcd.alertBacklight, lcd.alertColor, sensors.sharedNames], ['flash', 'red', true]);
    await editor.importExample('02 - Text on the LCD');
    assert.deepEqual(await displays(), [undefined, 'display', 'display', 'display']);
    assert.equal(await editor.red((RED) => RED.nodes.node('display').users.length), 3);

    const second = [
      { id: 'second', type: 'lcd1602-display' },
      { id: 'new', type: 'lcd1602-out', x: 50, y: 50 },
    ];
    await editor.red((RED, nodes) => void RED.view.importNodes(nodes, { touchImport: true }), second);
    assert.equal((await editor.saved('new')).display, undefined);
  });

  it("previews the range, the trend and an alert's colour", async () => {
    const { editor } = await openWith([
      { id: 'display', type: 'lcd1602-display', chip: 'aip31068', backlightChip: 'pca9633' },
      { id: 'lcd', type: 'lcd1602-out', display: 'display', alertColor: 'red' },
    ]);
    const { page } = editor;
    const strongest = () =>
      page.locator('#thermopanel-preview-text canvas').evaluate((canvas) => {
        const levels = [...canvas.getContext('2d').getImageData(1, 1, 1, 1).data].slice(0, 3);
        return ['red', 'green', 'blue'].filter((_, index) => levels[index] === Math.max(...levels));
      });
    await editor.edit('lcd');
    await page.getByLabel('Readings as').fill('{{min}} {{max}} {{trend}}');
    await eventually(async () =>
      assert.match((await editor.glass('#thermopanel-preview-readings'))[1], /^20\.00 23\.50 ↓/),
    );
    assert.deepEqual(await strongest(), ['red', 'green', 'blue']);
    await page.getByLabel('On an alert').focus();
    assert.deepEqual(await strongest(), ['red']);
    await page.locator('summary', { hasText: 'More settings' }).click();
    await page.getByLabel('Alert colour').selectOption('blue');
    assert.deepEqual(await strongest(), ['blue']);
  });

  for (const viewport of [
    { width: 800, height: 800 },
    { width: 1280, height: 800 },
  ]) {
    it(`has dialogs that fit a window of ${viewport.width} by ${viewport.height}`, async () => {
      const sensors = [1, 2, 3, 4, 5, 6].map((number) => ({ id: sensorId(number), name: `Probe ${number}` }));
      const limits = sensors.map(({ id }) => ({ sensor: id }));
      const flows = [{ ...SENSORS, sensors }, alert({ limits }), { id: 'lcd', type: 'lcd1602-out' }, sink('mail')];
      const { editor } = await openWith(flows, { viewport });
      for (const id of ['in', 'alert', 'lcd']) {
        await editor.editUnseen(id);
        const overflow = await editor.page.locator('.thermopanel-form').evaluate((form) => {
          const pane = form.closest('.red-ui-tray-content');
          const beyond =
            form.getBoundingClientRect().right -
            form.closest('.red-ui-tray-body-wrapper').getBoundingClientRect().right;
          return [
            pane.scrollHeight - pane.clientHeight,
            pane.scrollWidth - pane.clientWidth,
            Math.max(0, beyond),
            Math.min(0, form.getBoundingClientRect().left),
          ];
        });
        assert.deepEqual(overflow, [0, 0, 0, 0], id);
        await editor.done();
      }
    });
  }
});
