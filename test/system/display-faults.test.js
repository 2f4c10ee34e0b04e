// A display that is unplugged, scrambled or cut from its power while a real Node-RED drives it.
const assert = require('node:assert/strict');
const { FULL, flows, padded, shows } = require('../support/display-flows');
const { NO_VIOLATIONS } = require('../support/modelled-lcd');
const { needs } = require('../support/needs');
const { whyNoRig } = require('../support/rig');
const { eventually, sleep, until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

describe('a display in trouble, on the rig', function () {
  this.timeout(120_000);
  needs(whyNoRig);
  const bench = leanWorkbench();
  const pi = (model = {}, display = {}, scenario = {}) => bench.pi({ displays: [model], ...scenario }, flows(display));

  it('starts with a clean screen after Node-RED died in mid-write', async () => {
    const rig = await bench.rig({ displays: [{}] });
    for (const cutAfterBytes of [7, 8, 9]) {
      const red = await bench.nodeRed({ rig, flows: flows() });
      await until(() => red.status('lcd')?.fill === 'green');
      assert.deepEqual(await rig.text(), padded('', ''));
      await red.send('lcd', { payload: 'old\nold' });
      await rig.changeDisplay({ cutAfterBytes });
      await red.send('lcd', { payload: FULL });
      await red.kill();
    }
    const red = await bench.nodeRed({ rig, flows: flows() });
    await red.send('lcd', { payload: 'new' });
    const { text, violations } = await rig.display();
    assert.deepEqual([text, violations], [padded('new', ''), NO_VIOLATIONS]);
  });

  it('is right again after each of 16 stray nibbles, glyphs too, with no Clear of its own', async () => {
    const { rig, red } = await pi({}, { refreshSeconds: 0.3 });
    const heart = [0, 10, 31, 31, 14, 4, 0, 0];
    await red.send('lcd', { payload: '♥', glyphs: { '♥': heart } });
    await sleep(700);
    assert.equal((await rig.display()).clears, 0);
    for (let strayPulse = 0; strayPulse < 16; strayPulse++) {
      await rig.changeDisplay({ strayPulse });
      await red.send('lcd', { payload: [`♥ nibble ${strayPulse}`, FULL[strayPulse % 2]] });
      await eventually(async () => {
        const { text, glyphs } = await rig.display();
        assert.deepEqual([text, glyphs[0]], [padded(`▒ nibble ${strayPulse}`, FULL[strayPulse % 2]), heart]);
      });
    }
  });

  it('comes back from a pulled cable, a power cut and a cut write with no new message, and logs each fault once', async () => {
    const { rig, red } = await pi({}, { refreshSeconds: 0 });
    await red.send('lcd', { payload: 'first' });
    await rig.changeDisplay({ connected: false });
    for (const payload of ['lost', 'lost too', 'newest'])
      assert.equal((await red.send('lcd', { payload })).code, 'DISPLAY_NO_ANSWER');
    assert.equal(red.status('lcd').fill, 'red');
    await rig.changeDisplay({ connected: true, powerCycle: true });
    await shows(rig, padded('newest', ''));

    await rig.changeDisplay({ powerCycle: true });
    await shows(rig, padded('newest', ''));

    await until(() => red.status('lcd').fill === 'green');
    await rig.changeDisplay({ cutAfterBytes: 31 });
    assert.equal((await red.send('lcd', { payload: FULL })).code, 'DISPLAY_WRITE_FAILED');
    await shows(rig, FULL);
    await eventually(() => assert.deepEqual([red.logged('error').length, red.logged('info').length], [2, 2]));
  });
});
