// What a display's node says when the I2C bus is off, forbidden or broken, or the display is elsewhere on it.
const assert = require('node:assert/strict');
const { flows } = require('../support/display-flows');
const { needs } = require('../support/needs');
const { whyNoRig } = require('../support/rig');
const { eventually } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

describe("a display that can't be reached, on the rig", function () {
  this.timeout(60_000);
  needs(whyNoRig);
  const bench = leanWorkbench();
  const pi = (model = {}, display = {}, scenario = {}) => bench.pi({ displays: [model], ...scenario }, flows(display));

  it('names a display at another address, and writes nothing to it', async () => {
    const { rig, red } = await bench.pi({ displays: [{ address: 0x3f }, { address: 0x3e }] }, flows());
    assert.match((await red.send('lcd', { payload: 'a' })).message, /nothing at 0x27, but a device answers at 0x3F on/);
    assert.deepEqual([(await rig.display()).instructions, (await rig.state()).i2c.bytes], [0, 1]);
  });

  it('offers the editor the addresses that answer, but not that of another display in the flows', async () => {
    const other = [
      { id: 'second', type: 'lcd1602-display', address: '0x26' },
      { id: 'secondLcd', type: 'lcd1602-out', display: 'second' },
    ];
    const { red } = await bench.pi({ displays: [{ address: 0x3f }, { address: 0x26 }] }, [...flows(), ...other]);
    await red.send('lcd', { payload: 'a' });
    const problems = await (await fetch(`${red.url}/thermopanel/live/problems`)).json();
    assert.deepEqual(
      problems.map(({ nodeId, foundAddresses }) => [nodeId, foundAddresses]),
      [['lcd', ['0x3F']]],
    );
  });

  for (const [scenario, code, cure] of [
    [{}, 'I2C_OFF', /raspi-config/],
    [{ displays: [{}], denied: true }, 'I2C_DENIED', /usermod -aG i2c.*--group-add/],
    [
      { displays: [{ connected: false }] },
      'DISPLAY_NO_ANSWER',
      /Nothing answers.*Pi 5.*SDA is held low.*"No backpack"/,
    ],
  ]) {
    it(`names ${code} and its cure`, async () => {
      const { red } = await bench.pi(scenario, flows());
      const error = await red.send('lcd', { payload: 'a' });
      assert.equal(error.code, code);
      assert.match(error.message, cure);
    });
  }

  for (const [heldLow, text] of [
    ['sda', 'SDA is held low'],
    ['scl', 'SCL is held low'],
  ]) {
    it(`says "${text}" in its status, to messages and to a search, and lets a deploy through`, async () => {
      const { red } = await pi({}, {}, { heldLow });
      const code = `I2C_${heldLow.toUpperCase()}_LOW`;
      await eventually(() => assert.deepEqual(red.status('lcd'), { fill: 'red', shape: 'ring', text }));
      assert.equal((await red.send('lcd', { payload: 'a' })).code, code);
      assert.equal((await (await fetch(`${red.url}/thermopanel/displays?bus=1`)).json()).code, code);
      assert.equal(red.logged('error').length, 1);
      await red.deploy(flows());
      assert.doesNotMatch(red.log, /timed out/i);
    });
  }
});
