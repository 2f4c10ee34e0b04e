// npm start on modelled Pis: what it finds, what it simulates, and the flow that it begins with.
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { needs } = require('../support/needs');
const { ROOT } = require('../support/node-red');
const { freePort } = require('../support/ports');
const { whyNoRig } = require('../support/rig');
const { eventually } = require('../support/until');
const { workbench } = require('../support/workbench');

const SENSOR = { id: '28-02199245e07b', celsius: 16.6875 };

describe('npm start', function () {
  this.timeout(90_000);
  needs(whyNoRig);
  const bench = workbench();

  async function start(rig, userDir = bench.folder()) {
    const port = await freePort();
    const [program, ...args] = rig.wrap(['npm', 'start'], ROOT);
    const env = { ...process.env, PORT: port, THERMOPANEL_USER_DIR: userDir, THERMOPANEL_SIMULATE: '' };
    const child = spawn(program, args, { env, detached: true, stdio: ['ignore', 'pipe', 'inherit'] });
    const closed = once(child, 'close');
    let output = '';
    child.stdout.setEncoding('utf8').on('data', (text) => (output += text));
    return bench.own({
      port,
      prints: (pattern) => eventually(() => assert.match(output, pattern), 60_000),
      /** As Ctrl+C does: to the whole process group. */
      async stop() {
        if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGINT');
        await closed;
      },
    });
  }

  it('uses the hardware that is there, and switches the display off at Ctrl+C', async () => {
    const rig = await bench.rig({ sensors: [SENSOR], displays: [{}] });
    const { port, prints, stop } = await start(rig);
    await prints(/Sensors: real hardware.*\nDisplay: real hardware/);
    await prints(new RegExp(`editor is at http://127.0.0.1:${port}/[^]*ssh -L ${port}:127.0.0.1:${port} \\S+@`));
    await prints(/28-02199245e07b: 16.6875 °C\n[^]*│28-02199 16.69°C│/);
    assert.equal((await rig.text())[0], '28-02199 16.69°C');
    await stop();
    assert.equal((await rig.display()).backlight, false);
  });

  it('simulates only what is missing', async () => {
    const { prints } = await start(await bench.rig({ sensors: [SENSOR] }));
    await prints(/Sensors: real hardware.*\nDisplay: SIMULATED.*raspi-config/);
    await prints(/┐ simulated\n│28-02199 16.69°C│/);
  });

  it('reports a dead probe, and simulates none where one has been read before', async () => {
    const [rig, userDir] = [await bench.rig({ sensors: [SENSOR], displays: [{}] }), bench.folder()];
    const first = await start(rig, userDir);
    await first.prints(/16.69°C│/);
    await first.stop();
    await rig.sensor(SENSOR.id, { listed: false });
    for (const pi of [rig, await bench.rig({ displays: [{}] })]) {
      const again = await start(pi, userDir);
      await again.prints(/Sensors: real hardware \(.*(no sensor was found|read here before)/);
      await eventually(async () => assert.equal((await pi.text())[0], '28-02199245 --°C'));
      await again.stop();
    }
  });

  it('marks simulated values on real glass, at the one factory address that answers', async () => {
    const rig = await bench.rig({ displays: [{ address: 0x3f }] });
    await (await start(rig)).prints(/Sensors: SIMULATED.*\nDisplay: real hardware.*0x3F/);
    await eventually(async () => assert.match((await rig.text()).join(), /^SIM .*°C,SIM .*°C$/));
  });

  it('starts though a power cut has left a context file short, and keeps that file', async () => {
    const userDir = bench.folder();
    const folder = path.join(userDir, 'context', 'tab');
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(path.join(folder, 'node.json'), '{"count": 1');
    await (await start(await bench.rig({}), userDir)).prints(/context file is damaged[^]*editor is at/);
    assert.deepEqual(
      fs.readdirSync(folder).map((name) => fs.readFileSync(path.join(folder, name), 'utf8')),
      ['{"count": 1'],
    );
  });

  it('names the simulated probes, and takes them out again once there are real ones', async () => {
    const userDir = bench.folder();
    const first = await start(await bench.rig({}), userDir);
    await first.prints(/│Kitchen .*°C│\n│Fridge .*°C│/);
    await first.stop();
    const second = await start(await bench.rig({ sensors: [SENSOR] }), userDir);
    await second.prints(/Kitchen and Fridge have been taken out[^]*│28-02199 16.69°C│\n│ {16}│/);
  });

  it("simulates all on a laptop, and keeps the user's edits", async () => {
    const [rig, userDir] = [await bench.rig({}), bench.folder()];
    const first = await start(rig, userDir);
    await first.prints(/Sensors: SIMULATED.*\nDisplay: SIMULATED[^]*°C \(simulated\)/);
    await first.stop();

    const file = path.join(userDir, 'flows.json');
    fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace('"unit": "C"', '"unit": "F"'));
    await (await start(rig, userDir)).prints(/°F│/);
  });
});
