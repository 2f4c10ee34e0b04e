// How one Node-RED is told from a copy of it, and which reports of earlier flows it finds.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const lib = require('../support/lib');
const { workbench } = require('../support/workbench');

const { installationOf } = lib('nodes/ds18b20-notify/ntfy-installation');
const { digestOf } = lib('notify/down-report-state');

const RELEASED = require('../fixtures/notify-1.json');

describe('an installation', () => {
  const bench = workbench();
  const redIn = (userDir, nodes = []) => ({
    settings: { userDir },
    nodes: { eachNode: (visit) => nodes.forEach(visit) },
  });

  function idOn(files, userDir = '/nowhere/.node-red') {
    const { readFileSync } = fs;
    fs.readFileSync = (name) => files[name] ?? assert.fail('no such file');
    try {
      return installationOf(redIn(userDir)).id;
    } finally {
      fs.readFileSync = readFileSync;
    }
  }

  it('differs on another Pi with the same card, and in another folder, but not in Docker or on a new system', () => {
    const [SERIAL, CPU, SYSTEM] = ['/proc/device-tree/serial-number', '/proc/cpuinfo', '/etc/machine-id'];
    const pi = { [SERIAL]: '00000000c0ffee01\0', [SYSTEM]: 'abc\n' };
    const others = [
      idOn(pi),
      idOn({ ...pi, [SERIAL]: '00000000c0ffee02\0' }),
      idOn(pi, '/nowhere/second'),
      ...['abc\n', 'def\n'].map((id) => idOn({ [CPU]: 'Serial\t\t: 0000000000000000\n', [SYSTEM]: id })),
    ];
    assert.equal(new Set(others).size, others.length);
    assert.equal(idOn({ ...pi, [SYSTEM]: 'def\n' }), idOn(pi));
    assert.equal(idOn({ [CPU]: 'Revision\t: c03111\nSerial\t\t: 00000000c0ffee01\n' }), idOn(pi));
  });

  it('hands over once the reports of nodes that are gone, and none of another topic, node or machine', async () => {
    const userDir = bench.folder();
    const destination = { server: 'http://127.0.0.1', topic: 'mine' };
    const fileOf = (id) => path.join(userDir, 'thermopanel', 'notify', `${id}.json`);
    const stateOf = (sequenceId, more, topic = 'mine') => ({
      ...RELEASED,
      destination: digestOf({ ...destination, topic }),
      downReport: { ...RELEASED.downReport, sequenceId, ...more },
    });
    const states = [stateOf('gone'), stateOf('disabled'), stateOf('copied', { owner: 'x' }), stateOf('other', {}, 'y')];
    fs.mkdirSync(path.dirname(fileOf('')), { recursive: true });
    fs.writeFileSync(fileOf('damaged'), '{');
    for (const state of states) fs.writeFileSync(fileOf(state.downReport.sequenceId), JSON.stringify(state));

    const installation = installationOf(redIn(userDir, [{ id: 'disabled', type: 'ds18b20-notify', d: true }]));
    const taken = [];
    const handOver = () => installation.handOverReports(destination, async ({ sequenceId }) => taken.push(sequenceId));
    await handOver();
    await handOver();
    assert.deepEqual(taken, ['gone']);
    assert.deepEqual(JSON.parse(fs.readFileSync(fileOf('gone'))), stateOf('gone', { dueAt: null }));
  });
});
