const assert = require('node:assert/strict');
const lib = require('../support/lib');
const { onFakeBus } = require('../support/monitored');
const { ds18b20 } = require('../support/scratchpads');

const { calibrate, calibrationFlaw, readCalibration } = lib('onewire/calibration');
const { parseSensorSettings } = lib('onewire/settings');

const [A, B] = ['28-00000000000a', '28-00000000000b'];
const points = (measured1, true1, measured2, true2) => [
  [measured1, true1],
  [measured2, true2],
];
const ICE_AND_STEAM = points(1, 0, 99, 100);

describe('calibration', () => {
  it('follows the line through both points, in either order and beyond them', () => {
    for (const line of [ICE_AND_STEAM, [...ICE_AND_STEAM].reverse()]) {
      assert.deepEqual(
        [1, 99, 50, -48, 20].map((celsius) => calibrate(celsius, line)),
        [0, 100, 50, -50, 19.3878],
      );
    }
    assert.equal(calibrate(25.109375, undefined), 25.109375);
  });

  it('reads two pairs of numbers, also as typed, and nothing else', () => {
    assert.deepEqual(readCalibration(points('0,5', '0', 99, 100)), points(0.5, 0, 99, 100));
    const others = [
      null,
      'ab',
      [],
      [[1, 0]],
      [...ICE_AND_STEAM, [5, 5]],
      [[1, 0], '99'],
      [
        [1, 0, 0],
        [9, 9],
      ],
      points('', 0, 9, 9),
      points(1, 0, 9, NaN),
    ];
    for (const raw of others) assert.equal(readCalibration(raw), undefined);
  });

  for (const [line, flaw] of [
    [points(10, 0, 110, 100)],
    [points(0, 0, 5, 5)],
    [points(0, 0, 10, 12)],
    [points(0, 0, 10, 8)],
    [points(20, 20, 950, 1000)],
    [points(20, 20, 949, 1000), /does not read 949 °C at a true 1000 °C/],
    [points(0.5, 32, 99, 212), /does not read 0.5 °C at a true 32 °C.*in °C/],
    [points(99, 0, 1, 100), /does not read 99/],
    [points(20, 20, 24, 24), /at least 5 °C apart.*offset/],
    [points(20, 20, 20, 20), /at least 5 °C apart/],
    [points(20, 17, 20, 23), /more than 20 %.*again/],
    [points(23, 17, 17, 23), /more than 20 %/],
    [points(0, 0, 10, 7.9), /more than 20 %/],
  ]) {
    it(`${flaw ? 'refuses' : 'takes'} ${JSON.stringify(line)}`, () =>
      assert.match(calibrationFlaw(line) ?? '', flaw ?? /^$/));
  }

  it('is refused in the settings with its row and the reason', () => {
    const parse = (calibration) => () => parseSensorSettings({ sensors: [{ id: A, calibration }] });
    assert.throws(parse([1, 2]), /row 1, calibration" takes two pairs/);
    assert.throws(parse(points(0, 32, 99, 212)), /row 1, calibration" can't be right. A working sensor/);
  });

  it('comes before the offset, and after the validation of the sample', async () => {
    const { clock, monitor } = onFakeBus([
      { id: A, celsius: 99 },
      { id: B, always: ds18b20(85, { byte6: 0x0c }) },
    ]);
    const node = monitor({ unit: 'F', sensors: [A, B].map((id) => ({ id, offset: 9, calibration: ICE_AND_STEAM })) });
    await clock.advance(9000);
    assert.deepEqual(
      node.readings.map(({ payload, sensor }) => [payload, sensor.celsius]),
      [[221, 105]],
    );
    assert.deepEqual(node.states(B), ['power-on']);
  });
});

describe('an offset', () => {
  it("is a difference in the node's unit, or in the one that it names", () => {
    const inUnit = (unit) => (offset) => parseSensorSettings({ unit, sensors: [{ id: A, offset }] }).sensors[0].offset;
    assert.deepEqual(['0.5 °C', '0,5', '-2 K', '9 °F', ''].map(inUnit('F')), [0.9, 0.5, -3.6, 9, 0]);
    assert.deepEqual(['0.5 °C', '9 °F'].map(inUnit('C')), [0.5, 5]);
    assert.throws(() => inUnit('C')('5 m'), /row 1, offset" takes a number of degrees/);
  });
});
