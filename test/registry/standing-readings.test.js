const assert = require('node:assert/strict');
const { hubWith } = require('../mqtt/hub');
const lib = require('../support/lib');

const { Registry } = lib('registry/registry');
const { StandingReadings } = lib('registry/standing-readings');
const { Upstream } = lib('registry/upstream');

/** What a node straight behind the hub is given after each of two deploys. */
function givenAfterDeploys({ remotes, clock }) {
  const registry = new Registry(clock, assert.ifError);
  const given = [];
  registry.addSource('hub', remotes);
  registry.subscribe(new StandingReadings(new Upstream(registry, 'lcd'), new Map(), clock, (each) => given.push(each)));
  const lookUp = (id) => ({ role: 'ours', wires: id === 'hub' ? [['lcd']] : [] });
  for (let count = 0; count < 2; count++) registry.deployed(lookUp);
  return given;
}

describe('the readings that stand after a deploy', () => {
  it('are given once, with the date at which they were measured', async () => {
    const before = await hubWith();
    before.live('zigbee2mqtt/cellar', { temperature: 12.3 });
    const { timestamp } = before.messages.at(-1);
    before.wait(1800);
    const given = givenAfterDeploys(await before.deploy());
    assert.deepEqual(
      given.map((each) => [each.topic, each.payload, each.timestamp]),
      [['cellar', 12.3, timestamp]],
    );
  });

  it('leave out a probe that has failed since', async () => {
    const before = await hubWith();
    for (const temperature of [12.3, null]) before.live('zigbee2mqtt/cellar', { temperature });
    assert.deepEqual(givenAfterDeploys(await before.deploy()), []);
  });
});
