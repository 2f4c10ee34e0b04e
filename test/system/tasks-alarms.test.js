// The flows of the tasks all-is-well, second-person, schedule and backup in docs/tasks, on top of example 08.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { example, nodeIn } = require('../support/examples');
const { needs } = require('../support/needs');
const { ROOT } = require('../support/node-red');
const { Ntfy } = require('../support/ntfy');
const { installPacked } = require('../support/packed');
const { sensorId, whyNoRig } = require('../support/rig');
const { eventually, sleep, until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const [FREEZER, FRIDGE] = [sensorId(1), sensorId(2)];
const PI = {
  sensors: [
    { id: FREEZER, celsius: -18.1875 },
    { id: FRIDGE, celsius: 4.125 },
  ],
  displays: [{}],
};
const WELL = 'All is well: Freezer -18.2 °C, Fridge 4.1 °C';

const pageOf = (name) => fs.readFileSync(path.join(ROOT, 'docs', 'tasks', `${name}.md`), 'utf8');

/** The guide's first task, with no delay and quick readings, and then these nodes. */
function kitchen(ntfy, added) {
  const limits = [
    { sensor: 'Freezer', high: '-15 °C' },
    { sensor: 'Fridge', high: '7 °C' },
  ];
  const flows = example(8, {
    sensors: [
      { id: FREEZER, name: 'Freezer' },
      { id: FRIDGE, name: 'Fridge' },
    ],
    set: {
      'ds18b20-in': { interval: 1 },
      'ds18b20-alert': { limits, delay: 0 },
      'ds18b20-notify': { server: ntfy.url, credentials: { topic: 'owner' } },
    },
  });
  const [probes, alert, phone] = ['in', 'alert', 'notify'].map((type) => nodeIn(flows, `ds18b20-${type}`));
  return [...flows, ...added({ probes, alert, phone }).map((node) => ({ z: flows[0].id, x: 99, y: 400, ...node }))];
}

const overview = (to) => ({ id: 'history', type: 'ds18b20-history', format: 'overview', wires: [[to]] });

describe("the guide's tasks about alarms", function () {
  this.timeout(240_000);
  needs(whyNoRig);
  const bench = leanWorkbench();
  let ntfy;
  beforeEach(async () => (ntfy = bench.own(await Ntfy.start())));

  const sentTo = (topic) => ntfy.delivered.filter((each) => each.topic === topic);
  const lastWordIs = (pattern) => eventually(() => assert.match(sentTo('owner').at(-1).message, pattern));
  const verdictOf = async (red) => (await fetch(`${red.url}/thermopanel/live/verdict`)).json();
  const isWell = (red) => eventually(async () => assert.equal((await verdictOf(red)).text, WELL));

  /** Credentials come with a deploy, and not with a flow file. */
  async function piWith(added, options) {
    const pi = await bench.pi(PI, [], options);
    await pi.red.deploy(kitchen(ntfy, added));
    await isWell(pi.red);
    return pi;
  }

  it('sends a daily "all is well", or what is wrong', async () => {
    const props = [{ p: 'payload' }, { p: 'topic', vt: 'str' }];
    const inject = {
      id: 'inject',
      type: 'inject',
      props,
      payloadType: 'date',
      topic: 'Kitchen',
      crontab: '00 08 * * *',
    };
    const { red, rig } = await piWith(({ phone }) => [{ ...inject, wires: [['history']] }, overview(phone.id)]);
    const daily = async (count) => {
      await red.send('inject');
      return until(() => sentTo('owner').filter(({ title }) => title === 'Kitchen')[count]);
    };
    const { message, priority } = await daily(0);
    assert.deepEqual([message, priority], [WELL, 3]);
    assert.ok(pageOf('all-is-well').includes(WELL));
    await rig.sensor(FRIDGE, { celsius: 12 });
    await lastWordIs(/Fridge is 12 °C/);
    assert.equal((await daily(1)).message, 'Fridge is 12 °C, above the limit of 7 °C');
  });

  it('calls a second person for an alarm that stands, and not for one that is snoozed', async () => {
    const WAIT_S = 8;
    let alertId;
    const { red, rig } = await piWith(({ alert }) => {
      alertId = Object.assign(alert, { outputs: 2, wires: [alert.wires[0], ['trigger']] }).id;
      const wait = { op1type: 'nul', op2: '0', op2type: 'str', duration: `${WAIT_S}`, units: 's', reset: 'false' };
      const rules = [
        { t: 'set', p: 'priority', pt: 'msg', to: '5', tot: 'num' },
        { t: 'set', p: 'topic', pt: 'msg', to: 'Nobody has reacted', tot: 'str' },
      ];
      return [
        { id: 'trigger', type: 'trigger', ...wait, bytopic: 'all', wires: [['change']] },
        { id: 'change', type: 'change', rules, wires: [['history']] },
        overview('second'),
        { id: 'second', type: 'ds18b20-notify', server: ntfy.url, credentials: { topic: 'neighbour' } },
      ];
    });
    await rig.sensor(FREEZER, { celsius: -5 });
    await until(() => red.received('trigger').at(-1).payload === true);
    await red.send(alertId, { snooze: '1 h' });
    await sleep((WAIT_S + 1) * 1000);
    assert.deepEqual(red.received('change'), []);
    await red.send(alertId, { snooze: 0 });
    const { title, message, priority } = await until(() => sentTo('neighbour')[0]);
    assert.deepEqual(
      [title, message, priority],
      ['Nobody has reacted', 'Freezer is -5 °C, above the limit of -15 °C', 5],
    );
  });

  it('lifts a limit by day and raises one for a defrost, and faults still ring', async () => {
    const rows = [...pageOf('schedule').matchAll(/(\d\d):00 +\| (\d\d):00 \| `(.*)`/g)];
    // The inject node's dialog offers only hours that end later on the same day.
    for (const [row, from, to] of rows) assert.ok(to === '00' || to > from, row);
    const [night, day, , , defrost, after] = rows.map(([, , , limits]) => limits);
    // The hours are left out, so that the test decides when each node fires.
    const { red, rig } = await piWith(({ alert }) =>
      Object.entries({ day, night, defrost, after }).map(([id, v], index) => ({
        id,
        type: 'inject',
        topic: index < 2 ? 'Fridge' : 'Freezer',
        props: [
          { p: 'limits', v, vt: 'json' },
          { p: 'topic', vt: 'str' },
        ],
        wires: [[alert.id]],
      })),
    );
    for (const id of ['day', 'defrost']) await red.send(id);
    await rig.sensor(FRIDGE, { celsius: 12 });
    await rig.sensor(FREEZER, { celsius: -5 });
    await eventually(async () =>
      assert.equal((await verdictOf(red)).text, 'All is well: Freezer -5 °C, Fridge 12 °C (limit lifted)'),
    );
    assert.deepEqual(sentTo('owner'), []);
    await rig.sensor(FRIDGE, { fault: 'unplugged' });
    await lastWordIs(/Fridge has a sensor fault/);
    await rig.sensor(FRIDGE, { fault: null });
    await lastWordIs(/Fridge is 12 °C.*reporting again/);
    await red.send('night');
    await lastWordIs(/Fridge is 12 °C, above the limit of 7 °C/);
    await red.send('day');
    await lastWordIs(/no longer has a high limit/);
    await red.send('after');
    await lastWordIs(/Freezer is -5 °C, above the limit of -15 °C/);
  });

  it("restores the topic and a message's target from a backup, with the page's commands", async () => {
    const [backUp, restore] = [...pageOf('backup').matchAll(/```sh\n([^`]*)```/g)].map(([, commands]) => commands);
    const [oldHome, newHome] = [bench.folder(), bench.folder()];
    // The commands' "~" is replaced, as npm finds its cache and settings in the real home.
    const run = (commands, home) =>
      execFileSync('sh', ['-ec', commands.replaceAll('~', home)], {
        env: { ...process.env, npm_config_prefer_offline: 'true', npm_config_audit: 'false' },
      });
    // Without a secret in the settings, Node-RED makes one up and keeps it in a hidden file.
    const installedIn = (home) => ({
      userDir: path.join(home, '.node-red'),
      settings: { nodesDir: [], credentialSecret: undefined },
    });
    fs.mkdirSync(installedIn(oldHome).userDir);
    installPacked(installedIn(oldHome).userDir);
    const { red: old, rig } = await piWith(({ probes }) => {
      probes.wires[0].push('thermostat');
      return [{ id: 'thermostat', type: 'ds18b20-thermostat', sensor: 'Fridge', target: 3 }];
    }, installedIn(oldHome));
    await old.send('thermostat', { target: 4 });
    // tar fails if a file changes under it, and the page says to run it again.
    await eventually(() => run(backUp, oldHome));
    await old.kill();
    fs.renameSync(path.join(oldHome, 'node-red-backup.tgz'), path.join(newHome, 'node-red-backup.tgz'));
    fs.rmSync(installedIn(oldHome).userDir, { recursive: true });

    run(restore, newHome);
    const red = await bench.nodeRed({ rig, ...installedIn(newHome) });
    await isWell(red);
    const [{ target }] = await (await fetch(`${red.url}/thermopanel/live/thermostats`)).json();
    assert.equal(target, 4);
    await rig.sensor(FREEZER, { celsius: -5 });
    await lastWordIs(/Freezer is -5 °C/);
  });
});
