const assert = require('node:assert/strict');

const { isMountedReadOnly } = require('../support/lib')('onewire/sysfs');

const MASTER = '/sys/devices/w1_bus_master1';
const mount = (place, options) => `sysfs ${place} sysfs ${options},nosuid,relatime 0 0\n`;

describe("a bus's folder", () => {
  for (const [where, mounts, expected] of [
    ['on a Pi', mount('/sys', 'rw') + mount('/', 'rw,errors=remount-ro'), false],
    ['on a Pi with a read-only card', mount('/sys', 'rw') + mount('/', 'ro'), false],
    ['in a container', mount('/', 'rw') + mount('/sys', 'ro') + mount('/sys/fs/cgroup', 'rw'), true],
    ['in a container that is given the folder', mount('/sys', 'ro') + mount(MASTER, 'rw'), false],
    ['in a container that is given another', mount('/sys', 'ro') + mount('/sys/devices/w1_bus_master', 'rw'), true],
  ]) {
    it(`is ${expected ? '' : 'not '}read-only ${where}`, () =>
      assert.equal(isMountedReadOnly(MASTER, mounts), expected));
  }
});
