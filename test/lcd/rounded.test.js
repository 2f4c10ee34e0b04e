// A reading that its sensor node has rounded gets no zeros that were never measured.
const assert = require('node:assert/strict');
const { Board, alert } = require('../support/board');
const { onFakeBus } = require('../support/monitored');

async function readingAt(celsius, decimals) {
  const id = '28-00000000000a';
  const { clock, monitor } = onFakeBus([{ id, celsius }]);
  const { readings } = monitor({ decimals, sensors: [{ id, name: 'Tank' }] });
  await clock.advance(2000);
  return readings[0];
}

const firstRow = (message, config) => new Board(config).send(message).rows[0];

describe('a rounded reading on the display', () => {
  for (const [roundTo, shown, expected] of [
    [0, 2, 'Tank        22°C'],
    [1, 2, 'Tank      21.5°C'],
    [3, 2, 'Tank     21.50°C'],
    ['', 2, 'Tank     21.50°C'],
    [1, 0, 'Tank        22°C'],
  ]) {
    it(`is "${expected}" with Round to "${roundTo}" and Decimals ${shown}`, async () =>
      assert.equal(firstRow(await readingAt(21.5, roundTo), { decimals: shown }), expected));
  }

  it('keeps its decimals where a flow has averaged it since', async () =>
    assert.equal(firstRow({ ...(await readingAt(21.5, 0)), payload: 21.75 }), 'Tank     21.75°C'));

  it('is rounded in an alarm too', async () => {
    const { sensor } = await readingAt(21.5, 0);
    assert.equal(new Board().send({ ...alert('Tank', 'high', 22), sensor }).rows[1], 'HIGH        22°C');
  });
});
