// The sensor dialog on modelled probes: naming, calibrating, replacing and forgetting them.
const assert = require('node:assert/strict');
const { editorSuite, lists, press, says } = require('../support/editor-suite');
const { needs } = require('../support/needs');
const { sink } = require('../support/node-red');
const { sensorId, whyNoRig } = require('../support/rig');
const { eventually, until } = require('../support/until');

const [A, B, C] = [1, 2, 3].map((number) => sensorId(number));
const probe = (id, celsius) => ({ id, celsius, resolution: 10 });
const GONE = { fault: 'unplugged', listed: false };
const reader = (id, settings) => ({ id, type: 'ds18b20-in', interval: 0.5, wires: [[]], ...settings });
const fetchJson = async (red, path) => (await fetch(`${red.url}/thermopanel/${path}`)).json();
const expectedBy = async (red) =>
  (await fetchJson(red, 'live/sensors')).map(({ sensors }) => sensors.map(({ id }) => id));

describe('probes in the editor', function () {
  const { bench, open } = editorSuite(this);
  needs(whyNoRig);

  it('are named once, get their own limits in the alarm example, and one is replaced', async () => {
    const { rig, red } = await bench.pi({ sensors: [probe(A, -18), probe(B, 4)], displays: [{}] }, []);
    const editor = await open(red);
    const { page, row } = editor;
    const shows = (rows) => eventually(async () => assert.deepEqual(await rig.text(), rows), 40_000);
    const first = await editor.addFromPalette('ds18b20-in', 200, 150);
    await editor.wire(first, await editor.addFromPalette('lcd1602-out', 480, 150));
    await editor.edit(first);
    await row(A).getByLabel('Sensor name').fill('Freezer');
    await row(B).getByLabel('Sensor name').fill('Fridge');
    await editor.done();

    await editor.importExample('03 - Freezer alarm');
    const [alert] = await editor.idsOf('ds18b20-alert');
    await editor.edit(alert);
    await row('Freezer').getByLabel('Above').fill('1,000');
    await says(row('Freezer'), /Which do you mean by 1,000\?/);
    await press(row('Freezer'), '1000');
    assert.equal(await row('Freezer').getByLabel('Above').inputValue(), '1000');
    for (const [name, high] of [
      ['Freezer', '-15 °C'],
      ['Fridge', '44.6 °F'],
    ]) {
      await row(name).getByLabel('Above').fill(high);
      await row(name).getByLabel('After').fill('10 min');
    }
    await editor.done();
    await editor.edit((await editor.idsOf('ds18b20-in')).find((id) => id !== first));
    await eventually(async () => assert.equal(await row(A).getByLabel('Sensor name').inputValue(), 'Freezer'));
    await page.getByLabel('Read every').fill('500 ms');
    await editor.done();
    await editor.deploy();
    await shows(['Freezer -18.00°C', 'Fridge    4.00°C']);

    await editor.showSidebar();
    await rig.sensor(B, { celsius: 9 });
    await says(editor.section('Alarms'), /^Alarms\s+Fridge\s+9\.00 °C\s+high, alarm soon\s+limit 7 °C/);
    await rig.sensor(B, { celsius: 4 });

    // The Pi still lists the dead probe.
    await rig.sensor(A, { fault: 'unplugged' });
    await rig.sensor(C, probe(C, -20));
    await editor.reveal(first);
    await editor.edit(first);
    await says(row(A), /no response|missing/);
    await press(row(A), 'Replace with…');
    await press(row(A), `Use ${C}, now -20.00 °C`);
    await editor.done();
    await editor.deploy();

    await shows(['Freezer -20.00°C', 'Fridge    4.00°C']);
    await lists(page.locator('.thermopanel-sensor .thermopanel-name'), ['Freezer', 'Fridge']);
    await lists(page.locator('.thermopanel-sensor .thermopanel-good'), ['ok', 'ok']);
    assert.equal(await editor.section('Alarms').count(), 0);
    const [{ alarms }] = await fetchJson(red, 'live/alerts');
    assert.deepEqual(alarms.map(({ topic, sensorId, high }) => [topic, sensorId, high]).sort(), [
      ['Freezer', C, -15],
      ['Fridge', B, 7],
    ]);
    assert.deepEqual((await editor.saved(alert)).limits, [
      { sensor: C, high: '-15 °C', delay: '10 min' },
      { sensor: B, high: '44.6 °F', delay: '10 min' },
    ]);
    await editor.reveal(alert);
    await editor.edit(alert);
    await lists(page.locator('.thermopanel-limit-name'), ['Freezer', 'Fridge']);
    await press(page, 'Send a test alarm');
    await eventually(async () => assert.match((await rig.text())[0], /^TEST ALARM/));
    assert.deepEqual(
      (await editor.flows()).filter(({ type }) => ['switch', 'function'].includes(type)),
      [],
    );
  });

  it('are replaced by a typed id or a name that is moved, and by the right probe after a wrong pick', async () => {
    const { rig, red } = await bench.pi({ sensors: [probe(A, -18), probe(B, 20), probe(C, -9)] }, [
      reader('in', { sensors: [{ id: A, name: 'Freezer', offset: 1 }], wires: [['alert', 'readings']] }),
      sink('readings'),
      { id: 'alert', type: 'ds18b20-alert', limits: [{ sensor: A, high: -15 }] },
      { id: 'heat', type: 'ds18b20-thermostat', sensor: A, target: -20 },
    ]);
    await until(() => red.status('alert')?.text === '3 ok');
    await rig.sensor(A, { fault: 'unplugged' });
    const editor = await open(red);
    const { row } = editor;
    const savedAs = async (id, replaces) => {
      assert.deepEqual((await editor.saved('in')).sensors, [{ id, name: 'Freezer', replaces }]);
      assert.deepEqual((await editor.saved('alert')).limits, [{ sensor: id, high: -15 }]);
      assert.equal((await editor.saved('heat')).sensor, id);
    };
    const alarmsAre = (expected) =>
      eventually(async () => {
        const [{ alarms }] = await fetchJson(red, 'live/alerts');
        const raised = alarms.filter(({ state }) => state !== 'ok');
        assert.deepEqual(
          raised.map(({ topic, sensorId, state }) => [topic, sensorId, state]),
          expected,
        );
      });

    await editor.edit('in');
    await says(row(A), /no response|missing/);
    await row(A).getByLabel('Sensor id').fill(C);
    await says(row(C), new RegExp(`-9\\.00 °C[^]*Replaces ${A}: the limits and the history move here`));
    await editor.done();
    await savedAs(C, A);
    await editor.invoke('core:undo');

    await editor.edit('in');
    await press(row(A), 'Remove from my sensors');
    await row(C).getByLabel('Sensor name').fill('Freezer');
    await editor.done();
    await savedAs(C, A);
    await editor.invoke('core:undo');

    await editor.edit('in');
    await row(A).getByLabel('Sensor id').fill(C);
    await row(C).getByRole('checkbox').uncheck();
    await editor.done();
    assert.deepEqual((await editor.saved('in')).sensors, [{ id: C, name: 'Freezer', offset: 1 }]);
    assert.equal((await editor.saved('alert')).limits[0].sensor, A);
    await editor.invoke('core:undo');

    for (const [from, to] of [
      [A, B],
      [B, C],
    ]) {
      await editor.edit('in');
      await press(row(from), 'Replace with…');
      await press(row(from), `Use ${to}`);
      await editor.done();
      await savedAs(to, A);
    }
    await editor.deploy();
    await alarmsAre([['Freezer', C, 'high']]);
    assert.deepEqual(await expectedBy(red), [[C, B]]);
    await until(() => red.received('readings').some(({ sensor }) => sensor.id === C && sensor.min === -17));

    await rig.sensor(A, { fault: null });
    await editor.edit('in');
    await says(row(A), /-18\.00 °C[^]*replaced: not read until you name it/);
    assert.deepEqual(await expectedBy(red), [[C, B]]);

    // The row goes in one deploy, and its name is given in the next.
    await rig.sensor(C, GONE);
    await says(row(C), /not found/);
    await press(row(C), 'Remove from my sensors');
    await editor.done();
    await editor.deploy();
    await editor.edit('in');
    await row(A).getByLabel('Sensor name').fill('Freezer');
    await editor.done();
    await savedAs(A, C);
    await editor.deploy();
    await eventually(async () => assert.deepEqual(await expectedBy(red), [[A, B]]));
    await alarmsAre([]);
  });

  it('that were named while simulated are replaced in every node, in one step that Cancel and undo take back', async () => {
    const madeUp = '28-51a000000001';
    const old = {
      id: madeUp,
      name: 'Cellar',
      offset: 1,
      calibration: [
        [1, 0],
        [99, 100],
      ],
    };
    const { red } = await bench.pi({ sensors: [probe(A, 12)] }, [
      reader('in', { sensors: [old] }),
      reader('other', { sensors: [old, { id: A }] }),
      { id: 'alert', type: 'ds18b20-alert', limits: [{ sensor: madeUp, high: 15 }, { sensor: 'Attic' }] },
    ]);
    const editor = await open(red);
    await editor.showSidebar();
    await says(editor.section('Sensors'), /named while it was simulated[^]*Replace with…/);
    const before = await editor.flows();
    const marks = () =>
      editor.red((RED) => [RED.nodes.dirty(), ...['in', 'other', 'alert'].map((id) => !!RED.nodes.node(id).changed)]);
    for (const button of ['#node-dialog-cancel', '#node-dialog-ok']) {
      assert.deepEqual([await editor.flows(), await marks()], [before, Array(4).fill(false)]);
      await editor.edit('in');
      await says(editor.row(madeUp), /This probe was simulated/);
      await press(editor.row(madeUp), 'Replace with…');
      await press(editor.row(madeUp), A);
      await editor.done(button);
    }
    const after = await editor.flows();
    for (const id of ['in', 'other'])
      assert.deepEqual((await editor.saved(id)).sensors, [{ id: A, name: 'Cellar', replaces: madeUp }]);
    assert.deepEqual((await editor.saved('alert')).limits, [{ sensor: A, high: 15 }, { sensor: 'Attic' }]);
    assert.deepEqual(await marks(), Array(4).fill(true));
    await editor.invoke('core:undo');
    assert.deepEqual([await editor.flows(), await marks()], [before, Array(4).fill(false)]);
    await editor.invoke('core:redo');
    assert.deepEqual(await editor.flows(), after);
  });

  it('are calibrated from the uncorrected reading, and points that cannot be right are refused', async () => {
    const flows = [reader('in', { sensors: [{ id: A, offset: 0.5 }], wires: [['readings']] }), sink('readings')];
    const { rig, red } = await bench.pi({ sensors: [probe(A, 1)] }, flows);
    const editor = await open(red);
    const row = editor.row(A);
    const take = async (index, celsius) => {
      await rig.sensor(A, { celsius });
      await says(row, new RegExp(`Uncorrected reading now: ${celsius}\\.00 °C`));
      await row.getByRole('button', { name: 'Take the reading' }).nth(index).click();
    };
    await editor.edit('in');
    await press(row, 'Calibrate…');
    await take(0, 1);
    for (const button of ['Calibrate…', 'Close', 'Calibrate…']) await press(row, button);
    await take(1, 60);
    await says(row, /does not read 60 °C at a true 100 °C[^]*not used/);
    await says(row.locator('.thermopanel-row-reading'), /^60\.50 °C$/);
    await take(1, 97);
    await row.getByLabel('Point 2: True').fill('208.4 °F');
    await says(row.locator('.thermopanel-row-reading'), /^98\.00 °C$/);
    await says(row, /The offset of 0\.5 is cleared/);
    await row.getByLabel('Point 2: True').fill('hot');
    assert.equal(await row.getByLabel('Offset').inputValue(), '0.5', 'points that are not used leave the offset');
    await row.getByLabel('Point 2: True').fill('208.4 °F');
    await editor.done();
    assert.deepEqual((await editor.saved('in')).sensors[0].calibration, [
      [1, 0],
      [97, 98],
    ]);
    await editor.deploy();
    await until(() => red.received('readings').at(-1).payload === 98);

    await editor.edit('in');
    await press(row, 'Calibrated…');
    await press(row, 'Remove calibration');
    await editor.done();
    assert.deepEqual((await editor.saved('in')).sensors, [{ id: A }]);
  });

  it('have one name, offset and calibration, whichever node they are edited in', async () => {
    const { rig, red } = await bench.pi({ sensors: [probe(A, 10)] }, [
      reader('in', { sharedNames: true, unit: 'F' }),
      reader('other', { sensors: [{ id: A, name: 'Cellar', offset: 1 }] }),
    ]);
    const editor = await open(red);
    const row = editor.row(A);
    const rowsOfBoth = async () => [(await editor.saved('in')).sensors, (await editor.saved('other')).sensors];
    await editor.edit('in');
    await says(row, /51\.80 °F/);
    assert.deepEqual(
      [await row.getByLabel('Sensor name').inputValue(), await row.getByLabel('Offset').inputValue()],
      ['Cellar', '1.8'],
    );
    await row.getByLabel('Sensor name').fill('Vault');
    await says(row, /51\.80 °F/);
    await editor.done();
    assert.deepEqual(await rowsOfBoth(), [
      [{ id: A, name: 'Vault', offset: 1.8 }],
      [{ id: A, name: 'Vault', offset: 1 }],
    ]);

    await editor.edit('in');
    await press(row, 'Calibrate…');
    await row.getByLabel('Point 1: Probe reads').fill('1');
    await row.getByLabel('Point 2: Probe reads').fill('101');
    await row.getByLabel('Offset').fill('-0.9');
    await editor.done();
    await editor.deploy();
    await rig.sensor(A, { celsius: 20 });
    const readings = async () =>
      (await fetchJson(red, 'live/sensors')).map(({ sensors: [{ name, value }] }) => [name, value]);
    await eventually(async () =>
      assert.deepEqual((await readings()).sort(), [
        ['Vault', 18.5],
        ['Vault', 65.3],
      ]),
    );

    await editor.edit('other');
    await row.getByLabel('Offset').fill('');
    await press(row, 'Calibrated…');
    await press(row, 'Remove calibration');
    await editor.done();
    assert.deepEqual((await rowsOfBoth())[0], [{ id: A, name: 'Vault' }]);

    const unit = editor.page.locator('#node-input-unit');
    await editor.edit('other');
    await row.getByLabel('Offset').fill('-1');
    await editor.done();
    await editor.edit('other');
    await unit.selectOption('F');
    await says(row, /66\.20 °F/);
    await says(editor.page.locator('.thermopanel-row-headings'), /Offset °F/);
    await editor.done();
    assert.deepEqual(
      (await rowsOfBoth()).map(([{ offset }]) => offset),
      [-1.8, -1.8],
    );
  });

  it('show where other nodes disagree, and pass on no name that would stop another node', async () => {
    const { red } = await bench.pi({ sensors: [probe(A, 10)] }, [
      reader('in', { sharedNames: true, sensors: [{ id: A, name: 'Vault', offset: 1 }] }),
      reader('other', {
        name: 'Second',
        sensors: [
          { id: A, name: 'Cellar' },
          { id: B, name: 'Attic' },
        ],
      }),
      reader('raw', { name: 'Old' }),
    ]);
    const editor = await open(red);
    const before = await editor.saved('other');
    await editor.edit('in');
    await says(editor.row(A), /“Second” gives it another name[^]*“Old” reads it uncorrected/);
    await editor.row(A).getByLabel('Sensor name').fill('ATTIC');
    await says(editor.page.locator('#thermopanel-sensors-warnings'), /"ATTIC", which differs .* only in letter case/);
    await editor.row(A).getByLabel('Sensor name').fill('Attic');
    await editor.done();
    await says(
      editor.page.locator('#red-ui-notifications'),
      /“Second” was not changed[^]*has the name "Attic" in rows 1 and 2/,
    );
    assert.deepEqual(await editor.saved('other'), before);
  });

  it('fit four to a dialog, are named by Tab and typing, and are not chosen by being named', async () => {
    const ids = [1, 2, 3, 4].map((number) => sensorId(number));
    const { red } = await bench.pi({ sensors: ids.map((id) => probe(id, 5)) }, [
      reader('in', { wires: [['alert']] }),
      { id: 'alert', type: 'ds18b20-alert' },
    ]);
    const editor = await open(red);
    const { page, row } = editor;
    const overflow = () =>
      page
        .locator('.thermopanel-list')
        .evaluate((list) =>
          [list, list.closest('.red-ui-tray-content')].map((box) => box.scrollHeight - box.clientHeight),
        );
    await editor.edit('in');
    await says(row(ids[3]), /5\.00 °C/);
    await row(A).getByLabel('Sensor name').click();
    await page.keyboard.type('One');
    await says(page.locator('#thermopanel-sensors-choice'), /Read only[^]*does not choose it: all 4 are read/);
    assert.deepEqual(await overflow(), [0, 0]);
    await page.getByLabel('Read only').check();
    await says(row(B), /not read/);
    await row(A).getByLabel('Sensor name').click();
    for (const name of ['Two', 'Three', 'Four']) {
      await page.keyboard.press('Tab');
      await page.keyboard.type(name);
    }
    await page.keyboard.press('Tab');
    await page.keyboard.type('0.5');
    await editor.done();
    assert.deepEqual(
      (await editor.saved('in')).sensors.map(({ name, offset }) => [name, offset]),
      [
        ['One', '0.5'],
        ['Two', undefined],
        ['Three', undefined],
        ['Four', undefined],
      ],
    );
    await editor.edit('alert');
    await lists(page.locator('.thermopanel-limit-name'), ['One', 'Two', 'Three', 'Four']);
    assert.deepEqual(await overflow(), [0, 0]);
  });

  it('that are gone are forgotten by a click in the dialog or the sidebar, or with their row', async () => {
    const [D, E] = [sensorId(4), sensorId(5)];
    const ids = [A, B, C, D, E];
    const { rig, red } = await bench.pi({ sensors: ids.map((id) => probe(id, 5)) }, [
      reader('in', { sensors: [{ id: A, name: 'Named' }], wires: [['alert'], ['alert']] }),
      { id: 'alert', type: 'ds18b20-alert', limits: [{ sensor: C }, { sensor: D }], staleSeconds: 5 },
    ]);
    await until(() => red.status('alert')?.text === '5 ok');
    for (const id of [A, B, C, D]) await rig.sensor(id, GONE);
    const editor = await open(red);
    const left = async (gone) => {
      await eventually(async () => assert.deepEqual(await expectedBy(red), [[...gone, E]]));
      const alarms = editor.page.locator('.thermopanel-alarm .thermopanel-name');
      const names = gone.map((id) => (id === A ? 'Named' : id));
      await eventually(async () => assert.deepEqual((await alarms.allInnerTexts()).sort(), names.sort()));
    };
    await editor.showSidebar();
    await left([A, B, C, D]);

    await press(editor.section('Alarms').locator('.thermopanel-card', { hasText: D }), 'Forget');
    await left([A, B, C]);
    await press(editor.section('Sensors').locator('.thermopanel-card', { hasText: C }), 'Forget');
    await left([A, B]);
    await editor.edit('in');
    await press(editor.row(B), 'Forget');
    await press(editor.row(A), 'Remove from my sensors');
    await says(editor.page.locator('#thermopanel-sensors-forgotten'), new RegExp(`Done forgets ${A}, ${B}`));
    await editor.done('#node-dialog-cancel');
    assert.deepEqual((await fetchJson(red, 'sensors')).absent, [A, B]);
    await left([A, B]);
    await editor.edit('in');
    await press(editor.row(B), 'Forget');
    await editor.done();
    await left([A]);
    await editor.edit('in');
    await says(editor.row(A), /not found/);
    await press(editor.row(A), 'Remove from my sensors');
    await editor.done();
    await left([]);
    await until(() => red.status('alert').text === '1 ok');
  });
});
