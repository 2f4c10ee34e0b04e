// The history in a browser: the sidebar's chart and download, the history dialog, and the Dashboard example.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { freezerAt, storePast } = require('../history/past');
const { DAY } = require('../history/support');
const { Editor, launch, whyNoBrowser } = require('../support/browser');
const { addDashboard } = require('../support/dashboard');
const { example, idOf } = require('../support/examples');
const { needs } = require('../support/needs');
const { ROOT, sink } = require('../support/node-red');
const { sensorId, whyNoRig } = require('../support/rig');
const { eventually } = require('../support/until');
const { workbench } = require('../support/workbench');

const [A, B] = [sensorId(1), sensorId(2)];
const NAME = '=<b>Freezer</b>';

/** Runs in the page: the runs of columns that have a colour, each with the highest row that has it. */
function runsOfColour(canvas, [red, green, blue, leastAlpha]) {
  const { data, width, height } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
  const runs = [];
  for (let x = 0; x < width; x++) {
    // Dashboard's legend lies in the top fifth.
    for (let y = canvas.closest('.uplot') ? 0 : Math.floor(height / 5); y < height; y++) {
      const pixel = data.subarray((y * width + x) * 4);
      if (pixel[3] < leastAlpha || [red, green, blue].some((part, at) => Math.abs(pixel[at] - part) > 12)) continue;
      if (!(x - runs.at(-1)?.to < 6)) runs.push({ from: x, top: y });
      Object.assign(runs.at(-1), { to: x, top: Math.min(runs.at(-1).top, y) });
      break;
    }
  }
  return runs;
}

describe('the history in a browser', function () {
  this.timeout(240_000);
  needs(() => whyNoBrowser() ?? whyNoRig());
  const bench = workbench();
  let browser;
  before(async () => (browser = await launch()));
  after(() => browser?.close());

  async function piWithPast(flows, celsius, userDir = bench.folder()) {
    await storePast(userDir, [{ id: A }], 2 * DAY, (_probe, ago) => (ago > 1.5 * DAY ? -25 : freezerAt(ago)));
    const sensors = [
      { id: A, celsius },
      { id: B, celsius: -22 },
    ];
    return bench.pi({ sensors, displays: [{}] }, flows, { userDir });
  }

  it("draws the sidebar's chart with its gap and its limit, for three spans, and downloads and resets", async () => {
    const { red } = await piWithPast(
      [
        {
          id: 'in',
          type: 'ds18b20-in',
          interval: 1,
          sensors: [{ id: A, name: NAME }],
          onlyListed: true,
          wires: [['alert']],
        },
        { id: 'alert', type: 'ds18b20-alert', high: -15 },
        { id: 'history', type: 'ds18b20-history' },
      ],
      -19,
    );
    const editor = bench.own(await Editor.open(browser, red.url));
    await editor.showSidebar();
    const card = editor.page.locator('.thermopanel-history');
    const says = (selector, pattern) =>
      eventually(async () => assert.match(await card.locator(selector).innerText(), pattern));
    const press = (name) => card.getByRole('button', { name }).click();
    await says('.thermopanel-extremes', /^min -20.00 · max -6.00$/);
    assert.ok((await card.boundingBox()).height < 30);

    await press('History');
    await says('.thermopanel-caption', /^Lowest -20.00 °C, .+\nHighest -6.00 °C, \w+ \d+:\d[05]/);
    await eventually(async () => {
      const canvas = card.locator('canvas');
      const [before, after, ...more] = await canvas.evaluate(runsOfColour, [0x3a, 0x86, 0xc8, 128]);
      const [limit] = await canvas.evaluate(runsOfColour, [0xad, 0x16, 0x25, 64]);
      const hours = (24 * (after.from - before.to)) / (after.to - before.from);
      assert.ok(more.length === 0 && hours > 1.5 && hours < 2.5, `the gap lasts ${hours} hours`);
      assert.ok(after.top < limit.top && limit.top < before.top, 'only the defrost is above the limit');
    });
    await card.locator('.u-over').hover();
    await says('.thermopanel-caption', /\n-1\d.\d\d °C \(-[\d.]+ °C to -[\d.]+ °C\)$/);
    await press('Hour');
    await says('.thermopanel-caption', /Highest -18.\d\d °C/);
    await press('Week');
    await says('.thermopanel-caption', /^Lowest -25.00 °C/);

    const [download] = await Promise.all([editor.page.waitForEvent('download'), press('CSV')]);
    const rows = fs
      .readFileSync(await download.path(), 'utf8')
      .trimEnd()
      .split('\r\n')
      .slice(1);
    assert.ok(rows.length > 540 && rows.every((row) => row.startsWith(`"'${NAME}","${A}",`)));
    assert.equal(rows.filter((row) => row.endsWith(',,,,C,false')).length, 1);

    await press('Reset min and max');
    await press('Cancel');
    await press('Reset min and max');
    await says('.thermopanel-extremes', /^min -20.00 · max -6.00$/);
    await press('Reset');
    await says('.thermopanel-extremes', /^min -19.00 · max -19.00$/);
    await press('History');
    assert.equal(await card.locator('canvas').count(), 0);

    await editor.edit('history');
    assert.equal(await editor.page.locator('#thermopanel-history-names option').getAttribute('value'), NAME);
    await editor.page.fill('#node-input-span', '401 days');
    await editor.page.getByText('from 5 min to 400 days').waitFor();
    await editor.page.fill('#node-input-span', '2 days');
    await editor.done();
    assert.equal((await editor.flows()).find(({ id }) => id === 'history').span, '2 days');
    assert.deepEqual(editor.errors, []);
  });

  it("downloads numbers as the browser's language writes them, and has a setting for that in the dialog", async () => {
    const { red } = await piWithPast(
      [
        { id: 'in', type: 'ds18b20-in', sensors: [{ id: A, name: 'Freezer' }], onlyListed: true },
        { id: 'history', type: 'ds18b20-history' },
      ],
      -19,
    );
    const editor = bench.own(await Editor.open(browser, red.url, { locale: 'de-DE' }));
    const { page } = editor;
    const press = (name) => editor.card('Freezer').getByRole('button', { name }).click();
    await editor.showSidebar();
    await press('History');
    const [download] = await Promise.all([page.waitForEvent('download'), press('CSV')]);
    const [header, first] = fs.readFileSync(await download.path(), 'utf8').split('\r\n');
    assert.match(header, /^\uFEFFname;id;time;/);
    assert.match(first, /^"Freezer";"28-\w+";[^;]+;[^;]+;(-\d+(,\d+)?;){3}C;false$/);
    assert.match(first, /;-\d+,\d+;/);

    await editor.edit('history');
    assert.equal(await page.getByLabel('Numbers as').isVisible(), false);
    await page.getByLabel('Send as').selectOption('csv');
    await page.getByLabel('Numbers as').selectOption('comma');
    await editor.done();
    assert.equal((await editor.saved('history')).decimalMark, 'comma');
    assert.deepEqual(editor.errors, []);
  });

  it('charts a year and a thermostat, offers the record, and has the history of an MQTT sensor', async () => {
    const userDir = bench.folder();
    const valueAt = (_probe, ago) => (ago > 40 * DAY && ago < 50 * DAY ? null : 19 + 2 * Math.sin(ago / (9 * DAY)));
    await storePast(userDir, [{ id: A }], 100 * DAY, valueAt, DAY / 4);
    const sensors = [{ id: A, name: 'Beer' }];
    const flows = [
      { id: 'in', type: 'ds18b20-in', interval: 1, sensors, wires: [['alert', 'thermostat']] },
      { id: 'alert', type: 'ds18b20-alert', low: 16, delay: 0 },
      { id: 'thermostat', type: 'ds18b20-thermostat', target: 20, wires: [['heater']] },
      sink('heater'),
      { id: 'mqtt', type: 'ds18b20-from-mqtt' },
    ];
    const { red } = await bench.pi({ sensors: [{ id: A, celsius: 15 }] }, flows, { userDir });
    for (let number = 1; number <= 100; number++) await red.send('mqtt', { topic: `room${number}`, payload: 12 });
    const editor = bench.own(await Editor.open(browser, red.url));
    const { page } = editor;
    await editor.showSidebar();
    await page.locator('.thermopanel-remote summary').click();
    await editor.card('room1').getByText('min 12.00 · max 12.00').waitFor({ state: 'attached' });
    await editor.card('room100').locator('p:not([hidden])', { hasText: 'Not recorded' }).waitFor({ state: 'attached' });

    const card = page.locator('.thermopanel-sensor[aria-label=Beer]');
    const press = (name) => card.getByRole('button', { name }).click();
    await press('History');
    await press('Hour');
    await card.locator('.thermopanel-legend').waitFor();
    await eventually(async () => {
      const runsOf = (colour) => card.locator('canvas').evaluate(runsOfColour, [...colour, 200]);
      const [[target], [heater]] = [await runsOf([0x3f, 0x9c, 0x5a]), await runsOf([0xe8, 0x83, 0x3a])];
      assert.ok(target.top < heater.top);
      assert.deepEqual(await runsOf([0x22, 0xb8, 0xcf]), []);
    });
    await press('Year');
    await card.getByText(/Highest 21.00 °C, \w+ \d+, \d{4}/).waitFor();

    async function download(name) {
      const [file] = await Promise.all([page.waitForEvent('download'), press(name)]);
      return [
        file.suggestedFilename(),
        ...fs
          .readFileSync(await file.path(), 'utf8')
          .trimEnd()
          .split('\r\n')
          .slice(1),
      ];
    }
    const today = new Date().toLocaleDateString('sv');
    const [name, ...days] = await download('Days');
    assert.deepEqual([name, days.length], [`Beer days ${today}.csv`, 93]);
    assert.match(days.at(-1), new RegExp(`^"Beer","${A}",${today},15,`));
    await card.getByLabel('Probes').selectOption('All probes');
    assert.ok((await download('Days')).at(-1).startsWith('"room99",'));
    const [allName, fault, excursion] = await download('Excursions');
    assert.equal(allName, `All probes excursions ${today}.csv`);
    assert.match(fault, /^"Beer",".+",[\d-]{10},fault,.+,14040,,,C,false,false,/);
    assert.match(excursion, /^"Beer",".+",[\d-]{10},low,.+,,\d+,15,16,C,false,true,/);
    assert.deepEqual(editor.errors, []);
  });

  for (const [name, file] of [
    ['uplot', 'ds18b20-in.html'],
    ['valibot', 'lib/runtime.js'],
    ['color-name', 'lib/runtime.js'],
    ['color-name', 'lcd1602-out.html'],
  ]) {
    it(`ships the licence of ${name} with its code in ${file}`, () => {
      const read = (...parts) => fs.readFileSync(path.join(ROOT, ...parts), 'utf8');
      const licence = fs.readdirSync(path.join(ROOT, 'node_modules', name)).find((each) => each.startsWith('LICENSE'));
      assert.ok(read('nodes', file).includes(read('node_modules', name, licence).trim()));
    });
  }

  it('fills example 09 after a restart, at the width of a phone, with an MQTT sensor too', async () => {
    const userDir = bench.folder();
    addDashboard(userDir);
    // The page shows the alarms of the user's own flow.
    const limits = { 'ds18b20-alert': { limits: [{ sensor: A, high: -15 }], delay: 0 } };
    const flows = [...example(3, { sensors: [{ id: A, name: NAME }], set: limits }), ...example(9)];
    flows.push({ id: 'mqtt', type: 'ds18b20-from-mqtt', z: idOf(flows, 'tab'), wires: [] });
    const first = await piWithPast(flows, -12, userDir);
    await eventually(() => assert.equal(first.red.status(idOf(flows, 'ds18b20-alert')).fill, 'red'));
    await first.red.stop();
    const { rig } = first;
    const red = await bench.nodeRed({ rig, flows, userDir });

    const page = await browser.newPage({ viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true });
    bench.own(page, () => page.context().close());
    await page.route(
      (target) => target.hostname !== '127.0.0.1',
      (route) => route.abort(),
    );
    await page.goto(`${red.url}/dashboard`);
    const texts = async (selector) =>
      (await page.locator(selector).allInnerTexts()).map((text) => text.replace(/[\s↑↓→]+/g, ' ').trim());
    const shows = (alarms, freezer) =>
      eventually(async () => {
        assert.deepEqual(await texts('.verdict'), alarms);
        assert.equal((await texts('.temperatures tr'))[1], `${NAME} ${freezer}`);
      }, 40_000);
    await shows([`${NAME} is -12 °C, above the limit of -15 °C`], '-12.0 °C -20.0 -6.0');
    await eventually(async () =>
      assert.equal((await texts('.temperatures tr'))[2], `${B} (not watched) -22.0 °C -22.0 -22.0`),
    );
    for (const payload of [7, 12]) await red.send('mqtt', { topic: 'Cellar', payload });
    await eventually(
      async () => assert.equal((await texts('.temperatures tr'))[3], 'Cellar (not watched) 12.0 °C 7.0 12.0'),
      40_000,
    );
    const { x, width } = await page.locator('.temperatures td').last().boundingBox();
    assert.ok(x + width <= 360);
    await eventually(async () => {
      const [before, after, ...more] = await page
        .locator('.nrdb-ui-chart canvas')
        .first()
        .evaluate(runsOfColour, [0, 0x95, 0xff, 128]);
      assert.ok(more.length === 0 && after.to - before.from > 200, 'the curve crosses the chart, with one gap');
    });

    await rig.sensor(A, { celsius: -16 });
    await shows([`All is well: ${NAME} -16 °C`], '-16.0 °C -20.0 -6.0');
    await page.getByRole('button', { name: 'Reset min and max' }).tap();
    await page.getByRole('button', { name: 'Cancel' }).tap();
    await page.getByRole('button', { name: 'Reset min and max' }).tap();
    assert.deepEqual(red.received(idOf(flows, 'Ask for a reset')), []);
    await page.getByRole('button', { name: 'Reset', exact: true }).tap();
    await shows([`All is well: ${NAME} -16 °C`], '-16.0 °C -16.0 -16.0');
    await rig.sensor(A, { fault: 'unplugged' });
    await eventually(async () => assert.match((await texts('.verdict-alarm'))[0], /has a sensor fault/), 40_000);
    assert.equal((await texts('.temperatures tr'))[1], `${NAME} -- °C -16.0 -16.0`);
    assert.doesNotMatch(red.log, /\[(warn|error)\] \[ui-/);
  });
});
