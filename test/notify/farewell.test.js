// What a phone hears from a notify node that no longer sends to it.
const assert = require('node:assert/strict');
const lib = require('../support/lib');
const { FREEZER, sensor } = require('../support/site');
const { BOTH, WARM, freezerPhone, phone } = require('./phone-site');
const { TOPIC, alertOf, notifierBenches } = require('./support');

const { farewellAfterDeploy, farewellAtOnce } = lib('notify/farewell');

describe("a phone node's farewell", () => {
  const start = notifierBenches();
  const said = (cause) => `A is no longer watched: the phone node ${cause}. This is no all-clear`;

  /** Closes a node whose alarm stands, and starts it again where there are settings. */
  async function after(settings, { isInFlows = true, fault = null } = {}) {
    const bench = await start();
    await bench.send(alertOf('A', 'high'));
    bench.ntfy.fault = fault;
    const closed = await bench.close();
    if (settings) await bench.deploy(settings);
    const aftermath = { isInFlows: () => isInFlows, successor: async () => bench.notifier, all: async () => [] };
    void farewellAfterDeploy(closed, aftermath, bench.clock);
    await bench.wait(10);
    const heard = () =>
      bench.ntfy.delivered.filter(({ topic }) => topic === TOPIC).map(({ message }) => message.replace(/ \(.*/, ''));
    return { bench, heard: () => heard().slice(1) };
  }

  it('is not urgent, leaves no timer, and the alarm is told again when the node is back', async () => {
    const { bench, heard } = await after();
    assert.deepEqual([bench.ntfy.delivered.at(-1).priority, bench.clock.timers.size], [3, 0]);
    await bench.deploy();
    await bench.wait(10);
    assert.deepEqual(heard(), [said('was disabled'), 'A high']);
  });

  it('says that the node was deleted, once the network is back', async () => {
    const { bench, heard } = await after(undefined, { isInFlows: false, fault: 'down' });
    bench.ntfy.fault = null;
    await bench.wait(600);
    assert.deepEqual(heard(), [said('was deleted')]);
  });

  for (const [topic, cause] of [
    ['', 'has no topic'],
    ['two words', 'has a wrong setting'],
    ['other', 'now sends somewhere else'],
  ])
    it(`goes to the old topic where the node ${cause}`, async () => {
      const { bench, heard } = await after({ topic });
      await bench.deploy({ topic: TOPIC });
      await bench.wait(10);
      assert.deepEqual(heard(), [said(cause), 'A high']);
    });

  it('is left out where the node has only restarted', async () => {
    assert.deepEqual((await after({ downAfter: '1 h' })).heard(), []);
  });

  it('is given up where the node is back before the network is, and after an hour', async () => {
    const { bench, heard } = await after(undefined, { fault: 'down' });
    await bench.deploy();
    bench.ntfy.fault = null;
    await bench.wait(600);
    assert.deepEqual(heard(), ['A high']);

    const closed = await bench.close();
    bench.ntfy.fault = 'down';
    void farewellAfterDeploy(closed, { isInFlows: () => true, successor() {}, all: () => [] }, bench.clock);
    await bench.wait(3700);
    assert.equal(bench.clock.timers.size, 0);
  });

  it('leaves out what another node sends to the same topic', async () => {
    const bench = await start();
    await bench.send(alertOf('A', 'high'), alertOf('B', 'high'));
    const closed = await bench.close();
    await bench.deploy();
    await bench.send(alertOf('A', 'ok'));
    const others = [bench.notifier];
    void farewellAfterDeploy(closed, { isInFlows: () => false, successor() {}, all: () => others }, bench.clock);
    await bench.wait(10);
    assert.equal(bench.heard.at(-1), said('was deleted'));
  });

  it('names every watched probe, and the alarm that stands', async () => {
    const site = await freezerPhone({ sensor: sensor(BOTH, ['alert']) });
    await site.reads(FREEZER, -5);
    assert.deepEqual(
      farewellAtOnce(site.notifier, 'it goes', site.clock).map(({ message }) => message),
      ['Freezer is no longer watched: it goes. This is no all-clear\nFridge is no longer watched: it goes'],
    );
    await site.disable('phone');
    await site.deploy({ phone: phone() });
    await site.settle();
    assert.deepEqual(site.news(), [WARM, WARM]);
  });
});
