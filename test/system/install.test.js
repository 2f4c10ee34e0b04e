// The packed package, installed in the ways that users install it.
const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { promisify } = require('node:util');
const manifest = require('../../package.json');
const { Editor, launch, whyNoBrowser } = require('../support/browser');
const { copyCheckout } = require('../support/checkout');
const { NO_VIOLATIONS } = require('../support/modelled-lcd');
const { needs } = require('../support/needs');
const { whyNoInterpreters, withOnly } = require('../support/no-addon');
const { ROOT, sink } = require('../support/node-red');
const { whyNoRig } = require('../support/rig');
const { eventually, sleep, until } = require('../support/until');
const { workbench } = require('../support/workbench');

const run = async (cwd, program, ...args) => (await promisify(execFile)(program, args, { cwd })).stdout;

const SENSORS = [
  { id: '28-02199245e07b', celsius: 16.6875 },
  { id: '28-000005faee71', celsius: -3.25, bus: 2 },
];
const PI = { sensors: SENSORS, displays: [{}] };
const twoNodes = (sensor, lcd) => [
  { id: 'in', type: 'ds18b20-in', wires: [['lcd', 'readings']], ...sensor },
  { id: 'lcd', type: 'lcd1602-out', ...lcd },
  sink('readings'),
];
const MAIN_JOB = twoNodes(
  { sensors: SENSORS.map(({ id }, index) => ({ id, name: `Sensor${index + 1}` })) },
  { format: '{{name}} : {{value}}{{unit}}' },
);
const MAIN_JOB_ROWS = ['Sensor1 : 16.69C', 'Sensor2 : -3.25C'];

describe('the package, installed outside the checkout', function () {
  this.timeout(600_000);
  const suite = workbench(after);
  const bench = workbench();
  let packed, tarball, home;

  function userFolder(owner) {
    const folder = owner.folder();
    fs.writeFileSync(
      path.join(folder, 'package.json'),
      JSON.stringify({ private: true, allowScripts: { 'i2c-bus': true } }),
    );
    return folder;
  }
  const install = (folder, ...args) =>
    run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...args);
  const installed = (userDir) => ({ userDir, home, settings: { nodesDir: [] } });
  const shows = (rig, rows) => eventually(async () => assert.deepEqual(await rig.text(), rows));

  before(async () => {
    const folder = suite.folder();
    [packed] = Object.values(JSON.parse(await run(ROOT, 'npm', 'pack', '--json', '--pack-destination', folder)));
    tarball = path.join(folder, packed.filename);
  });

  it('holds only what users need', () => {
    const files = packed.files.map((file) => file.path);
    const allowed =
      /^(package\.json|README\.md|LICENSE|udev\/.*|examples\/.*\.json|docs\/.*\.(md|png|svg)|nodes\/.*\.(js|html|json|svg))$/;
    assert.deepEqual(
      files.filter((file) => !allowed.test(file) || /\/editor\//.test(file)),
      [],
    );
    for (const type of Object.keys(manifest['node-red'].nodes)) {
      for (const file of [`${type}.js`, `${type}.html`, `locales/en-US/${type}.html`, `locales/en-US/${type}.json`])
        assert.ok(files.includes(`nodes/${file}`), file);
    }
  });

  it("declares what the flow library's scorecard asks for, short of a repository", () => {
    const { name, license, keywords, engines, dependencies, optionalDependencies } = manifest;
    assert.ok(
      name.startsWith('@') && license && keywords.includes('node-red') && engines.node && manifest['node-red'].version,
    );
    assert.ok(Object.keys({ ...dependencies, ...optionalDependencies }).length <= 6);
  });

  describe('into a fresh Node-RED', () => {
    needs(whyNoRig);
    let userDir;

    before(async () => {
      const folder = userFolder(suite);
      await install(folder, `node-red@${require('node-red/package.json').version}`);
      home = path.join(folder, 'node_modules', 'node-red');
      userDir = userFolder(suite);
      await install(userDir, tarball);
    });

    it('does the main job, and goes blank and dark when Node-RED stops', async () => {
      const { rig, red } = await bench.pi(PI, MAIN_JOB, installed(userDir));
      await shows(rig, MAIN_JOB_ROWS);
      assert.equal((await rig.display()).backlight, true);
      for (const icon of fs.readdirSync(path.join(ROOT, 'icons'))) {
        const served = await fetch(`${red.url}/icons/${manifest.name}/${icon}`);
        assert.equal(await served.text(), fs.readFileSync(path.join(ROOT, 'icons', icon), 'utf8'));
      }
      await red.stop();
      const { text, backlight, violations } = await rig.display();
      assert.deepEqual([text.join('').trim(), backlight, violations], ['', false, NO_VIOLATIONS]);
    });

    it('shows both temperatures with nothing set', async () => {
      const { rig } = await bench.pi(PI, twoNodes(), installed(userDir));
      await shows(rig, ['28-00000 -3.25°C', '28-02199 16.69°C']);
    });

    it('turns red with no hardware, says how to enable it, and sends no reading', async () => {
      const { red } = await bench.pi({}, twoNodes({ interval: 0.2 }), installed(userDir));
      await until(() => red.status('in')?.fill === 'red' && red.status('lcd')?.fill === 'red');
      await sleep(2500);
      assert.equal(red.logged('error').length, 2);
      assert.match(red.log, /dtoverlay=w1-gpio/);
      assert.match(red.log, /raspi-config/);
      assert.deepEqual(red.received('readings'), []);
    });

    describe('with no compiler', () => {
      needs(whyNoInterpreters);

      for (const [flag, program, code] of [
        ['--ignore-scripts', 'perl', 'I2C_BUS_UNBUILT'],
        ['--omit=optional', 'python3', 'I2C_BUS_MISSING'],
      ]) {
        it(`does the main job with ${program} after npm install ${flag}, and without it says how to mend i2c-bus`, async () => {
          const folder = userFolder(bench);
          await install(folder, flag, tarball);
          const having = (...programs) => ({ ...installed(folder), env: withOnly(bench.folder(), programs).env });
          const helped = await bench.pi(PI, MAIN_JOB, having(program));
          await shows(helped.rig, MAIN_JOB_ROWS);
          await helped.red.stop();

          const { red } = await bench.pi(PI, [...MAIN_JOB, { id: 'alert', type: 'ds18b20-alert' }], having());
          await until(() => red.received('readings').length === 2);
          assert.equal((await red.send('lcd', { payload: 'a' })).code, code);
        });
      }
    });

    it('does the main job from a git URL', async () => {
      const repository = bench.folder();
      copyCheckout(repository);
      const git = (...args) =>
        run(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.invalid', ...args);
      await git('init');
      await git('add', '.');
      await git('commit', '--no-gpg-sign', '-m', 'Snapshot');

      const folder = userFolder(bench);
      await install(folder, `git+file://${repository}`);
      await shows((await bench.pi(PI, MAIN_JOB, installed(folder))).rig, MAIN_JOB_ROWS);
    });

    describe('through Manage palette', () => {
      needs(whyNoBrowser);

      it('uploads, and works with no restart', async () => {
        const { rig, red } = await bench.pi(PI, [], installed(userFolder(bench)));
        const browser = await launch();
        bench.own(browser, () => browser.close());
        const editor = await Editor.open(browser, red.url);
        const { page } = editor;
        await editor.red((RED) => RED.actions.invoke('core:manage-palette'));
        await page.click('#red-ui-settings-tab-palette a[href="#install"]');
        await page.setInputFiles('input[name="tarball"]', tarball);
        await page.getByRole('button', { name: 'Upload', exact: true }).click();
        await page.waitForSelector('.red-ui-palette-node[data-palette-type="ds18b20-in"]', {
          state: 'attached',
          timeout: 300_000,
        });
        await page.click('#node-dialog-ok');

        await red.deploy(MAIN_JOB);
        await shows(rig, MAIN_JOB_ROWS);
        await editor.showSidebar();
        await eventually(async () => assert.deepEqual(await editor.glass('.thermopanel-sidebar'), MAIN_JOB_ROWS));
        assert.deepEqual(editor.errors, []);
      });
    });
  });
});
