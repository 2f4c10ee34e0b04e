// The sidebar's answer to "am I covered?": one card for each probe, what watches it, and where its alarms go.
const assert = require('node:assert/strict');
const { editorSuite, lists, press, says } = require('../support/editor-suite');
const { sink } = require('../support/node-red');
const { Ntfy } = require('../support/ntfy');
const { sensorId } = require('../support/rig');
const { eventually, until } = require('../support/until');

const NAMES = ['Freezer', 'Fridge', 'Room', 'Shed'];
const ROWS = NAMES.map((name, index) => ({ id: sensorId(index + 1), name }));
const probes = (id, targets, settings) => ({
  id,
  type: 'ds18b20-in',
  interval: 0.5,
  sensors: ROWS,
  wires: [targets, []],
  ...settings,
});
const alert = (id, settings) => ({ id, type: 'ds18b20-alert', name: id, wires: [[]], ...settings });
const LCD = { id: 'lcd', type: 'lcd1602-out' };

describe('the sidebar', function () {
  const { bench, open } = editorSuite(this);
  async function openWith(flows, options) {
    const red = await bench.nodeRed({ flows, env: { THERMOPANEL_SIMULATE: 'all' } });
    const editor = await open(red, options);
    await editor.showSidebar();
    return { red, editor };
  }

  it('has one card for each probe, says what watches it, and is green only for one that is watched', async () => {
    const onlyFreezer = { property: 'topic', rules: [{ t: 'eq', v: 'Freezer', vt: 'str' }], outputs: 1 };
    const flows = [
      probes('on-demand', [], { interval: 0, unit: 'F' }),
      probes('in', ['lcd', 'kitchen']),
      probes('again', ['switch']),
      { id: 'switch', type: 'switch', ...onlyFreezer, wires: [['second']] },
      alert('kitchen', {
        high: -15,
        onlyListed: true,
        limits: [
          { sensor: 'Freezer', high: '70 °C', low: -40 },
          { sensor: 'Fridge', high: 'none' },
        ],
        wires: [['lcd']],
      }),
      alert('second', { high: 80 }),
      LCD,
    ];
    const { red, editor } = await openWith(flows);
    await lists(editor.page.locator('.thermopanel-sensor .thermopanel-name'), NAMES);
    await says(
      editor.card('Freezer'),
      /°C\s+ok[^]*Alert below -40 °C or above 70 °C, in\s+kitchen\s+Alarms reach a display, but no phone\.\s+Alert above 80 °C, in\s+second\s+Alarms reach no display and no phone/,
    );
    await says(editor.card('Fridge'), /not watched[^]*It has no limit, so only its faults raise an alarm/);
    await says(editor.card('Room'), /not watched[^]*left out by “Watch only listed sensors” in\s+kitchen/);
    await lists(editor.page.locator('.thermopanel-good'), ['ok']);

    await red.deploy(flows.filter(({ id }) => id !== 'kitchen'));
    await says(editor.card('Room'), /not watched[^]*None of its readings has reached\s+second/);
    await red.deploy([probes('in', [])]);
    await says(editor.card('Freezer'), /not watched[^]*No alert node gets its readings/);
    assert.equal(await editor.page.locator('.thermopanel-good').count(), 0);
  });

  it('says that alarms reach the phone only while they do', async () => {
    const ntfy = bench.own(await Ntfy.start());
    const phone = { id: 'phone', type: 'ds18b20-notify', server: ntfy.url };
    const flows = [probes('in', ['lcd', 'alert']), alert('alert', { high: 70, wires: [['lcd', 'phone']] }), LCD, phone];
    const { red, editor } = await openWith(flows);
    await says(editor.card('Freezer'), /Alarms reach a display, but no phone\. The phone has no topic yet/);
    await editor.editUnseen('phone');
    await editor.page.fill('#node-input-topic', 'a-topic-for-this-test');
    await editor.done();
    await editor.deploy();
    await says(editor.card('Freezer'), /Alarms reach a display and a phone\./);
    ntfy.fault = 'broken';
    await red.post(`simulated-sensors/${ROWS[1].id}`, { celsius: 75 });
    await says(editor.card('Freezer'), /but no phone\. Delivery to the phone is failing/);
    await says(editor.section('Problems'), /127\.0\.0\.1/);
  });

  it('snoozes an alarm, which silences the buzzer and stays on show, and ends the snooze', async () => {
    const limits = [{ sensor: 'Fridge', high: -50 }];
    const { red, editor } = await openWith([
      probes('in', ['alert']),
      alert('alert', { limits, outputs: 2, wires: [[], ['buzzer']] }),
      sink('buzzer'),
    ]);
    const buzzerIs = (isOn) => until(() => red.received('buzzer').at(-1)?.payload === isOn);
    const alarm = editor.alarm('Fridge');
    await buzzerIs(true);
    await press(alarm, 'Snooze…');
    await press(alarm, '2 h');
    await buzzerIs(false);
    await says(alarm, /high[^]*Snoozed until .*\d+:\d\d/);
    const [{ alarms, now }] = await (await fetch(`${red.url}/thermopanel/live/alerts`)).json();
    const snoozes = alarms.flatMap(({ topic, snoozedUntil }) =>
      snoozedUntil ? [[topic, Math.round((snoozedUntil - now) / 3_600_000)]] : [],
    );
    assert.deepEqual(snoozes, [['Fridge', 2]]);
    await press(alarm, 'End snooze');
    await buzzerIs(true);
  });

  it('snoozes a probe in both of its alert nodes, also in the one that has raised nothing yet', async () => {
    const fridge = (id, high) => alert(id, { limits: [{ sensor: 'Fridge', high }] });
    const { red, editor } = await openWith([probes('in', ['one', 'two']), fridge('one', -50), fridge('two', 80)]);
    const snoozed = async () =>
      (await (await fetch(`${red.url}/thermopanel/live/alerts`)).json()).flatMap(({ nodeId, alarms }) =>
        alarms.flatMap(({ topic, snoozedUntil }) => (snoozedUntil ? `${nodeId} ${topic}` : [])),
      );
    await press(editor.alarm('Fridge'), 'Snooze…');
    await press(editor.alarm('Fridge'), '2 h');
    await eventually(async () => assert.deepEqual((await snoozed()).sort(), ['one Fridge', 'two Fridge']));
    await press(editor.alarm('Fridge').first(), 'End snooze');
    await eventually(async () => assert.deepEqual(await snoozed(), []));
  });

  it('is not green for a probe that was snoozed ahead of a defrost', async () => {
    const { red, editor } = await openWith([probes('in', ['alert']), alert('alert', { high: 70 })]);
    await lists(editor.page.locator('.thermopanel-good'), Array(4).fill('ok'));
    await red.send('alert', { snooze: '1 h' });
    await lists(
      editor.page.locator('.thermopanel-sensor .thermopanel-badge.thermopanel-wary'),
      Array(4).fill('snoozed'),
    );
    await press(editor.alarm('Room'), 'End snooze');
    await says(editor.card('Room'), /°C\s+ok/);
  });

  it('shows limits that a message has set, on the card and in the dialog, which can drop them', async () => {
    const { red, editor } = await openWith([probes('in', ['alert']), alert('alert', { high: 70 })]);
    await says(editor.card('Fridge'), /Alert above 70 °C/);
    await red.send('alert', { topic: 'Fridge', limits: { high: '60 °C' } });
    await says(editor.card('Fridge'), /Alert above 60 °C, set by a message/);
    await editor.edit('alert');
    await says(editor.row('Fridge'), /set by a message/);
    await says(editor.page.locator('#thermopanel-limits-by-message'), /Fridge: above 60 °C/);
    await press(editor.page, 'Drop these');
    await says(editor.row('Fridge'), /watched/);
    await says(editor.card('Fridge'), /Alert above 70 °C, in\s+alert/);
  });

  it('forgets a stray number, whether or not it has raised an alarm', async () => {
    const { red, editor } = await openWith([alert('alert', { high: 10 })]);
    await red.send('alert', { topic: 'stray', payload: 20 });
    await red.send('alert', { topic: 'quiet', payload: 5 });
    await says(editor.card('quiet'), /5\.00\s+ok[^]*Alert above 10,/);
    await press(editor.alarm('stray'), 'Forget');
    await lists(editor.page.locator('.thermopanel-name'), ['quiet']);
    await press(editor.card('quiet'), 'Forget');
    await lists(editor.page.locator('.thermopanel-name'), []);
  });

  it("shows a thermostat's value, target and work", async () => {
    const thermostat = { id: 'thermostat', type: 'ds18b20-thermostat', target: '18 °C', wires: [['relay'], []] };
    const { red, editor } = await openWith([thermostat, sink('relay')]);
    const card = editor.section('Thermostats');
    await says(card, /--\s+waiting\s+Target 18/);
    await red.send('thermostat', { topic: 'Tank', payload: 12 });
    await says(card, /Tank\s+12\.00[^]*heating[^]*Its faults reach no phone/);
    await red.send('thermostat', { target: 12 });
    await says(card, /Target 12.*, set by a message/);
  });

  it('keeps the display and the problems in sight under many alarms, and holds at 190 px', async () => {
    const alerts = ['one', 'two', 'three'].map((id) => alert(id, { high: -50, wires: [['lcd']] }));
    const { editor } = await openWith([
      probes('in', ['lcd', 'one', 'two', 'three']),
      ...alerts,
      LCD,
      { id: 'broken', type: 'ds18b20-history', span: 'ages' },
    ]);
    const sidebar = editor.page.locator('.thermopanel-sidebar');
    await says(sidebar, /^[^\n]+\s+Alarms \(12\)[^]*Problems/);
    // Node-RED 5 begins with a low panel above Debug's, so its lower edge is dragged to the height of Node-RED 4's.
    const { x, y, height } = await sidebar.boundingBox();
    if (height < 400) {
      await editor.page.setViewportSize({ width: 1366, height: 1000 });
      await editor.drag({ x: x + 100, y: y + height + 5 }, { x: x + 100, y: 740 });
    }
    await editor.narrowSidebar();
    await press(editor.alarm('Freezer').first(), 'Snooze…');
    await press(editor.card('Freezer'), 'History');
    await eventually(async () => {
      const seen = await sidebar.evaluate((root) => {
        root.scrollTop = 0;
        const isInSight = (selector) =>
          root.querySelector(selector).getBoundingClientRect().bottom <= root.getBoundingClientRect().bottom;
        const tooWide = [...root.querySelectorAll('.thermopanel-card, .thermopanel-line')].filter(
          (box) => box.scrollWidth > box.clientWidth,
        );
        return [
          isInSight('.thermopanel-glass'),
          isInSight('.thermopanel-problem'),
          tooWide.map(({ innerText }) => innerText),
        ];
      });
      assert.deepEqual(seen, [true, true, []]);
    });
  });
});
