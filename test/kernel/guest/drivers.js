// Runs as root in the guest. A start of Node-RED is slow there, so all tests share one, in this order.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const displayFlows = require('../../support/display-flows');
const { PINS, onGpio } = require('../../support/fake-gpio');
const { flows, states, values } = require('../../support/sensor-flows');
const { eventually, sleep, until } = require('../../support/until');
const { screen } = require('../screen.cjs');
const pi = require('./pi');
const { A, B } = require('./probes');

const { DEVICES, board, figure } = pi;
const BULK = `${DEVICES}/w1_bus_master1/therm_bulk_read`;
const only = (...ids) => ({ onlyListed: true, sensors: ids.map((id) => ({ id })) });
const isOpened = (file) => (fs.statSync(file).mode & 0o020) !== 0;

describe(`Linux ${os.release()}`, function () {
  this.timeout(600_000);
  this.slow(Infinity);
  let red;

  async function deploy(nodes) {
    await red.deploy(nodes);
    red.events.length = 0;
  }

  async function sweepAfter(statements) {
    board(statements);
    assert.equal(await red.send('in'), null);
  }

  before(async () => {
    await pi.untilListed([A, B]);
    red = await pi.startNodeRed();
    assert.match(pi.read(`/proc/${red.process.pid}/status`), /^Uid:\s+4000\s+4000/m);
  });
  afterEach(() => board(`bus1 line=ok mend=0; ${A} fault=none; ${B} fault=none`));
  after(() => red?.kill());

  it('does the main job with no permission, and heals the display', async () => {
    const sensors = [A, B].map((id, index) => ({ id, name: `Sensor${index + 1}` }));
    await deploy([
      { id: 'in', type: 'ds18b20-in', sensors, wires: [['lcd']] },
      { id: 'lcd', type: 'lcd1602-out', format: '{{name}} : {{value}}{{unit}}' },
    ]);
    const isShown = () => assert.deepEqual(screen().text, ['Sensor1 : 16.69C', 'Sensor2 : -3.25C']);
    await eventually(isShown, 60_000);
    assert.deepEqual(Object.values(screen().violations).filter(Boolean), []);
    assert.deepEqual([red.logged('error'), red.logged('warn')], [[], []]);
    board('display cycle');
    assert.throws(isShown);
    await eventually(isShown, 90_000);
  });

  it('sends no old value when a cut wire is mended during the wait', async () => {
    await deploy(flows(only(A)));
    await sweepAfter(`${A} celsius=-18`);
    await sweepAfter(`${A} fault=cut celsius=5`);
    const conversions = figure(A, 'conversions');
    const sweep = red.send('in');
    await until(() => pi.isInDriver(red.process.pid, 'convert_t'));
    await sleep(150);
    assert.equal(figure(A, 'conversions'), conversions);
    board(`${A} fault=none`);
    await sweep;
    assert.deepEqual(
      [values(red), states(red, A)],
      [
        [-18, 5],
        ['ok', 'no-response', 'ok'],
      ],
    );
  });

  it("does not take a boiler's brown-out for 85 °C", async () => {
    await deploy(flows(only(A)));
    await sweepAfter(`${A} celsius=86.5`);
    await sweepAfter(`${A} celsius=99 fault=power-on`);
    await sweepAfter(`${A} fault=none`);
    assert.deepEqual(
      [values(red), states(red, A)],
      [
        [86.5, 99],
        ['ok', 'power-on', 'ok'],
      ],
    );
  });

  it('drops a wild value, and sends a true jump after one more conversion', async () => {
    await deploy(flows(only(A)));
    await sweepAfter(`${A} celsius=-16`);
    let conversions = figure(A, 'conversions');
    const sweep = sweepAfter(`${A} celsius=79.75`);
    await until(() => figure(A, 'conversions') > conversions);
    board(`${A} celsius=-16`);
    await sweep;
    conversions = figure(A, 'conversions');
    await sweepAfter(`${A} celsius=20`);
    assert.deepEqual([values(red), figure(A, 'conversions') - conversions], [[-16, -16, 20], 2]);
  });

  it('gets its permissions from a running udev by the time that the installer says so, with no warning before', async () => {
    await deploy(flows({ ...only(A), resolution: 11 }));
    await sweepAfter(`${A} celsius=20`);
    const files = [BULK, ...['resolution', 'w1_slave', 'eeprom_cmd'].map((file) => `${DEVICES}/${A}/${file}`)];
    assert.deepEqual(files.filter(isOpened), []);
    const said = execFileSync('sh', [pi.INSTALLER], { encoding: 'utf8' });
    const opened = files.filter(isOpened);
    execFileSync('udevadm', ['settle']);
    await sweepAfter(`${A} celsius=20`);
    assert.match(said, /can now read all sensors at once/);
    const resolutions = red.received('readings').map(({ sensor }) => sensor.resolution);
    assert.deepEqual([opened, resolutions, red.logged('warn')], [files.slice(0, 2), [12, 11], []]);
  });

  it('is not one sweep late after a loss of power has undone a resolution that is no longer set', async () => {
    await deploy(flows({ ...only(A), resolution: 9 }));
    await sweepAfter(`${A} celsius=20`);
    assert.equal(figure(A, 'resolution'), 9);
    await deploy(flows(only(A)));
    board(`${A} cycle`);
    for (const celsius of [21, 22, 23, 24]) {
      await sweepAfter(`${A} celsius=${celsius}`);
      // Long enough for a conversion that the driver did not wait for.
      await sleep(800);
    }
    assert.deepEqual([values(red), figure(A, 'eepromWrites')], [[21, 22, 23, 24], 0]);
  });

  for (const resolution of [9, 12]) {
    it(`converts in bulk at ${resolution} bits, and sends no old value when the trigger fails`, async () => {
      await deploy(flows({ ...only(A, B), resolution }));
      await sweepAfter(`${A} celsius=1; ${B} celsius=1`);
      const failed = pi.failedTriggers();
      // The driver tries five resets.
      await sweepAfter(`${A} celsius=2; ${B} celsius=2; bus1 line=open mend=6`);
      assert.deepEqual([values(red), pi.failedTriggers() - failed], [[1, 1, 2, 2], 1]);
    });
  }

  it('names a short, and reads on after it', async () => {
    await deploy(flows(only(A, B)));
    await sweepAfter('bus1 line=shorted');
    await sweepAfter(`${A} celsius=3; ${B} celsius=3; bus1 line=ok`);
    assert.deepEqual(
      [values(red), states(red, B)],
      [
        [3, 3],
        ['shorted', 'ok'],
      ],
    );
  });

  it('has its permissions again after all probes have left and come back on parasite power', async () => {
    await deploy(flows(only(A, B)));
    for (const id of [A, B]) fs.writeFileSync(`${DEVICES}/w1_bus_master1/w1_master_remove`, id);
    assert.equal(fs.existsSync(BULK), false);
    board(`${A} parasite=1 celsius=4; ${B} parasite=1 celsius=4`);
    await pi.untilListed([A, B]);
    // A probe that was seen to be gone measures twice.
    await red.send('in');
    const conversions = figure(A, 'conversions');
    const sweep = red.send('in');
    await until(() => pi.isInDriver(red.process.pid, 'bulk_read'));
    await sweep;
    assert.deepEqual([values(red), figure(A, 'conversions') - conversions], [[4, 4, 4, 4], 1]);
  });

  it('reads one bus on time while another takes six seconds', async () => {
    const slow = [1, 2, 3, 4].map((number) => `28-00000000000${number}`);
    board(slow.map((id) => `${id} bus=2 parasite=1`).join(';'));
    await pi.untilListed(slow);
    await deploy(flows({ ...only(A, ...slow), interval: 2 }));
    const topics = () => red.received('readings').map(({ topic }) => topic);
    await until(() => topics().includes(slow[3]), 60_000);
    const meanwhile = topics().slice(0, topics().indexOf(slow[3]));
    assert.ok(meanwhile.filter((topic) => topic === A).length >= 2, meanwhile.join());
  });

  describe('a display with no backpack, on GPIO pins', () => {
    const bareDisplay = (pins = PINS, more = {}) => displayFlows.flows(onGpio(pins, { refreshSeconds: 0, ...more }));
    const glass = () => screen({ gpio: true });
    const hasNoViolations = () => assert.deepEqual(Object.values(glass().violations).filter(Boolean), []);

    async function show(payload) {
      assert.equal(await red.send('lcd', { payload }), null);
      assert.deepEqual(glass().text, displayFlows.padded(...payload));
    }

    it('shows text as a plain user, with no timing violation', async () => {
      await deploy(bareDisplay());
      await show(['Freezer -18.06°C', 'No backpack']);
      assert.equal(glass().backlight, true);
      hasNoViolations();
      assert.match(pi.read(`/proc/${pi.gpioChildren()[0]}/status`), /^Uid:\s+4000\s+4000/m);
    });

    it('has its pins after each of ten redeploys, and leaves no child behind', async () => {
      const errors = red.logged('error');
      for (let count = 1; count <= 10; count++) {
        await deploy(bareDisplay());
        await show(['Deploy', `${count}`]);
        assert.equal(pi.gpioChildren().length, 1);
      }
      await deploy([]);
      await until(() => pi.gpioChildren().length === 0);
      assert.deepEqual([glass().backlight, red.logged('error')], [false, errors]);
      hasNoViolations();
    });

    it('names who has a pin that is in use', async () => {
      await deploy(bareDisplay({ ...PINS, backlight: 4 }));
      const { code, message } = await red.send('lcd', { payload: 'Never shown' });
      assert.equal(code, 'GPIO_PIN_BUSY');
      assert.match(message, /^GPIO 4 is in use by 1-Wire \("onewire@4"\)/);
    });

    it('names a missing permission', async () => {
      fs.chmodSync('/dev/gpiochip1', 0o600);
      await deploy(bareDisplay());
      const { message } = await red.send('lcd', { payload: 'Never shown' });
      fs.chmodSync('/dev/gpiochip1', 0o660);
      assert.match(message, /no permission to use \/dev\/gpiochip1/);
    });

    it('is repaired after a power cut', async () => {
      await deploy(bareDisplay(PINS, { refreshSeconds: 5 }));
      await show(['Before and', 'after the cut']);
      // The refresh must not come between the cut and the look at the blank display.
      red.process.kill('SIGSTOP');
      board('display cycle');
      const afterCut = glass().text;
      red.process.kill('SIGCONT');
      assert.deepEqual(afterCut, displayFlows.padded('', ''));
      await eventually(
        () => assert.deepEqual(glass().text, displayFlows.padded('Before and', 'after the cut')),
        90_000,
      );
    });

    // This ends the Node-RED that all tests share, so it is last.
    it('starts a child that died again, and leaves none when Node-RED is killed, not even a stuck one', async () => {
      await deploy(bareDisplay());
      await show(['First child', '']);
      const [first] = pi.gpioChildren();
      process.kill(first, 'SIGKILL');
      await until(() => !fs.existsSync(`/proc/${first}`));
      await show(['Second child', '']);
      process.kill(pi.gpioChildren()[0], 'SIGSTOP');
      await red.kill();
      await until(() => pi.gpioChildren().length === 0);
    });
  });
});
