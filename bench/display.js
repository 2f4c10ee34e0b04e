// Times frames and bursts on the common backpack, beside the bare bus and a peer library.
const { until } = require('../test/support/until');
const { MAX_OVER_WIRE_MS, fullFrame, modules, withoutCompiler } = require('./modules');
const { onPi, peerPath, printTable, repeat } = require('./tools');

const [OURS, BARE, PEER] = [0x27, 0x26, 0x25];
const WIRE_MS = 12.7;
const RUNS = 101;
const PEER_RUNS = 7;
const BURST = 10_000;

const oneDigit = (run) => [`Freezer -18.0${run % 10}C`, 'Tank'];
const ms = (value) => `${value.toFixed(1)} ms`;

function measure(clockHz) {
  const scenario = { clockHz, displays: [OURS, BARE, PEER].map((address) => ({ address })) };
  return onPi(scenario, { flows: [{ id: 'lcd', type: 'lcd1602-out' }] }, async ({ rig, red, inside }) => {
    await until(() => red.status('lcd')?.fill === 'green');
    await red.command('quiet', true);
    const withBytes = (work) => async (run) => {
      const before = (await rig.state()).i2c.bytes;
      return { ...(await work(run)), bytes: (await rig.state()).i2c.bytes - before };
    };
    const ours = (payloadOf) =>
      repeat(
        RUNS,
        withBytes((run) => inside('show', 'lcd', [payloadOf(run)])),
      );
    const peer = (rowsOf, suffix, column) =>
      repeat(
        PEER_RUNS,
        withBytes((run) =>
          inside('peerShow', peerPath('raspberrypi-liquid-crystal'), PEER, { rows: rowsOf(run), column, suffix }),
        ),
      );

    const results = {
      full: await ours(fullFrame),
      digit: await ours(oneDigit),
      same: await ours(() => 'Unchanged'),
      huge: await ours(() => '😀'.repeat(16_384)),
      bare: await repeat(
        RUNS,
        withBytes(() => inside('bareWrite', BARE, 140)),
      ),
    };
    await inside('burst', 'lcd', 1000, 100);
    const before = await inside('usage');
    results.burst = await inside('burst', 'lcd', BURST, 100);
    results.endsOnLast = (await rig.text())[0].trim() === `Message ${BURST - 1}`;
    results.burstAtOnce = await inside('burst', 'lcd', BURST, BURST);
    results.burstHeapMb = (await inside('usage')).heapMb - before.heapMb;
    results.violations = Object.values((await rig.display()).violations).reduce((sum, count) => sum + count);
    return {
      ...results,
      peerFull: await peer(fullFrame, 'Sync'),
      peerPromised: await peer(fullFrame, ''),
      peerDigit: await peer(oneDigit, 'Sync', 13),
    };
  });
}

module.exports = async function display(targets) {
  const [slow, fast] = [await measure(100_000), await measure(400_000)];
  const row = (label, ours, peer) => [
    label,
    ms(ours.ms),
    ours.bytes ?? '',
    ms(ours.stallMs),
    ...(peer ? [ms(peer.ms), peer.bytes, ms(peer.stallMs), (peer.ms / ours.ms).toFixed(1)] : ['', '', '', '']),
  ];
  printTable(
    'Display, 16x2',
    ['Case', 'Time', 'Bytes', 'Longest stall', 'Peer: time', 'Bytes', 'Longest stall', 'Peer ÷ ours'],
    [
      row('Full frame, 100 kHz', slow.full, slow.peerFull),
      row("The same, beside the peer's promise methods", slow.full, slow.peerPromised),
      row('Bare write of 140 bytes, 100 kHz', slow.bare),
      row('Full frame, 400 kHz', fast.full, fast.peerFull),
      row('One digit', slow.digit, slow.peerDigit),
      row('Unchanged frame', slow.same),
      row('Unchanged frame from 64 KiB of emoji', slow.huge),
      row('10,000 messages, 100 a turn', slow.burst),
      row('10,000 messages in one turn', slow.burstAtOnce),
    ],
  );

  targets.atMost('Full frame: bytes', slow.full.bytes, 142);
  targets.atMost("Full frame − the wire's 12.7 ms, ms", slow.full.ms - WIRE_MS, MAX_OVER_WIRE_MS);
  targets.atLeast('Full frame: peer ÷ ours', Math.min(slow.peerFull.ms, slow.peerPromised.ms) / slow.full.ms, 13);
  targets.atMost('One digit: bytes', slow.digit.bytes, 12);
  targets.atMost('Unchanged frame: bytes', slow.same.bytes, 0);
  targets.atMost('Timing violations at 100 and 400 kHz', slow.violations + fast.violations, 0);
  targets.atMost(
    'Display: longest stall, ms',
    Math.max(...['full', 'digit', 'same', 'huge', 'burst'].map((key) => slow[key].stallMs)),
    20,
  );
  targets.atLeast('Bursts that end on their last message, of 2', slow.endsOnLast + fast.endsOnLast, 2);
  targets.atMost('Heap left by 20,000 messages, MB', slow.burstHeapMb, 0.5);

  await modules(targets);
  await withoutCompiler(targets);
};
