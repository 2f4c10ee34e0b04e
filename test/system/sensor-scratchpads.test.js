const assert = require('node:assert/strict');
const { needs } = require('../support/needs');
const { sensorId, whyNoRig } = require('../support/rig');
const { KNOWN_SCRATCHPADS } = require('../support/scratchpads');
const { flows, quick } = require('../support/sensor-flows');
const { leanWorkbench } = require('../support/workbench');

/** A driver that waits for fewer bits than the bytes show is a fault of its own. */
const bitsIn = (scratchpad) => Math.min(12, 9 + (parseInt(scratchpad.split(' ')[4], 16) >> 5));

describe('ds18b20-in on the rig, decoding', function () {
  this.timeout(90_000);
  needs(whyNoRig);
  const bench = leanWorkbench();

  for (const kernel of ['6.12', '5.10', '4.19']) {
    it(`gives every scratchpad and every fault its true meaning on kernel ${kernel}`, async () => {
      const faults = {
        crc: 'no-response',
        unplugged: 'no-response',
        zeros: 'shorted',
        'power-on': 'power-on',
        undervoltage: 'undervoltage',
      };
      const cases = [
        ...KNOWN_SCRATCHPADS.map(([family, scratchpad, expected]) => ({
          family,
          expected,
          sensor: { scratchpad, resolution: bitsIn(scratchpad) },
        })),
        ...Object.entries(faults).map(([fault, expected]) => ({ family: '28', expected, sensor: { fault } })),
      ];
      const sensors = cases.map(({ family, sensor }, index) =>
        quick(sensorId(index + 1, family), { bus: 1 + (index % 12), ...sensor }),
      );
      const { red } = await bench.pi({ kernel, writable: true, sensors }, flows(), {
        env: { UV_THREADPOOL_SIZE: '13' },
      });
      assert.equal(await red.send('in'), null);

      const said = [...red.received('health').filter(({ payload }) => payload !== 'ok'), ...red.received('readings')];
      assert.deepEqual(
        sensors.map(({ id }) => said.filter(({ topic }) => topic === id).map(({ payload }) => payload)),
        cases.map(({ expected }) => [expected]),
      );
    });
  }
});
