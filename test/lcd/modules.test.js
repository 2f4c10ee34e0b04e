// Every kind of display module, driven against the rig's model of it on a fake clock.
const assert = require('node:assert/strict');
const lib = require('../support/lib');
const { ModelledLcd, MODULES, violationsOf } = require('../support/modelled-lcd');
const { fc, holds } = require('../support/seeded');

const { darkFrame } = lib('lcd/frame');
const { asSeen } = lib('lcd/light');
const { Link } = lib('lcd/link');
const { parseDisplaySettings } = lib('lcd/settings');

const FULL = ['0123456789abcdef', 'ABCDEFGHIJKLMNOP'];
const [WHITE, DARK] = [
  [255, 255, 255],
  [0, 0, 0],
];
const isBlind = ({ chip, backlightChip }) => chip === 'aip31068' && backlightChip !== 'pca9633';
const isAlwaysLit = ({ chip, backlightChip }) => chip === 'aip31068' && !backlightChip;

async function showing(module, config = {}, model = {}) {
  const bus = await new ModelledLcd({ ...module, ...model }).start({ ...module, ...config });
  assert.equal(await bus.send({ payload: FULL }, 500), undefined);
  return bus;
}

function assertRight({ state }, text = FULL) {
  assert.deepEqual([state.text, state.colour, violationsOf(state), state.clears], [text, WHITE, [], 0]);
}

for (const [name, module] of Object.entries(MODULES)) {
  describe(`the module "${name}"`, () => {
    it('is never hurried, at any clock, straight after power-up and through a refresh', async () => {
      for (const clockHz of [10_000, 100_000, 280_000, 400_000, 1_000_000]) {
        const bus = new ModelledLcd({ ...module, clockHz });
        bus.powerCycle();
        await bus.start(module);
        const glyphs = { '♥': [0, 10, 31, 31, 14, 4, 0, 0] };
        await bus.send({ payload: [FULL[0], '♥'], glyphs, cursor: { line: 2, column: 3 } }, 17_000);
        assertRight(bus, [FULL[0], '▒'.padEnd(16)]);
        assert.deepEqual([bus.state.glyphs[0], bus.state.cursor, bus.chip.counter], [glyphs['♥'], true, 0x42]);
      }
    });

    it('keeps to a largest write', async () => {
      for (const maxWriteBytes of [4, 5, 32]) {
        const bus = await showing(module, { maxWriteBytes });
        assertRight(bus);
        assert.ok(Math.max(...bus.writes) <= maxWriteBytes);
      }
    });

    it('is right again within a check of a power cut, with no refresh', async () => {
      const bus = await showing(module, { refreshSeconds: 0 });
      bus.powerCycle();
      await bus.clock.advance(2200);
      assertRight(bus);
    });

    it('is so too while frames keep coming', async () => {
      const bus = await showing(module, { refreshSeconds: 0 });
      bus.powerCycle();
      await bus.clock.advance(50);
      for (let count = 0; count < 5; count++) await bus.send({ payload: `${count}`, line: 2 }, 450);
      assertRight(bus, [FULL[0], '4'.padEnd(16)]);
    });

    it('has a message that follows a power cut on the glass at once, if it can be read', async () => {
      const bus = await showing(module, { refreshSeconds: 0 });
      bus.powerCycle();
      await bus.clock.advance(50);
      await bus.send({ payload: 'x', line: 2 }, isBlind(module) ? 2000 : 200);
      assertRight(bus, [FULL[0], 'x'.padEnd(16)]);
    });

    it('notices a pulled cable within a check, and comes back', async () => {
      const bus = await showing(module, { refreshSeconds: 0 });
      bus.chip.connected = false;
      await bus.clock.advance(2100);
      assert.equal(bus.display.problem.code, 'DISPLAY_NO_ANSWER');
      bus.chip.connected = true;
      bus.powerCycle();
      await bus.clock.advance(1300);
      assertRight(bus);
      assert.deepEqual([bus.display.problem, bus.openConnections], [undefined, 1]);
    });

    it('comes back from a write that is cut at any byte', async () => {
      for (let cutAfter = 3; cutAfter < 24; cutAfter++) {
        const bus = await showing(module, { refreshSeconds: 0 });
        bus.cutAfter = cutAfter;
        assert.equal((await bus.send({ payload: FULL.toReversed() }, 1400)).code, 'DISPLAY_WRITE_FAILED');
        assert.deepEqual([bus.state.text, violationsOf(bus.state)], [FULL.toReversed(), []]);
      }
    });

    for (const line of ['sda', 'scl']) {
      it(`names ${line.toUpperCase()} held low, with or without a message, and comes back`, async () => {
        const code = `I2C_${line.toUpperCase()}_LOW`;
        const [idle, busy] = [await showing(module), await showing(module)];
        idle.heldLow = busy.heldLow = line;
        await idle.clock.advance(3100);
        assert.equal(idle.display.problem.code, code);
        assert.equal((await busy.send({ payload: FULL.toReversed() }, 1100)).code, code);
        busy.heldLow = undefined;
        await busy.clock.advance(1500);
        assertRight(busy, FULL.toReversed());
      });
    }

    it('goes dark on request, and blank and dark on close', async () => {
      const bus = await showing(module);
      await bus.send({ backlight: false }, 5000);
      assert.deepEqual([bus.state.text, bus.state.backlight], [FULL, isAlwaysLit(module)]);
      await bus.send({ backlight: true });
      assertRight(bus);
      await Promise.all([bus.display.close(), bus.clock.advance(500)]);
      assert.deepEqual([bus.state.text.join('').trim(), bus.state.backlight], ['', isAlwaysLit(module)]);
    });

    it('is left as it was found until there is something to show, if told to keep it', async () => {
      const bus = new ModelledLcd(module);
      const before = structuredClone(bus.state);
      await bus.start({ ...module, onClose: 'keep' });
      await bus.clock.advance(20_000);
      assert.deepEqual([bus.state, bus.display.problem], [before, undefined]);
    });

    it('shows the last frame after any mishaps and one refresh', async function () {
      this.timeout(20_000);
      const text = fc.string({ unit: fc.constantFrom(...'ab 09°€ł█\n'), maxLength: 40 });
      const mishap = fc.oneof(
        text.map((payload) => (bus) => bus.send({ payload }, 0)),
        fc.nat(15).map((nibble) => (bus) => module.chip !== 'aip31068' && bus.strayPulse(nibble)),
        fc.nat(150).map((count) => (bus) => (bus.cutAfter = count)),
        fc.constant((bus) => bus.powerCycle()),
      );
      const steps = fc.array(fc.tuple(mishap, fc.oneof(fc.nat(60), fc.constant(0.3))), { maxLength: 20, size: 'max' });
      await holds(
        fc.asyncProperty(fc.constantFrom(100_000, 400_000), steps, async (clockHz, mishaps) => {
          const bus = await showing(module, { refreshSeconds: 3 }, { clockHz });
          for (const [happen, pauseMs] of mishaps) {
            await happen(bus);
            await bus.clock.advance(pauseMs);
          }
          bus.cutAfter = undefined;
          await bus.clock.advance(3300);
          assert.deepEqual([bus.state.codes, bus.state.colour], [bus.display.frame.codes, WHITE]);
        }),
        60,
      );
    });
  });
}

describe('a backlight', () => {
  const ORANGE = [255, 160, 0];
  for (const [name, color, expected] of [
    ['common backpack', [0, 0, 255], WHITE],
    ['Adafruit backpack', [0, 0, 255], WHITE],
    ['Waveshare, one colour', [0, 0, 255], WHITE],
    ['Adafruit RGB plate', [255, 0, 0], [255, 0, 0]],
    ['Adafruit RGB plate', ORANGE, [255, 255, 0]],
    ['Adafruit RGB plate', [0, 10, 40], [0, 0, 255]],
    ['Grove RGB V4', [1, 2, 3], [1, 2, 3]],
    ['Waveshare RGB', ORANGE, ORANGE],
    ['Grove RGB V5', [255, 159, 0], [255, 159, 0]],
    ['DFRobot RGB V2', [1, 2, 3], [1, 2, 3]],
  ]) {
    it(`of "${name}" shows ${color} as ${expected}, and is dark when off`, async () => {
      const [bus, settings] = [new ModelledLcd(MODULES[name]), parseDisplaySettings(MODULES[name])];
      const link = new Link(bus, bus.clock);
      const lit = { ...darkFrame(settings.geometry), backlight: true };
      const seen = [];
      for (const frame of [lit, { ...lit, color }, { ...lit, color, backlight: false }, lit]) {
        await Promise.all([link.sync(frame, settings, false), bus.clock.advance(300)]);
        seen.push(bus.state.colour);
      }
      assert.deepEqual([seen, violationsOf(bus.state)], [[WHITE, expected, DARK, WHITE], []]);
      assert.deepEqual(asSeen(lit, settings).color, expected === WHITE ? undefined : WHITE);
      if (settings.hasColor) assert.deepEqual(asSeen({ ...lit, color }, settings).color, expected);
    });
  }

  it("of another module's version is named, once, and the text still shows", async () => {
    for (const [has, chosen, address] of [
      ['Grove RGB V5', 'Grove RGB V4', /0x62/],
      ['Grove RGB V4', 'Grove RGB V5', /0x30/],
    ]) {
      const bus = await new ModelledLcd(MODULES[has]).start(MODULES[chosen]);
      const [first, second] = [await bus.send({ payload: 'a' }, 3000), await bus.send({ payload: FULL }, 500)];
      assert.match(first.message, address);
      assert.deepEqual([first.code, first === second, bus.state.text], ['DISPLAY_NO_BACKLIGHT', true, FULL]);
    }
  });
});

describe('an MCP expander', () => {
  it("leaves the plate's buttons as inputs, and takes over from a program that set BANK", async () => {
    const bus = new ModelledLcd({ chip: 'mcp23017' });
    [0x0a, 0xa0].forEach((byte, index) => bus.chip.receive(byte, index, 0));
    await bus.start({ chip: 'mcp23017' });
    await bus.send({ payload: FULL });
    assertRight(bus);
    assert.deepEqual([bus.state.inputs, bus.state.iocon], [0x3f, 0x20]);
  });

  const onPortB = { rs: 8, rw: 9, e: 10, data: [12, 13, 14, 15], backlight: 11, backlightActiveLow: false };
  for (const [chip, wiring, pins] of [
    ['mcp23008', 'wide-hk', { rs: 4, rw: 5, e: 7, data: [0, 1, 2, 3], backlight: 6 }],
    ['mcp23008', 'jeelabs', { rs: 4, e: 6, data: [0, 1, 2, 3], backlight: 7 }],
    ['mcp23008', 'elecfreaks', { rs: 7, e: 6, data: [5, 4, 3, 2], backlight: 1 }],
    ['mcp23017', 'custom', onPortB],
    ['mcp23017', 'custom', { ...onPortB, e: 0, data: [1, 12, 2, 15] }],
    ['mcp23017', 'custom', { ...onPortB, rs: 0, data: [1, 12, 2, 15] }],
  ]) {
    it(`drives and heals an ${chip} wired as ${wiring} ${JSON.stringify(pins)}`, async () => {
      const bus = await showing({ chip, pins }, { wiring, refreshSeconds: 0 }, { rwGrounded: !pins.rw });
      bus.powerCycle();
      await bus.clock.advance(2200);
      assertRight(bus);
    });
  }

  it('that is really a PCF8574 is named', async () => {
    for (const chip of ['mcp23008', 'mcp23017']) {
      const bus = await new ModelledLcd({ address: 0x20 }).start({ chip });
      assert.equal(bus.display.problem.code, 'DISPLAY_WRONG_CHIP');
    }
  });
});
