// The writer of a display, and the pool of writers, against a modelled controller on a fake clock.
const assert = require('node:assert/strict');
const lib = require('../support/lib');
const { ModelledLcd, NO_VIOLATIONS } = require('../support/modelled-lcd');
const { fc, holds } = require('../support/seeded');

const { addonProblem } = lib('lcd/bus/i2c-dev');
const { DisplayPool } = lib('lcd/display-pool');
const { parseDisplaySettings } = lib('lcd/settings');

const FULL = ['0123456789abcdef', 'ABCDEFGHIJKLMNOP'];
const lcd = (model, config) => new ModelledLcd(model).start(config);

function assertShowsFrame({ state, display }) {
  const { codes, glyphs, backlight, cursor } = display.frame;
  assert.deepEqual([state.codes, state.backlight, state.cursor], [codes, backlight, cursor !== null]);
  glyphs.forEach((glyph, slot) => glyph && assert.deepEqual(state.glyphs[slot], glyph.bitmap));
}

describe('a display', () => {
  it('gets a full frame in 139 bytes, a digit in 10, and nothing when nothing changes', async () => {
    const bus = await lcd();
    bus.writes = [];
    for (const payload of [FULL, ['0123956789abcdef', FULL[1]], ['0123956789abcdef', FULL[1]]])
      await bus.send({ payload });
    assert.deepEqual(bus.writes, [139, 10]);
  });

  for (const clockHz of [10_000, 100_000, 400_000, 1_000_000]) {
    for (const rwGrounded of [false, true]) {
      it(`is never hurried at ${clockHz / 1000} kHz, straight after power-up${rwGrounded ? ', with RW grounded' : ''}`, async () => {
        const bus = new ModelledLcd({ clockHz, rwGrounded });
        bus.powerCycle();
        await bus.start();
        await bus.send({ payload: [FULL[0], '€ł'], cursor: { line: 2, column: 3, blink: true } }, 20_000);
        assertShowsFrame(bus);
        assert.deepEqual(
          [bus.state.violations, bus.state.clears, bus.state.blink, bus.chip.counter],
          [NO_VIOLATIONS, 0, true, 0x42],
        );
      });
    }
  }

  it('splits its writes for an adapter that takes few bytes', async () => {
    const bus = await lcd({}, { maxWriteBytes: 32 });
    await bus.send({ payload: FULL });
    assert.deepEqual([bus.state.text, Math.max(...bus.writes)], [FULL, 32]);
  });

  it('answers a burst with two frames, and ends on the last', async () => {
    const bus = await lcd();
    bus.writes = [];
    await bus.send({ payload: 'first' }, 0);
    const outcomes = Array.from({ length: 100 }, (_, index) =>
      bus.send({ payload: `${index}` }, index === 99 ? 200 : 0),
    );
    assert.equal((await Promise.all(outcomes)).at(-1), undefined);
    assert.deepEqual([bus.state.text[0].trim(), bus.writes.length], ['99', 2]);
  });

  it('never blanks or switches off during a refresh, and refreshes never if so set', async () => {
    const bus = await lcd();
    await bus.send({ payload: FULL });
    bus.writes = [];
    const writePort = bus.chip.writePort.bind(bus.chip);
    let disturbedBytes = 0;
    bus.chip.writePort = (...args) => {
      writePort(...args);
      if (`${bus.state.text} ${bus.state.backlight}` !== `${FULL} true`) disturbedBytes++;
    };
    await bus.clock.advance(15_000);
    // The reset sequence itself passes through one-line mode for one nibble, 0.2 ms.
    assert.deepEqual([bus.writes.length, disturbedBytes], [3, 2]);

    const never = await lcd({}, { refreshSeconds: 0 });
    never.writes = [];
    await never.clock.advance(60_000);
    assert.deepEqual(never.writes, []);
  });

  it('notices a power cut within 5 s with no message and no refresh', async () => {
    const bus = await lcd({}, { refreshSeconds: 0 });
    await bus.send({ payload: FULL });
    bus.powerCycle();
    await bus.clock.advance(5000);
    assert.deepEqual(bus.state.text, FULL);
  });

  it('notices a power cut that a message follows at once', async () => {
    const bus = await lcd({}, { refreshSeconds: 0 });
    await bus.send({ payload: FULL });
    bus.powerCycle();
    await bus.send({ payload: 'x', line: 2 });
    assert.deepEqual(bus.state.text, [FULL[0], 'x'.padEnd(16)]);
  });

  it('gives one problem for as long as it is away, and leaks no connection', async () => {
    const bus = await lcd();
    bus.chip.connected = false;
    const problems = [await bus.send({ payload: 'a' }, 9000), await bus.send({ payload: 'b' })];
    assert.equal(problems[0].code, 'DISPLAY_NO_ANSWER');
    assert.equal(problems[0], problems[1]);
    bus.chip.connected = true;
    await bus.clock.advance(1200);
    assert.deepEqual([bus.state.text[0].trim(), bus.display.problem, bus.openConnections], ['b', undefined, 1]);
  });

  it('names an address that a kernel driver holds', async () => {
    const bus = new ModelledLcd();
    bus.busError = Object.assign(new Error('busy'), { code: 'EBUSY' });
    assert.equal((await bus.start()).display.problem.code, 'I2C_ADDRESS_BUSY');
  });

  it('shows a test pattern for a while, with the settings that are being tried', async () => {
    const bus = await lcd({ columns: 20, rows: 4 });
    await bus.send({ payload: 'mine' });
    bus.display.showTestPattern(parseDisplaySettings({ size: '20x4' }), 1000, () => {});
    await bus.clock.advance(500);
    assert.deepEqual(
      bus.state.text.map((row) => row.slice(0, 9)),
      ['A00 °C ▒▒', 'A02 ¿C ▒▒', 'Row 3 ▒▒▒', 'Row 4 ▒▒▒'],
    );
    await bus.clock.advance(1000);
    assert.equal(bus.state.text[0].slice(0, 16).trim(), 'mine');
  });

  it('shows the last frame after any mishaps and one refresh', async () => {
    const text = fc.string({ unit: fc.constantFrom(...'ab 09°€łéñ▁█\\\n'), maxLength: 40 });
    const cursor = fc.oneof(fc.constant(false), fc.record({ column: fc.integer({ min: 1, max: 16 }) }));
    const step = fc.oneof(
      fc.record({ message: fc.record({ payload: text, backlight: fc.boolean(), cursor }) }),
      fc.record({ nibble: fc.nat(15) }),
      fc.record({ cutAfter: fc.nat(150) }),
      fc.record({ powerCycle: fc.constant(true) }),
    );
    const model = fc.record({ clockHz: fc.constantFrom(100_000, 400_000), rwGrounded: fc.boolean() });
    await holds(
      fc.asyncProperty(
        model,
        fc.array(fc.tuple(step, fc.nat(60)), { maxLength: 25, size: 'max' }),
        async (settings, steps) => {
          const bus = await lcd(settings, { refreshSeconds: 3 });
          for (const [{ message, nibble, cutAfter, powerCycle }, pauseMs] of steps) {
            if (message) await bus.send(message, 0);
            if (nibble !== undefined) bus.strayPulse(nibble);
            if (cutAfter !== undefined) bus.cutAfter = cutAfter;
            if (powerCycle) bus.powerCycle();
            await bus.clock.advance(pauseMs);
          }
          bus.cutAfter = undefined;
          await bus.clock.advance(3200);
          assertShowsFrame(bus);
        },
      ),
      400,
    );
  });
});

describe('the display pool', () => {
  const settings = (config) => parseDisplaySettings(config);
  const poolOn = (bus) => new DisplayPool({ hardware: bus, simulated: bus }, bus.clock);

  it('has one writer per address, which goes dark and leaves nothing behind with its last user', async () => {
    const bus = new ModelledLcd();
    const pool = poolOn(bus);
    const [first, second] = [pool.lease(settings({})), pool.lease(settings({ address: '27' }))];
    assert.equal(first.display, second.display);
    assert.throws(() => pool.lease(settings({ size: '20x4' })), { code: 'DISPLAY_CONFLICT', message: /"size"/ });
    await Promise.all([first.release(), bus.clock.advance(500)]);
    assert.equal(bus.state.backlight, true);
    await Promise.all([second.release(), bus.clock.advance(500)]);
    assert.deepEqual([bus.state.backlight, bus.openConnections, bus.clock.timers.size], [false, 0, 0]);
  });

  it("lets a deploy replace a test pattern's writer, after that one has finished", async () => {
    const bus = new ModelledLcd();
    const pool = poolOn(bus);
    const trial = pool.borrow(settings({ size: '20x4' }));
    await bus.clock.advance(60);
    const { display } = pool.lease(settings({}));
    await Promise.all([trial.release(), bus.clock.advance(1000)]);
    assert.deepEqual([pool.all(), bus.state.backlight, bus.state.violations], [[display], true, NO_VIOLATIONS]);
  });
});

describe('i2c-bus that does not load', () => {
  for (const [code, message, platform, cure] of [
    ['MODULE_NOT_FOUND', "Cannot find module 'i2c-bus'", 'linux', /build-essential/],
    [
      undefined,
      'Could not locate the bindings file. Tried:',
      'linux',
      /install-scripts approve i2c-bus.*npm rebuild i2c-bus/,
    ],
    [
      'ERR_DLOPEN_FAILED',
      'was compiled against a different Node.js version',
      'linux',
      /another version of Node.*npm rebuild/,
    ],
    ['ERR_DLOPEN_FAILED', 'Module did not self-register', 'darwin', /only on Linux/],
  ]) {
    it(`"${message}" has its own cure`, () =>
      assert.match(addonProblem(Object.assign(new Error(message), { code }), platform).message, cure));
  }
});
