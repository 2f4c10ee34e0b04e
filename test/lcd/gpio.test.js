// A display with no backpack: its settings, and the handling of the perl child that drives its pins.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { FakeClock } = require('../support/fake-clock');
const { FakeGpio, PINS, onGpio, whyNoFakeGpio } = require('../support/fake-gpio');
const lib = require('../support/lib');
const { NO_VIOLATIONS } = require('../support/modelled-lcd');
const { needs } = require('../support/needs');
const { until } = require('../support/until');
const { workbench } = require('../support/workbench');

const { systemClock } = lib('common/clock');
const { gpioPortOn } = lib('lcd/bus/gpio-dev');
const { howToInstallPerl } = lib('lcd/bus/programs');
const { DisplayPool } = lib('lcd/display-pool');
const { Link } = lib('lcd/link');
const { parseDisplaySettings } = lib('lcd/settings');
const { testPattern } = lib('lcd/test-pattern');

const OTHER_PINS = { rs: 5, e: 6, data: [12, 13, 16, 19] };
const PATTERN = ['A00 °C ▒▒▒▒▒▒▒▒▒', 'A02 ¿C ▒▒▒▒▒▒▒▒▒'];
const settingsOf = (pins, more) => parseDisplaySettings(onGpio(pins, more));

describe('the settings of a display with no backpack', () => {
  it('need no backlight, and ignore what is left of a backpack', () => {
    const { pins, hasColor } = settingsOf(JSON.stringify(OTHER_PINS), { address: '0x99', maxWriteBytes: 1 });
    assert.deepEqual(
      [pins, hasColor],
      [{ ...OTHER_PINS, rw: null, backlight: null, backlightActiveLow: false }, false],
    );
  });

  for (const [raw, complaint] of [
    [{ chip: 'gpio' }, /"wiring" must be custom/],
    [{ chip: 'gpio', pins: PINS }, /"wiring" must be custom/],
    [onGpio(''), /"pins" takes a different GPIO \(BCM\) number from 0 to 27/],
    [onGpio({ ...PINS, e: 28 }), /"pins"/],
    [onGpio({ ...PINS, e: '' }), /"pins"/],
    [onGpio({ ...PINS, e: '24; 5' }), /"pins"/],
    [onGpio({ ...PINS, backlight: 25 }), /"pins"/],
    [onGpio({ ...PINS, data: [23, 17, 18] }), /"pins"/],
    [{ wiring: 'custom', pins: { rs: 0, e: 2, data: [4, 5, 6, 7] } }, /"pins".*backlight/],
  ]) {
    it(`refuse ${JSON.stringify(raw)}`, () =>
      assert.throws(() => parseDisplaySettings(raw), { code: 'BAD_SETTING', message: complaint }));
  }

  it('may share no pin with another display, except as a test of that same display', () => {
    const pool = new DisplayPool({}, new FakeClock());
    const { display } = pool.lease(settingsOf());
    const sharing = { code: 'DISPLAY_CONFLICT', message: /GPIO 2[24] is already used by another display/ };
    assert.throws(() => pool.lease(settingsOf({ ...OTHER_PINS, backlight: 22 })), sharing);
    assert.throws(() => pool.lease(settingsOf({ ...OTHER_PINS, e: 24 })), sharing);
    assert.throws(() => pool.borrow(settingsOf({ ...OTHER_PINS, rs: 22 })), sharing);
    assert.throws(() => pool.lease(settingsOf(PINS, { size: '20x4' })), /on GPIO pins .* another "size"/);
    assert.equal(pool.lease(settingsOf()).display, display);
    assert.equal(pool.borrow(settingsOf({ ...PINS, rs: 7 })).display, display);
    assert.notEqual(pool.lease(settingsOf(OTHER_PINS)).display, display);
  });
});

describe('the child that drives GPIO pins', function () {
  this.timeout(30_000);
  needs(whyNoFakeGpio);
  const bench = workbench();
  let gpio;
  /** The child's time-outs run on this, so that a busy machine causes none. */
  let timeouts;

  function setEnv(variables) {
    const before = { ...process.env };
    Object.assign(process.env, variables);
    bench.own(before, () => {
      for (const name of Object.keys(variables)) delete process.env[name];
      Object.assign(process.env, before);
    });
  }

  beforeEach(() => {
    gpio = bench.own(new FakeGpio(bench.folder()));
    timeouts = new FakeClock();
    setEnv(gpio.env);
  });

  /** A link whose `paint` shows the test pattern, and resolves to the problem if there is one. */
  function linkTo(pins, more) {
    const settings = settingsOf(pins, more);
    const link = new Link(gpioPortOn(timeouts), systemClock);
    link.paint = async (changes) => {
      await link.sync({ ...testPattern(settings.geometry), ...changes }, settings, true);
      return link.problem;
    };
    return bench.own(link, () => link.close());
  }

  it('shows text and glyphs in time, on the pins that are named and no others', async () => {
    const link = linkTo();
    assert.equal(await link.paint(), undefined);
    const { text, glyphs, backlight, violations } = gpio.screen();
    assert.deepEqual([text, glyphs[0], backlight, violations], [PATTERN, Array(8).fill(31), true, NO_VIOLATIONS]);
    await link.paint({ backlight: false });
    assert.deepEqual([gpio.screen().backlight, gpio.drivenPins()], [false, [17, 18, 22, 23, 24, 25, 27]]);
  });

  it('does not light a dark display on its way to the first frame', async () => {
    await linkTo().paint({ backlight: false });
    assert.deepEqual(
      [gpio.screen().text, gpio.changes().filter(([, , levels]) => levels >> PINS.backlight)],
      [PATTERN, []],
    );
  });

  it('drives six pins where there is no backlight, and nine for one with colours', async () => {
    await linkTo(OTHER_PINS).paint();
    assert.deepEqual([gpio.screen({ pins: OTHER_PINS }).text, gpio.drivenPins()], [PATTERN, [5, 6, 12, 13, 16, 19]]);
    const pins = { ...PINS, backlight: [7, 8, 27], backlightActiveLow: true };
    await linkTo(pins).paint({ color: [255, 0, 0] });
    assert.deepEqual(gpio.screen({ pins }).colour, [255, 0, 0]);
  });

  it('leaves the pins alone at a check, and repairs a power cut at a refresh without clearing', async () => {
    const link = linkTo();
    await link.paint();
    const poweredFrom = gpio.changes().length;
    await link.paint();
    assert.equal(gpio.changes().length, poweredFrom);
    link.distrust();
    await link.paint();
    const { text, violations } = gpio.screen({ poweredFrom });
    assert.deepEqual([text, violations, gpio.screen().clears, gpio.started().length], [PATTERN, NO_VIOLATIONS, 0, 1]);
  });

  for (const [files, pins, code, message] of [
    [{}, { ...PINS, backlight: 4 }, 'GPIO_PIN_BUSY', /^GPIO 4 is in use by 1-Wire/],
    [{ pin18: 'my\nfan' }, PINS, 'GPIO_PIN_BUSY', /^GPIO 18 is in use by "my\?fan"/],
    [{ gpiochip1: 'denied' }, PINS, 'GPIO_DENIED', /\/dev\/gpiochip1.*usermod -aG gpio.*--group-add/],
    [{ gpiochip1: null }, PINS, 'GPIO_MISSING', /--device/],
  ]) {
    it(`says ${message}, drives nothing, and retries in the same process`, async () => {
      gpio.set(files);
      const link = linkTo(pins);
      const problem = await link.paint();
      assert.equal(problem.code, code);
      assert.match(problem.message, message);
      assert.deepEqual([(await link.paint()) === problem, gpio.drivenPins()], [true, []]);
      gpio.set({ pin4: '', pin18: '', gpiochip1: 'pinctrl-rp1' });
      assert.deepEqual([await link.paint(), gpio.screen().text, gpio.started().length], [undefined, PATTERN, 1]);
    });
  }

  it('names another Node-RED that has the pins, and takes them as soon as that has closed', async () => {
    const [first, second] = [linkTo(), linkTo()];
    await first.paint();
    assert.match((await second.paint()).message, /GPIO 24 is in use by a display in another Node-RED/);
    await first.close();
    assert.deepEqual([await second.paint(), gpio.running().length], [undefined, 1]);
  });

  it('says how to install perl, and needs no restart afterwards', async () => {
    const { PATH } = process.env;
    setEnv({ PATH: bench.folder() });
    const link = linkTo();
    assert.equal((await link.paint()).code, 'GPIO_NO_PERL');
    process.env.PATH = PATH;
    assert.equal(await link.paint(), undefined);
    assert.match(howToInstallPerl(false), /apt install perl-base/);
    assert.doesNotMatch(howToInstallPerl(true), /sudo|apt /);
  });

  for (const [what, program, message] of [
    ['ends at once', '#!/bin/sh\necho $$ >>"$FAKE_GPIO/started"\nexit 127\n', /has ended \(status 127\)/],
    ['cannot be started', '#!/no/such/interpreter\n', /could not be started/],
  ]) {
    it(`does not start a perl that ${what} again at every retry`, async () => {
      const folder = bench.folder();
      fs.writeFileSync(path.join(folder, 'perl'), program, { mode: 0o755 });
      setEnv({ PATH: folder });
      const link = linkTo();
      for (let retry = 0; retry < 3; retry++) assert.match((await link.paint()).message, message);
      assert.ok(gpio.started().length <= 1);
    });
  }

  it('is started again when it has died, and repaints all', async () => {
    const link = linkTo();
    await link.paint();
    const [poweredFrom, [pid]] = [gpio.changes().length, gpio.started()];
    process.kill(pid, 'SIGKILL');
    await until(() => !fs.existsSync(`/proc/${pid}`));
    assert.deepEqual([await link.paint(), gpio.screen({ poweredFrom }).text], [undefined, PATTERN]);
  });

  it('is replaced after the kernel has failed a call', async () => {
    const link = linkTo();
    gpio.set({ broken: '' });
    assert.deepEqual([(await link.paint()).code, gpio.running()], ['GPIO_FAILED', []]);
    gpio.set({ broken: null });
    assert.deepEqual([await link.paint(), gpio.screen().text], [undefined, PATTERN]);
  });

  it('is killed when it is stuck, and replaced', async () => {
    const link = linkTo();
    await link.paint();
    process.kill(gpio.started()[0], 'SIGSTOP');
    link.distrust();
    let problem;
    void link.paint().then((outcome) => (problem = outcome));
    await until(() => timeouts.advance(500).then(() => problem));
    assert.match(problem.message, /did not answer within 2 s/);
    await until(() => gpio.running().length === 0);
    assert.deepEqual([await link.paint(), gpio.running().length], [undefined, 1]);
  });

  it('holds up no deploy when it is stuck, and its successor waits for the pins', async () => {
    const pool = new DisplayPool({ hardware: gpioPortOn(timeouts) }, systemClock);
    const painted = ({ display }) => new Promise((resolve) => display.contentChanged(resolve));
    const old = pool.lease(settingsOf());
    await painted(old);
    const [pid] = gpio.started();
    process.kill(pid, 'SIGSTOP');
    await old.release();
    assert.deepEqual(gpio.running(), [pid]);
    const next = pool.lease(settingsOf({ ...PINS, e: 7 }));
    bench.own(next, () => next.release());
    const outcome = painted(next);
    await timeouts.advance(2000);
    assert.deepEqual([await outcome, gpio.running().length, gpio.running().includes(pid)], [undefined, 1, false]);
  });
});
