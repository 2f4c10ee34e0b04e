// The udev rule that opens bulk reading to a group, and the script that installs it.
const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { needs } = require('../support/needs');
const { ROOT } = require('../support/node-red');

// In mounts of its own: a made-up sysfs tree, the installer, and then whatever udev says that it would run.
const SCRIPT = `
  set -e
  for folder in /sys /etc/udev/rules.d /run; do mount -t tmpfs none $folder; done
  master=/sys/devices/w1_bus_master1
  mkdir -p /sys/bus/w1 $master/$DEVICE
  ln -s ../../../bus/w1 $master/$DEVICE/subsystem
  cd $master/$DEVICE
  umask 022
  touch uevent resolution w1_slave eeprom_cmd ../therm_bulk_read
  sh "$ROOT/udev/install.sh" "$GROUP" >&2
  eval "$(udevadm test --action=add "$PWD" 2>&1 | sed -n "s/^run: '\\(.*\\)'$/\\1/p")"
  find $master -type f -perm -g+w -printf '%f\\n' | sort
`;

const inOwnMounts = (script, env) =>
  spawnSync('unshare', ['--map-root-user', '--mount', 'sh', '-c', script], {
    encoding: 'utf8',
    env: { ...process.env, ROOT, SYSTEMD_DEVICE_VERIFY_SYSFS: '0', GROUP: 'root', ...env },
  });

describe('the udev rule', () => {
  needs(() => (inOwnMounts('udevadm --version').status === 0 ? null : 'this needs udevadm and user namespaces'));

  it('opens the two files, and not those that reach the EEPROM, when a thermometer appears', () => {
    assert.equal(inOwnMounts(SCRIPT, { DEVICE: '28-000005faee71' }).stdout, 'resolution\ntherm_bulk_read\n');
  });

  it('leaves other devices alone', () => {
    const { status, stdout } = inOwnMounts(SCRIPT, { DEVICE: '2d-000005faee71' });
    assert.deepEqual([status, stdout], [0, '']);
  });

  it('is not installed for a group that does not exist', () => {
    const { status, stderr } = inOwnMounts(SCRIPT, { DEVICE: '28-000005faee71', GROUP: 'no-such-group' });
    assert.equal(status, 1);
    assert.match(stderr, /no group "no-such-group"/);
  });
});
