// A full frame on GPIO pins, beside a bare perl loop that makes the same calls with the same waits.
// The product's own child runs, with real waits, and both have their kernel calls answered by test/support/FakeGpio.pm.
// The real driver is not used, as it runs only under QEMU, where Node-RED's share would be many times its true size.
const { spawn } = require('node:child_process');
const fs = require('node:fs');
const readline = require('node:readline');
const { flows } = require('../test/support/display-flows');
const { FakeGpio, onGpio } = require('../test/support/fake-gpio');
const lib = require('../test/support/lib');
const { violationsOf } = require('../test/support/modelled-lcd');
const { NodeRed, temporaryFolder } = require('../test/support/node-red');
const { until } = require('../test/support/until');
const { fullFrame } = require('./modules');
const { printTable, repeat } = require('./tools');

const { GPIO_STATE_US } = lib('lcd/bus/port');
const RUNS = 101;

// For each number that it reads, it sets seven pins that many times, and prints the milliseconds that this took.
const BARE_LOOP = String.raw`
use Time::HiRes 'time';
$| = 1;
sysopen(my $chip, '/dev/gpiochip1', 2) or die $!;
my $request = pack('a256 a32 Q L x20 L x4 Q @560 L x28', pack('L*', 5 .. 11), 'bare', 8, 1, 2, 0, 7);
ioctl($chip, 0xC250B407, $request) or die $!;
open(my $lines, '<&=', unpack('x588 l', $request)) or die $!;
while (my $calls = <STDIN>) {
  my $start = time;
  for my $state (1 .. $calls) {
    my $values = pack('Q Q', $state & 127, 127);
    ioctl($lines, 0xC010B40F, $values) or die $!;
    select(undef, undef, undef, ${GPIO_STATE_US}e-6);
  }
  print 1000 * (time - $start), "\n";
}`;

const ms = (value) => `${value.toFixed(1)} ms`;

module.exports = async function gpio(targets) {
  const [ours, bare] = [new FakeGpio(temporaryFolder()), new FakeGpio(temporaryFolder())];
  const red = await NodeRed.start({ flows: flows(onGpio(undefined, { refreshSeconds: 0 })), env: ours.env });
  const loop = spawn('perl', ['-e', BARE_LOOP], {
    env: { ...process.env, ...bare.env },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const answers = readline.createInterface({ input: loop.stdout })[Symbol.asyncIterator]();
  try {
    await until(() => red.status('lcd')?.fill === 'green');
    await red.command('quiet', true);
    // The two take turns, so that changes in the machine's load fall on both.
    const result = await repeat(RUNS, async (run) => {
      const before = ours.changes().length;
      const timing = await red.command('call', require.resolve('./inside'), 'show', 'lcd', [fullFrame(run)]);
      const calls = ours.changes().length - before;
      loop.stdin.write(`${calls}\n`);
      return { ...timing, calls, bareMs: Number((await answers.next()).value) };
    });
    const ratio = result.ms / result.bareMs;
    printTable(
      'A full frame on GPIO pins',
      ['Time', 'Calls', 'Bare loop', '÷ bare loop', 'Longest stall'],
      [[ms(result.ms), result.calls, ms(result.bareMs), ratio.toFixed(2), ms(result.stallMs)]],
    );
    targets.atMost('Full frame on GPIO pins ÷ a bare loop of the same calls', ratio, 1.2);
    targets.atMost('Full frame on GPIO pins: longest stall, ms', result.stallMs, 20);
    targets.atMost('Kinds of timing violation on GPIO pins', violationsOf(ours.screen()).length, 0);
  } finally {
    loop.kill();
    await red.kill();
    for (const { folder } of [ours, bare]) fs.rmSync(folder, { recursive: true });
  }
};
