// npm run screenshots: the pictures of the README and the guide, or with a folder as argument every dialog, to look over.
const fs = require('node:fs');
const path = require('node:path');
const { Editor, launch } = require('../test/support/browser');
const { example, idOf } = require('../test/support/examples');
const { NodeRed, ROOT } = require('../test/support/node-red');
const { Ntfy } = require('../test/support/ntfy');
const { Rig } = require('../test/support/rig');
const { sleep, until } = require('../test/support/until');

const SENSORS = [
  { id: '28-000005faee71', name: 'Freezer' },
  { id: '28-02199245e07b', name: 'Fridge' },
  { id: '28-0316a2794cff', name: 'Living room' },
];
const [FREEZER, FRIDGE, ROOM, SPARE] = [...SENSORS.map(({ id }) => id), '28-3c01d607a1b2'];
const LIMITS = [
  { sensor: FREEZER, high: '-15 °C' },
  { sensor: FRIDGE, high: '7 °C' },
];
const picture = (name) => path.join(ROOT, 'docs', 'images', `${name}.png`);

async function withEditor(browser, nodeRedOptions, pageOptions, use) {
  const red = await NodeRed.start(nodeRedOptions);
  try {
    const editor = await Editor.open(browser, red.url, pageOptions);
    await editor.showSidebar();
    await use(editor, red);
    await editor.stop();
  } finally {
    await red.kill();
  }
}

function readmePicture(browser) {
  // The probes that npm start names.
  const sensors = [
    { id: '28-51a000000001', name: 'Kitchen' },
    { id: '28-51b000000002', name: 'Fridge' },
  ];
  const options = { flows: example(1, { sensors }), env: { THERMOPANEL_SIMULATE: 'all' } };
  return withEditor(browser, options, { viewport: { width: 1100, height: 620 } }, async (editor) => {
    await until(async () => /^Kitchen.*°C,Fridge.*°C$/.test(await editor.glass('.thermopanel-sidebar')));
    await sleep(1000);
    await editor.page.screenshot({ path: picture('editor') });
  });
}

/** Example 08 as the guide sets it up, on a modelled Pi whose fridge is too warm, with a modelled phone. */
async function withKitchen(browser, pageOptions, use, moreNodes = []) {
  const sensors = [
    { id: FREEZER, celsius: -18.25 },
    { id: FRIDGE, celsius: 9.5 },
    { id: ROOM, celsius: 21.5 },
  ];
  const [rig, ntfy] = await Promise.all([Rig.start({ sensors, displays: [{}], writable: true }), Ntfy.start()]);
  const set = {
    'ds18b20-in': { interval: '2 s' },
    // With the guide's delay, the picture of the alarm would have to wait for minutes.
    'ds18b20-alert': { delay: '10 min', limits: [LIMITS[0], { ...LIMITS[1], delay: '5 s' }] },
    'ds18b20-notify': { server: ntfy.url },
  };
  const flows = [...example(8, { sensors: SENSORS, set }), ...moreNodes];
  try {
    await withEditor(browser, { rig, flows }, pageOptions, async (editor) => {
      await editor.editUnseen(idOf(flows, 'ds18b20-notify'));
      await editor.page.getByRole('button', { name: 'Make up a topic' }).click();
      await editor.done();
      await editor.deploy();
      await use(editor, rig, (type) => idOf(flows, type));
    });
  } finally {
    ntfy.stop();
    await rig.stop();
  }
}

async function guidePictures(editor, rig, idOfType) {
  const { page, row } = editor;
  const press = (id, name) => row(id).getByRole('button', { name }).first().click();
  async function shoot(name, first, last = first) {
    await page.evaluate('document.activeElement.blur()');
    await page.mouse.move(0, 0);
    const [top, bottom] = [await first.boundingBox(), await last.boundingBox()];
    const clip = { x: top.x - 8, y: top.y - 2, width: top.width + 16, height: bottom.y + bottom.height - top.y + 4 };
    await page.screenshot({ path: picture(name), clip });
  }

  await page.locator('.thermopanel-raised').waitFor();
  // Until the backlight has stopped flashing.
  await sleep(6000);
  await shoot('sidebar-alarm', page.locator('.thermopanel-verdict'), editor.section('Sensors'));
  await editor.edit(idOfType('ds18b20-alert'));
  await row('Fridge').getByText('high now').waitFor();
  await row('Fridge').getByLabel('After').fill('');
  await shoot('alert-limits', page.locator('.thermopanel-form'));
  await editor.done();

  await editor.edit(idOfType('ds18b20-in'));
  await row(ROOM).getByText('21.50').waitFor();
  await page.fill('#node-input-interval', '10 s');
  await shoot('sensor-names', page.locator('.thermopanel-form'));
  await press(FRIDGE, 'Calibrate…');
  for (const [index, celsius] of [0.375, 99.25].entries()) {
    await rig.sensor(FRIDGE, { celsius });
    await row(FRIDGE)
      .getByText(`now: ${celsius.toFixed(2)}`)
      .waitFor();
    await row(FRIDGE).getByRole('button', { name: 'Take the reading' }).nth(index).click();
  }
  await shoot('calibration', row(FRIDGE));
  await press(FRIDGE, 'Remove calibration');

  await rig.sensor(FRIDGE, { celsius: 4.5 });
  await rig.sensor(FREEZER, { fault: 'unplugged' });
  await rig.sensor(SPARE, { celsius: -17.5 });
  await row(SPARE).getByText('-17.50').waitFor();
  await row(FREEZER).locator('.thermopanel-bad').waitFor();
  await press(FREEZER, 'Replace with…');
  await shoot('replace', page.locator('#thermopanel-sensors'));
}

/** Only Node-RED 5 has a dark theme: run this through test:next to see it. */
function dialogs(browser, folder, look, pageOptions) {
  const pins = { rs: 0, rw: 1, e: 2, data: [4, 5, 6, 7], backlight: 3 };
  const display = { id: 'display', type: 'lcd1602-display', wiring: 'custom', pins };
  const core = {
    id: 'core',
    type: 'json',
    property: 'payload',
    z: idOf(example(8), 'tab'),
    x: 200,
    y: 400,
    wires: [[]],
  };
  async function use(editor, rig, idOfType) {
    const shoot = (name) => editor.page.screenshot({ path: path.join(folder, `${name}-${look}.png`) });
    await rig.sensor(SPARE, { fault: 'zeros' });
    for (const type of ['ds18b20-in', 'ds18b20-alert', 'ds18b20-notify', 'lcd1602-out', 'lcd1602-display']) {
      const isConfig = type === 'lcd1602-display';
      await (isConfig ? editor.editConfig('display') : editor.editUnseen(idOfType(type)));
      for (const button of isConfig ? ['#thermopanel-find', '#thermopanel-test'] : []) await editor.page.click(button);
      await sleep(type === 'ds18b20-in' ? 5000 : 1000);
      await shoot(type);
      for (const fold of await editor.page.locator('.thermopanel-form > details > summary').all()) await fold.click();
      await editor.page.locator('.thermopanel-form .form-row:visible').last().scrollIntoViewIfNeeded();
      await shoot(`${type}-more`);
      await editor.done(isConfig ? '#node-config-dialog-ok' : undefined);
    }
    // One of Node-RED's own dialogs, to compare with.
    await editor.editUnseen('core');
    await editor.narrowSidebar();
    await shoot('core-dialog-and-narrow-sidebar');
  }
  return withKitchen(browser, pageOptions, use, [display, core]);
}

async function main(folder) {
  const browser = await launch();
  try {
    if (folder) {
      fs.mkdirSync(folder, { recursive: true });
      await dialogs(browser, folder, 'narrow', { viewport: { width: 800, height: 800 } });
      for (const colorScheme of ['light', 'dark']) await dialogs(browser, folder, colorScheme, { colorScheme });
    } else {
      await readmePicture(browser);
      await withKitchen(browser, { viewport: { width: 1366, height: 900 } }, guidePictures);
    }
  } finally {
    await browser.close();
  }
}

main(process.argv[2]);
