// The display's dialog in a real browser, from the choice of a module to what the modelled display then shows.
const assert = require('node:assert/strict');
const { Editor, launch, whyNoBrowser } = require('../support/browser');
const { flows } = require('../support/display-flows');
const { FakeGpio, whyNoFakeGpio } = require('../support/fake-gpio');
const { MODULES } = require('../support/modelled-lcd');
const { needs } = require('../support/needs');
const { whyNoRig } = require('../support/rig');
const { eventually } = require('../support/until');
const { workbench } = require('../support/workbench');

// As release 1.0 stored a new display.
const RELEASED = { address: '0x27', wiring: 'common', pins: '' };
const DONE = '#node-config-dialog-ok';

describe("the display's dialog", function () {
  this.timeout(120_000);
  needs(() => whyNoBrowser() ?? whyNoRig() ?? whyNoFakeGpio());
  const bench = workbench();
  let browser, editor, page;

  before(async () => (browser = await launch()));
  after(() => browser?.close());
  afterEach(() => assert.deepEqual(editor?.errors.splice(0) ?? [], []));

  async function open(model, display, options) {
    const pi = await bench.pi({ displays: [model] }, flows(display), options);
    editor = bench.own(await Editor.open(browser, pi.red.url));
    page = editor.page;
    await editor.editConfig('display');
    return pi;
  }
  const field = (label) => page.getByRole('textbox', { name: label, exact: true });
  const choose = (label) => page.getByLabel('Module').selectOption({ label });
  const chosen = () => page.getByLabel('Module').locator('option:checked').innerText();
  const saved = async () => (await editor.flows()).find(({ id }) => id === 'display');
  const complaints = () => page.locator('.thermopanel-form .thermopanel-error:visible').allInnerTexts();
  const says = (selector, pattern) => eventually(async () => assert.match(await page.innerText(selector), pattern));

  it('warns of 0x3E, takes a module by its name, and the sidebar shows its colour', async () => {
    const { rig, red } = await open(MODULES['Waveshare RGB'], RELEASED);
    await page.getByRole('button', { name: 'Find displays' }).click();
    await says('#thermopanel-find-result', /Nothing answers.*Waveshare.*Module/);
    await field('Address').fill('3e');
    await says('#thermopanel-address-warning', /locks up/);

    await choose('Waveshare RGB, or DFRobot RGB V1.0');
    await says('#thermopanel-address-warning', /^$/);
    assert.deepEqual([await field('Address').getAttribute('placeholder'), await complaints()], ['0x3E', []]);
    await page.getByRole('button', { name: 'Show test pattern' }).click();
    await says('#thermopanel-test-result', /Shown for 20 s/);
    assert.match((await rig.text())[0], /^A00 °C/);
    await editor.done(DONE);
    const { chip, address, backlightChip, backlightAddress } = await saved();
    assert.deepEqual([chip, address, backlightChip, backlightAddress], ['aip31068', '3e', 'pca9633', '0x60']);

    await editor.deploy();
    assert.equal(await red.send('lcd', { payload: 'Blue', color: '#0000ff' }), null);
    const glass = await rig.display();
    assert.deepEqual([glass.text[0].trim(), glass.colour, glass.locked], ['Blue', [0, 0, 255], false]);
    await editor.showSidebar();
    const corner = (canvas) => [...canvas.getContext('2d').getImageData(1, 1, 1, 1).data];
    await eventually(async () => {
      const [redLevel, green, blue] = await page.locator('.thermopanel-sidebar canvas').evaluate(corner);
      assert.ok(blue > 2 * redLevel && blue > 2 * green);
    });
    await editor.editConfig('display');
    assert.match(await chosen(), /^Waveshare RGB/);
  });

  it("checks an address and pins against the chip, and starts from that chip's pins", async () => {
    const { rig, red } = await open({ chip: 'mcp23017' }, { ...RELEASED, wiring: 'mjkdz' });
    await page.getByRole('button', { name: 'Find displays' }).click();
    await says('#thermopanel-find-result', /0x20[^]*Adafruit/);
    await choose('Adafruit I2C/SPI backpack');
    assert.equal(await field('Address').inputValue(), '');
    await field('Address').fill('0x21');
    await choose('Adafruit RGB LCD plate');
    assert.equal(await field('Address').inputValue(), '0x21');
    await field('Address').fill('0x3F');
    assert.match((await complaints()).join(), /MCP23017's address/);
    await field('Address').fill('');
    await page.locator('summary', { hasText: 'More settings' }).click();
    await page.getByLabel('Wiring').selectOption('custom');
    assert.equal(await field('Light').inputValue(), '6 7 8');
    await field('Light').fill('8, 7, 16');
    assert.match((await complaints()).join(), /0 to 15/);
    await field('Light').fill('8, 7, 6');
    await editor.done(DONE);
    await editor.deploy();
    await red.send('lcd', { payload: 'Swapped', color: '#ff0000' });
    const { text, colour } = await rig.display();
    assert.deepEqual([text[0].trim(), colour], ['Swapped', [0, 0, 255]]);
  });

  it('offers the usual pins for no backpack, with their places on the header', async () => {
    const gpio = bench.own(new FakeGpio(bench.folder()));
    const typedForBackpack = { rs: 0, rw: 1, e: 2, data: [4, 5, 6, 7], backlight: 3 };
    const { red } = await open({}, { ...RELEASED, wiring: 'custom', pins: typedForBackpack }, { env: gpio.env });
    await choose('No backpack: wired to GPIO pins');
    const lines = ['RS', 'E', 'D4', 'D5', 'D6', 'D7', 'Light'];
    const typed = () => Promise.all(lines.map((line) => field(line).inputValue()));
    assert.deepEqual(await typed(), ['25', '24', '23', '17', '18', '22', '']);
    assert.deepEqual(
      (await page.locator('.thermopanel-place:visible').allInnerTexts()).filter(Boolean),
      [22, 18, 16, 11, 12, 15].map((place) => `pin ${place}`),
    );
    assert.deepEqual([await field('Address').isVisible(), await complaints(), gpio.drivenPins()], [false, [], []]);
    await field('Light').fill('25');
    assert.match((await complaints()).join(), /a different GPIO/);
    await field('Light').fill('4');
    await says('#thermopanel-pins-warning', /GPIO 4 is usually 1-Wire/);
    await page.getByRole('button', { name: 'Show test pattern' }).click();
    await says('#thermopanel-test-result', /GPIO 4 is in use by 1-Wire/);
    await field('Light').fill('27');
    await says('#thermopanel-test-result', /^$/);
    await page.getByRole('button', { name: 'Show test pattern' }).click();
    await says('#thermopanel-test-result', /Sent to the pins/);
    assert.match(gpio.screen().text[0], /^A00 °C/);
    await editor.done(DONE);
    await editor.deploy();
    assert.equal(await red.send('lcd', { payload: 'Bare' }), null);
    assert.equal(gpio.screen().text[0].trim(), 'Bare');

    const before = await saved();
    await editor.editConfig('display');
    assert.deepEqual([await chosen(), (await typed()).at(-1)], ['No backpack: wired to GPIO pins', '27']);
    await editor.done(DONE);
    assert.deepEqual(await saved(), before);
  });

  it('leaves a chip from the environment alone, and does not guess it for a test', async () => {
    await open({ chip: 'mcp23008' }, { chip: '${CHIP}', wiring: 'jeelabs' }, { env: { CHIP: 'mcp23008' } });
    const before = await saved();
    assert.deepEqual([await chosen(), await complaints()], ['Another module', []]);
    await page.getByRole('button', { name: 'Show test pattern' }).click();
    await says('#thermopanel-test-result', /environment variable/);
    await editor.done(DONE);
    assert.deepEqual(await saved(), before);
  });
});
