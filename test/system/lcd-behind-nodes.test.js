// Nothing untrue on the glass: Node-RED's own nodes between the probes and the displays, in a real Node-RED on the rig.
const assert = require('node:assert/strict');
const { needs } = require('../support/needs');
const { sensorId, whyNoRig } = require('../support/rig');
const { eventually, until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const [FREEZER, SECOND] = [sensorId(1), sensorId(2)];
const PROBES = [
  { id: FREEZER, celsius: -18, resolution: 9 },
  { id: SECOND, celsius: -9.5, resolution: 9 },
];
const NAMES = [
  { id: FREEZER, name: 'Freezer' },
  { id: SECOND, name: 'Freezer 2' },
];
const DASHES = 'Freezer     --°C';
const PATIENCE_MS = 40_000;

const probes = (id, to, config) => ({
  id,
  type: 'ds18b20-in',
  interval: 1,
  sensors: NAMES,
  wires: [to, []],
  ...config,
});
const template = (id, text, to) => ({ id, type: 'template', field: 'payload', template: text, wires: [[to]] });
const script = (id, func, to) => ({ id, type: 'function', func, outputs: 1, wires: [to] });
const join = (id, to) => ({
  id,
  type: 'join',
  mode: 'custom',
  build: 'object',
  property: 'payload',
  key: 'topic',
  count: '2',
  accumulate: true,
  wires: [[to]],
});

describe('displays behind ordinary nodes', function () {
  this.timeout(120_000);
  needs(whyNoRig);
  const bench = leanWorkbench();

  /** One display for each entry of `outputs`, which has the settings of its node by id. */
  async function start(outputs, nodes, module = {}) {
    const ids = Object.keys(outputs);
    const flows = [
      ...nodes,
      ...ids.flatMap((id, index) => [
        { id: `${id}Display`, type: 'lcd1602-display', address: 0x20 + index, pageSeconds: 1, ...module },
        { id, type: 'lcd1602-out', display: `${id}Display`, ...outputs[id] },
      ]),
    ];
    const displays = ids.map((_, index) => ({ address: 0x20 + index, ...module }));
    const { rig, red } = await bench.pi({ sensors: PROBES, displays }, flows);
    /** `expected` has the rows of some displays by id, each joined by "|". */
    async function showsNow(expected) {
      const glasses = (await rig.state()).i2c.displays;
      const rowsOf = (id) => glasses[ids.indexOf(id)].text.map((row) => row.trimEnd()).join('|');
      assert.deepEqual(Object.fromEntries(Object.keys(expected).map((id) => [id, rowsOf(id)])), expected);
    }
    return { rig, red, flows, showsNow, shows: (expected) => eventually(() => showsNow(expected), PATIENCE_MS) };
  }

  it("show each probe's true value or --, through its death and return", async () => {
    const limit = { pauseType: 'rate', rate: '1', nbRateUnits: '1', rateUnits: 'hour', drop: true };
    const { rig, red, shows, showsNow } = await start(
      {
        templated: {},
        text: { mode: 'text' },
        filtered: {},
        limited: {},
        stripped: { mode: 'readings' },
        joined: {},
        twice: {},
      },
      [
        probes('in', ['first', 'join', 'twice']),
        probes('again', ['twice'], { sensors: [], unit: 'F' }),
        script('first', 'return msg.topic === "Freezer" ? msg : null', [
          'template',
          'text',
          'filter',
          'limit',
          'strip',
        ]),
        template('template', 'Temp: {{payload}} C', 'templated'),
        { id: 'filter', type: 'rbe', func: 'rbe', property: 'payload', wires: [['filtered']] },
        { id: 'limit', type: 'delay', ...limit, wires: [['limited']] },
        script('strip', 'return { topic: msg.topic, payload: msg.payload }', ['stripped']),
        join('join', 'joined'),
      ],
    );
    const both = 'Freezer -18.00°C|Freeze 2 -9.50°C';
    const well = {
      templated: 'Temp: -18 C|',
      text: '-18|',
      filtered: 'Freezer -18.00°C|',
      limited: 'Freezer -18.00°C|',
      stripped: 'Freezer   -18.00|',
      joined: both,
      twice: both,
    };
    await shows(well);
    // Twenty readings take longer than the 15 s after which a value is stale.
    const last = red.received('text').length + 20;
    while (red.received('text').length < last) {
      await showsNow(well);
      const count = red.received('text').length;
      await until(() => red.received('text').length > count, PATIENCE_MS);
    }
    assert.deepEqual([red.received('filtered').length, red.received('limited').length], [1, 1]);

    await rig.sensor(FREEZER, { fault: 'zeros' });
    await shows({
      ...Object.fromEntries(['templated', 'text', 'filtered', 'limited'].map((id) => [id, `${DASHES}|`])),
      stripped: 'Freezer       --|',
      joined: `${DASHES}|Freeze 2 -9.50°C`,
      twice: `${DASHES}|Freeze 2 -9.50°C`,
    });
    await rig.sensor(FREEZER, { fault: null });
    await shows(well);
    await rig.sensor(FREEZER, { celsius: -16.5 });
    await shows({ limited: 'Freezer -16.50°C|' });
    assert.deepEqual(red.logLines(/\[(warn|error)\] \[lcd1602/), []);
  });

  it('show joined rows, a date, a text with a bad option and every alarm, and stay dark through a deploy', async () => {
    const alert = (id, to) => ({ id, type: 'ds18b20-alert', high: -15, wires: [[to]] });
    const { rig, red, flows, shows } = await start(
      { lcd: { alertBacklight: 'on' } },
      [
        join('join', 'lcd'),
        template('date', '{{payload}}', 'lcd'),
        alert('whole', 'lcd'),
        alert('oneRow', 'row'),
        { id: 'row', type: 'lcd1602-out', display: 'lcdDisplay', line: 2, alertBacklight: 'keep' },
      ],
      { chip: 'mcp23017' },
    );
    // A Join node is done with its first part only when the second has come.
    await Promise.all(
      Object.entries({ line1: 'one', line2: 'two' }).map(([topic, payload]) => red.send('join', { topic, payload })),
    );
    await shows({ lcd: 'one|two' });
    await red.send('date', { payload: '21/12 R&D' });
    await shows({ lcd: '21/12 R&D|' });

    assert.equal(await red.send('lcd', { payload: 'CO₂ ▌', color: 'lime' }), null);
    const { codes, glyphs, colour } = await rig.display();
    assert.deepEqual(
      [glyphs[codes[0][2]], glyphs[codes[0][4]], colour],
      [[0, 0, 0, 24, 4, 8, 16, 28], Array(8).fill(28), [0, 255, 0]],
    );
    assert.match((await red.send('lcd', { payload: 'new', color: 'mauve' })).message, /msg.color/);
    await shows({ lcd: 'new|' });

    const isLit = async () => (await rig.display()).backlight;
    await red.send('lcd', { backlight: false });
    await red.deploy(flows);
    await red.send('lcd', { payload: 'Door open', duration: 5000 });
    await shows({ lcd: 'Door open|' });
    assert.equal(await isLit(), false);

    await red.send('whole', { topic: 'Chest', payload: -5 });
    await red.send('oneRow', { topic: 'Tank', payload: 30 });
    await shows({ lcd: 'Door open|Tank  HIGH 30.00' });
    await shows({ lcd: 'Chest|HIGH       -5.00' });
    assert.equal(await isLit(), true);
    await red.send('whole', { snooze: '1 h' });
    await shows({ lcd: 'Chest    snoozed|HIGH       -5.00' });
    assert.equal(await isLit(), false);
  });
});
