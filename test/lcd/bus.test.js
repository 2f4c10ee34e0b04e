// The I2C bus under a display: broken lines, the search for a display, and when the connection is opened.
const assert = require('node:assert/strict');
const { onGpio } = require('../support/fake-gpio');
const lib = require('../support/lib');
const { ModelledLcd, MODULES } = require('../support/modelled-lcd');

const { systemClock } = lib('common/clock');
const { scan } = lib('lcd/bus/diagnosis');
const { addonProblem, withTransferQueues } = lib('lcd/bus/i2c-dev');
const { DisplayPool } = lib('lcd/display-pool');
const { darkFrame } = lib('lcd/frame');
const { Link } = lib('lcd/link');
const { parseDisplaySettings } = lib('lcd/settings');
const { simulatedDisplayPort } = lib('simulator/display');

async function scanned(bus) {
  const outcome = scan(withTransferQueues(bus, bus.clock), 1).catch(({ code }) => code);
  await bus.clock.advance(1100);
  return outcome;
}

// Its last nibble is zero, and so is every pin but the backlight's.
const ENDS_ON_ZEROS = { payload: 'b', cursor: { line: 1, column: 1 } };

describe('a broken bus', () => {
  it('is not what a backpack that reads as zeros has', async () => {
    const bus = Object.assign(new ModelledLcd(), { pinsThatReadLow: 0x08 });
    await bus.start();
    await bus.send({ ...ENDS_ON_ZEROS, payload: 'a' });
    await bus.send(ENDS_ON_ZEROS);
    assert.equal(bus.chip.port, 0x08);
    bus.writes = [];
    await bus.clock.advance(5000);
    assert.deepEqual([bus.display.problem, bus.writes, await scanned(bus)], [undefined, [], [0x27]]);
    bus.heldLow = 'sda';
    await bus.clock.advance(2100);
    assert.equal(bus.display.problem.status, 'SDA is held low');
  });

  it('is not what an adapter has that calls silence a time-out', async () => {
    const bus = new ModelledLcd({ address: 0x3f });
    bus.nack = () => Object.assign(new Error('timed out'), { code: 'ETIMEDOUT' });
    assert.deepEqual(await scanned(bus), [0x3f]);
  });

  it('ends a scan at once', async () => {
    assert.equal(await scanned(Object.assign(new ModelledLcd(), { heldLow: 'sda' })), 'I2C_SDA_LOW');
    assert.equal(await scanned(Object.assign(new ModelledLcd(), { heldLow: 'scl' })), 'I2C_SCL_LOW');
  });

  it('costs many displays one time-out between them, and their closing none', async () => {
    const bus = Object.assign(new ModelledLcd(), { heldLow: 'scl' });
    const pool = new DisplayPool({ hardware: withTransferQueues(bus, bus.clock) }, bus.clock);
    const leases = [0x20, 0x21, 0x22, 0x23, 0x24].map((address) => pool.lease(parseDisplaySettings({ address })));
    await bus.clock.advance(1100);
    assert.deepEqual(
      leases.map(({ display }) => display.problem.status),
      Array(5).fill('SCL is held low'),
    );
    await Promise.all(leases.map((lease) => lease.release()));
    assert.deepEqual([bus.reads, bus.openConnections], [1, 0]);
  });
});

describe('looking for a display', () => {
  for (const [name, module] of Object.entries(MODULES).filter(([, { chip }]) => chip !== 'pcf8574')) {
    it(`leaves "${name}" unwritten and unlocked, and mentions it`, async () => {
      const bus = new ModelledLcd(module);
      const before = structuredClone(bus.state);
      await bus.start();
      assert.match(bus.display.problem.message, module.chip === 'aip31068' ? /Grove, Waveshare/ : /0x20.*Adafruit/);
      assert.deepEqual([bus.writes, bus.state], [[], before]);
    });
  }

  it('says how to free a Grove display that was taken for a backpack', async () => {
    const bus = await new ModelledLcd({ chip: 'aip31068' }).start({ address: '0x3E' });
    assert.match(bus.display.problem.message, /Grove.*locked.*power off and on/);
  });

  it('still drives a PCF8574A at 0x3E, and knows its cut write from its absence', async () => {
    const bus = await new ModelledLcd({ address: 0x3e }).start({ address: '0x3E', wiring: 'common' });
    bus.cutAfter = 3;
    assert.equal((await bus.send({ payload: 'mine' }, 1300)).code, 'DISPLAY_WRITE_FAILED');
    assert.equal(bus.state.text[0].trim(), 'mine');
  });
});

describe('the advice where neither i2c-bus nor an interpreter is there', () => {
  const missing = Object.assign(new Error("Cannot find module 'i2c-bus'"), { code: 'MODULE_NOT_FOUND' });

  it('names perl, and on Alpine only commands that Alpine has', () => {
    assert.match(addonProblem(missing, 'linux', false).message, /apt install perl-base/);
    const { message } = addonProblem(missing, 'linux', true);
    assert.match(message, /apk add perl.*-minimal/);
    assert.doesNotMatch(message, /sudo|apt /);
  });
});

describe('a link', () => {
  it('opens a connection that costs a process twice a minute, while the display is away', async () => {
    const bus = Object.assign(new ModelledLcd({ connected: false }), { isCostly: true });
    await bus.start();
    await bus.clock.advance(59_000);
    // The third is the diagnosis's scan.
    assert.equal(bus.opened, 3);
    await Promise.all([bus.display.close(), bus.clock.advance(500)]);
    assert.equal(bus.openConnections, 0);
  });

  it('reads once every 2 s while idle, and keeps its frame', async () => {
    const bus = await new ModelledLcd().start({ refreshSeconds: 0 });
    await bus.send({ payload: 'idle' });
    const [{ frame }, { reads }] = [bus.display, bus];
    await bus.clock.advance(20_000);
    assert.deepEqual([bus.reads - reads, bus.display.frame === frame], [10, true]);
  });

  it('works for every module where it is simulated', async () => {
    for (const module of [...Object.values(MODULES), onGpio()]) {
      const settings = parseDisplaySettings({ ...module, source: 'simulated' });
      const link = new Link(simulatedDisplayPort, systemClock);
      // The pins then read as zeros, as they do with SDA held low.
      for (const column of [1, 0, 0])
        await link.sync({ ...darkFrame(settings.geometry), cursor: { row: 0, column } }, settings, true);
      assert.equal(link.problem, undefined);
    }
  });
});
