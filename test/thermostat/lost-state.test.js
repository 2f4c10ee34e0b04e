// A restart never turns on a heater that was switched off while nothing could be stored.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { Brewery, FILE } = require('./brewery');

describe('a thermostat whose state could not be stored', () => {
  let brewery;
  beforeEach(async () => {
    brewery = await Brewery.start();
    assert.equal(brewery.reads(15), 'heating');
    await brewery.thermostat.command({ enabled: true });
  });

  /** Node-RED's default context does not outlast a restart. */
  async function restart(settings) {
    await brewery.thermostat.close();
    brewery.card.context.clear();
    await brewery.startThermostat(settings, { isPowerCut: false });
  }

  async function switchOffOnFullDisk() {
    brewery.card.disk.isFull = true;
    await brewery.thermostat.command({ enabled: false });
  }

  function assertHeldOff() {
    assert.equal(brewery.reads(15), 'fault');
    const { view, problem, thermostat } = brewery;
    assert.deepEqual([view.heater, view.canReset, problem.code], [false, true, 'STATE_LOST']);
    assert.match(thermostat.fault.text, /^The heater is held off.*press Reset/);
  }

  for (const command of [{ enabled: true }, { reset: true }]) {
    it(`holds the heater off through restarts, also once the disk has room, until ${JSON.stringify(command)}`, async () => {
      await switchOffOnFullDisk();
      for (const [isFull, settings] of [[true], [false], [false, { target: 20 }]]) {
        brewery.card.disk.isFull = isFull;
        await restart(settings);
        assertHeldOff();
      }
      await brewery.thermostat.command({ target: 21 });
      assertHeldOff();
      await brewery.thermostat.command(command);
      assert.equal(brewery.reads(15), 'heating');
      await restart({ target: 20 });
      assert.equal(brewery.reads(15), 'heating');
    });
  }

  it('still cools, and has no fault where no heater is wired', async () => {
    await switchOffOnFullDisk();
    await restart();
    assert.equal(brewery.reads(25), 'cooling');
    brewery.wired = ['cooler'];
    assert.deepEqual([brewery.reads(19), brewery.thermostat.fault], ['idle', undefined]);
  });

  it('goes on heating on a full disk that has refused it nothing', async () => {
    brewery.card.disk.isFull = true;
    await restart();
    assert.equal(brewery.reads(15), 'heating');
  });

  it('holds the heater off on a read-only card, which keeps no sign of a lost save', async () => {
    brewery.card.isReadOnly = true;
    await brewery.thermostat.command({ enabled: false });
    await restart();
    assertHeldOff();
  });

  it('goes on heating on a read-only card where nothing can have switched it off', async () => {
    Object.assign(brewery, { mayGetCommands: false }).card.isReadOnly = true;
    await restart();
    assert.equal(brewery.reads(15), 'heating');
    await restart({ noProgress: 'off', noProgressAfter: '2 h' });
    assertHeldOff();
  });

  it('opens the stored form of that hold', async () => {
    await brewery.thermostat.close();
    brewery.card.put(FILE, fs.readFileSync(require.resolve('../fixtures/thermostat-1-unsure.json')));
    await restart();
    assertHeldOff();
  });
});
