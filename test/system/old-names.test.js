// A renamed probe under its old name, in a real Node-RED: in messages, after a restart, and in the dialogs.
const assert = require('node:assert/strict');
const { editorSuite, says } = require('../support/editor-suite');
const { sink } = require('../support/node-red');
const { sensorId } = require('../support/rig');
const { eventually, until } = require('../support/until');

const [A, B] = [sensorId(1), sensorId(2)];
const env = { THERMOPANEL_SIMULATE: 'all' };

const flowsWith = (name) => [
  {
    id: 'in',
    type: 'ds18b20-in',
    interval: 0,
    sensors: [
      { id: A, name },
      { id: B, name: 'Room' },
    ],
    wires: [['readings', 'alert', 'heat']],
  },
  { id: 'alert', type: 'ds18b20-alert', high: 80, limits: [{ sensor: 'Wort', high: -15 }], wires: [['mail']] },
  { id: 'heat', type: 'ds18b20-thermostat', sensor: 'Wort', target: 19, wires: [[], []] },
  { id: 'history', type: 'ds18b20-history', sensors: 'Wort', format: 'overview', wires: [['overview']] },
  ...['readings', 'mail', 'overview'].map((id) => sink(id)),
];

describe('an old name in a real Node-RED', function () {
  const { bench, open } = editorSuite(this);

  it('means its probe in messages and settings after a restart, and the dialogs say so', async () => {
    const userDir = bench.folder();
    const first = await bench.nodeRed({ flows: flowsWith('Wort'), env, userDir });
    await first.send('in');
    await first.stop();
    const red = await bench.nodeRed({ flows: flowsWith('Beer'), env, userDir });

    assert.equal(await red.send('in', { sensors: ['wort'] }), null);
    assert.equal(await red.send('history'), null);
    await until(() => red.received('mail').some(({ topic, alert }) => topic === 'Beer' && alert.state === 'high'));
    await until(() => red.received('overview').length > 0);
    assert.deepEqual(
      red.received('readings').map(({ topic }) => topic),
      ['Beer'],
    );
    assert.match(JSON.stringify(red.received('overview')[0]), /"name":"Beer"/);

    const editor = await open(red);
    const form = editor.page.locator('.thermopanel-form');
    await editor.edit('alert');
    await says(editor.row('Beer'), /Beer\s+was “Wort”\s+high now/);
    await editor.done();
    for (const id of ['heat', 'history']) {
      await editor.edit(id);
      await says(form, /“Wort” is an old name, and means Beer\./);
      await editor.done();
    }
  });

  it('has dialogs that read a bare number in the unit that it was set for, until it is edited', async () => {
    const flowsIn = (unit) => [
      { ...flowsWith('Wort')[0], unit, interval: 1, wires: [['alert', 'heat']] },
      { id: 'alert', type: 'ds18b20-alert', high: 40 },
      { id: 'heat', type: 'ds18b20-thermostat', sensor: 'Wort', target: 35 },
    ];
    const red = await bench.nodeRed({ flows: flowsIn('C'), env });
    const live = async (path) => (await (await fetch(`${red.url}/thermopanel/live/${path}`)).json())[0];
    const runsWith = (unit, target, high) =>
      eventually(async () => {
        const [thermostat, { alarms }] = [await live('thermostats'), await live('alerts')];
        const wort = alarms.find(({ topic }) => topic === 'Wort');
        assert.deepEqual([thermostat.unit, thermostat.target, wort.unit, wort.high], [unit, target, unit, high]);
        assert.ok(thermostat.value !== null && wort.value !== null);
      });
    await runsWith('C', 35, 40);
    await red.deploy(flowsIn('F'));
    await runsWith('F', 95, 104);

    const editor = await open(red);
    const form = editor.page.locator('.thermopanel-form');
    await editor.edit('heat');
    await says(form, /Heats from below 34\.5\s°C up to 35\s°C/);
    await editor.page.locator('#node-input-target').fill('70');
    await says(form, /up to 70\s°F/);
    await editor.done();
    await editor.edit('alert');
    await says(editor.row('Wort'), /watched[^]*°F/);
    await editor.page.locator('#node-input-high').fill('41');
    await says(editor.row('Wort'), /high now/);
  });
});
