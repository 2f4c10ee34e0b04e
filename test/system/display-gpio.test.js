// A display with no backpack in a real Node-RED. The kernel's GPIO calls are faked; test/kernel has the real driver.
const assert = require('node:assert/strict');
const { flows, padded } = require('../support/display-flows');
const { FakeGpio, PINS, onGpio, whyNoFakeGpio } = require('../support/fake-gpio');
const { NO_VIOLATIONS } = require('../support/modelled-lcd');
const { needs } = require('../support/needs');
const { eventually, until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

describe('a display on GPIO pins', function () {
  this.timeout(90_000);
  needs(whyNoFakeGpio);
  const bench = leanWorkbench();
  let gpio;

  function start(nodes) {
    gpio = bench.own(new FakeGpio(bench.folder()));
    return bench.nodeRed({ flows: nodes, env: gpio.env });
  }

  it('shows the test pattern and text, keeps to one child through deploys, and goes dark at Ctrl+C', async () => {
    const red = await start(flows(onGpio()));
    assert.equal((await red.post('test-pattern', onGpio())).status, 200);
    assert.match(gpio.screen().text[0], /^A00 °C/);
    for (const payload of ['one', 'two', 'three']) {
      await red.deploy(flows(onGpio()));
      assert.equal(await red.send('lcd', { payload }), null);
      assert.deepEqual([gpio.screen().text, gpio.running().length], [padded(payload, ''), 1]);
    }
    await eventually(() => assert.equal(red.status('lcd').text, 'driving GPIO pins'));
    const [live] = await (await fetch(`${red.url}/thermopanel/live/displays`)).json();
    assert.deepEqual([live.chip, live.address, live.problem], ['gpio', 'GPIO', null]);

    // A terminal sends the signal to the child too.
    const started = gpio.started();
    process.kill(started.at(-1), 'SIGINT');
    await red.stop();
    await until(() => gpio.running().length === 0);
    const { text, backlight, violations } = gpio.screen();
    assert.deepEqual([text, backlight, violations], [padded('', ''), false, NO_VIOLATIONS]);
    assert.deepEqual([gpio.started(), red.logged('error')], [started, []]);
  });

  it('names a pin that is taken, and leaves no child behind when Node-RED is killed, not even a stuck one', async () => {
    const red = await start(flows(onGpio({ ...PINS, rs: 4 })));
    assert.equal((await red.send('lcd', { payload: 'text' })).code, 'GPIO_PIN_BUSY');
    await eventually(() => assert.equal(red.status('lcd').text, 'GPIO 4 is in use'));
    await red.deploy(flows(onGpio()));
    assert.equal(await red.send('lcd', { payload: 'text' }), null);
    process.kill(gpio.started().at(-1), 'SIGSTOP');
    await red.kill();
    await until(() => gpio.running().length === 0);
  });
});
