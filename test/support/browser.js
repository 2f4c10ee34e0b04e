// Starts Chromium, and drives the Node-RED editor in it.
const fs = require('node:fs');
const path = require('node:path');
const { until } = require('./until');

const findChromium = () =>
  ['chromium', 'chromium-browser']
    .flatMap((name) => process.env.PATH.split(path.delimiter).map((folder) => path.join(folder, name)))
    .find((file) => fs.existsSync(file));

const whyNoBrowser = () => (findChromium() ? null : 'there is no chromium on PATH');

function launch() {
  const args = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];
  return require('playwright-core').chromium.launch({ executablePath: findChromium(), args });
}

async function centreOf(locator) {
  const { x, y, width, height } = await locator.boundingBox();
  return { x: x + width / 2, y: y + height / 2 };
}

/** The Node-RED editor, driven as a person would. */
class Editor {
  errors = [];

  static async open(browser, url, { login, ...options } = {}) {
    const editor = new Editor();
    const page = (editor.page = await browser.newPage({ viewport: { width: 1366, height: 768 }, ...options }));
    page.setDefaultTimeout(45_000);
    // No package has run before the editor asks for them, and on a slow start Node-RED 5's own tips throw by then.
    let hasAskedForPackages = false;
    page.on('request', (request) => (hasAskedForPackages ||= /\/(plugins|nodes)\b/.test(request.url())));
    page.on('pageerror', (error) => hasAskedForPackages && editor.errors.push(error.stack || String(error)));
    // Node-RED catches what a dialog's hooks and validators throw, and only logs it.
    page.on(
      'console',
      (line) => /onedit|Validation error|Definition error/.test(line.text()) && editor.errors.push(line.text()),
    );
    // The editor would fetch the palette's catalogue from the internet.
    await page.route(
      (target) => target.hostname !== '127.0.0.1',
      (route) => route.abort(),
    );
    // Node-RED 5 then follows the page's colorScheme.
    await page.addInitScript("localStorage.setItem('view-dark-theme', 'auto')");
    await page.goto(`${url}/`);
    if (login) {
      await page.fill('#node-dialog-login-username', login.username);
      await page.fill('#node-dialog-login-password', login.password);
      await page.click('#node-dialog-login-submit');
    }
    await page.waitForSelector('.red-ui-workspace-tabs li, #red-ui-workspace-tabs li');
    await page.waitForSelector('#red-ui-loading-progress', { state: 'hidden' });
    return editor;
  }

  /** Runs a function of the editor's RED in the page. */
  red = (use, argument) => this.page.evaluate(`(${use})(RED, ${JSON.stringify(argument)})`);

  flows = () => this.red((RED) => JSON.parse(JSON.stringify(RED.nodes.createCompleteNodeSet())));

  node = (id) => this.page.locator(`g[id="${id}"]`);

  saved = async (id) => (await this.flows()).find((node) => node.id === id);

  invoke = (action) => this.red((RED, name) => RED.actions.invoke(name), action);

  reveal = (id) => this.red((RED, nodeId) => RED.view.reveal(nodeId, false), id);

  /** A row of a dialog's list. */
  row = (name) => this.page.locator('.thermopanel-form').getByRole('group', { name, exact: true });

  /** A part of the sidebar, while it is shown. */
  section = (name) => this.page.locator('.thermopanel-sidebar').getByRole('region', { name, exact: true });

  /** A probe's card in the sidebar. */
  card = (name) => this.page.locator('.thermopanel-sensor').and(this.page.getByRole('group', { name, exact: true }));

  /** A probe's card among the sidebar's alarms. */
  alarm = (name) => this.page.locator('.thermopanel-alarm').and(this.page.getByRole('group', { name, exact: true }));

  narrowSidebar = (width = 190) => this.page.addStyleTag({ content: `.thermopanel-sidebar { width: ${width}px }` });

  idsOf = (type) => this.red((RED, wanted) => RED.nodes.filterNodes({ type: wanted }).map(({ id }) => id), type);

  async drag(from, to) {
    await this.page.mouse.move(from.x, from.y);
    await this.page.mouse.down();
    await this.page.mouse.move(to.x, to.y, { steps: 12 });
    await this.page.mouse.up();
  }

  async addFromPalette(type, x, y) {
    const entry = this.page.locator(`.red-ui-palette-node[data-palette-type="${type}"]`);
    await entry.scrollIntoViewIfNeeded();
    const palette = await centreOf(entry);
    await this.drag(palette, { x: palette.x + 100 + x, y: 100 + y });
    return until(async () => (await this.idsOf(type)).at(-1));
  }

  async wire(fromId, toId) {
    const port = (id, side) => centreOf(this.node(id).locator(`.red-ui-flow-port-${side} .red-ui-flow-port`).first());
    await this.drag(await port(fromId, 'output'), await port(toId, 'input'));
  }

  async importExample(name) {
    await this.invoke('core:show-examples-import-dialog');
    const examples = this.page.locator('#red-ui-clipboard-dialog-import-tab-examples');
    await examples.getByText(require('../../package.json').name).click();
    await examples.getByText(name).click();
    await this.page.click('#red-ui-clipboard-dialog-ok');
    await this.page.locator('#red-ui-workspace-tabs').getByText(name.slice(5)).click();
  }

  async edit(id) {
    await this.node(id).locator('.red-ui-flow-node').dblclick({ force: true });
    await this.trayOpened('#node-dialog-ok');
  }

  /** For a node that may be outside the window. */
  async editUnseen(id) {
    await this.red((RED, nodeId) => RED.editor.edit(RED.nodes.node(nodeId)), id);
    await this.trayOpened('#node-dialog-ok');
  }

  async editConfig(id) {
    await this.red((RED, nodeId) => RED.editor.editConfig('', 'lcd1602-display', nodeId), id);
    await this.trayOpened('#node-config-dialog-ok');
  }

  async trayOpened(button) {
    await this.page.locator(button).hover();
    // Node-RED moves the focus and refreshes its lists a moment after the tray has slid in.
    await this.page.waitForTimeout(400);
  }

  async done(button = '#node-dialog-ok') {
    await this.page.click(button);
    await this.page.waitForSelector(button, { state: 'detached' });
    await this.page.waitForTimeout(300);
  }

  async deploy() {
    // Node-RED 5 greys the button out before the runtime has had the flows.
    const isDeploy = (response) => response.request().method() === 'POST' && response.url().endsWith('/flows');
    await Promise.all([this.page.waitForResponse(isDeploy), this.page.click('#red-ui-header-button-deploy')]);
    await this.page.waitForSelector('#red-ui-header-button-deploy.disabled');
    // Until a deploy ends, a shade takes every click: the first of these in Node-RED 4, the second in 5.
    for (const shade of ['#red-ui-header-shade', '#red-ui-full-shade']) {
      await this.page.waitForSelector(shade, { state: 'hidden' });
    }
  }

  showSidebar = () => this.invoke('thermopanel:show-thermopanel-tab');

  /** The rows of the display that is drawn inside `container`. */
  glass = async (container) =>
    (await this.page.locator(`${container} canvas`).first().getAttribute('aria-label')).split('\n');

  stop = () => this.page.context().close();
}

module.exports = { Editor, launch, whyNoBrowser };
