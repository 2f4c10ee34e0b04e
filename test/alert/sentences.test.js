// What an alert's message says.
const assert = require('node:assert/strict');
const { health, reading } = require('../support/board');
const { Watched, wait } = require('../support/watched');

const silentFor = (seconds) => [{ staleSeconds: seconds }, [1, wait(seconds)]];
const CHECK = 'Check the sensor and its connection. If it is gone for good, press "Forget" in the Thermopanel sidebar.';

describe("an alert's sentence", () => {
  for (const [config, steps, expected] of [
    [{ high: 20 }, [22.1875], 'Freezer is 22.2 °C, above the limit of 20 °C'],
    [{ low: 3 }, [-0.03], 'Freezer is 0 °C, below the limit of 3 °C'],
    [{ high: 20 }, [20.03125], 'Freezer is 20.03 °C, above the limit of 20 °C'],
    [{ high: 20 }, [20.0001], 'Freezer is 20.0001 °C, above the limit of 20 °C'],
    [{ high: 20, hysteresis: 0 }, [21, 19.96875], 'Freezer is 19.97 °C, back within its limits'],
    [{ high: '0 °F' }, [-10], 'Freezer is -10 °C, above the limit of -17.778 °C'],
    [{ high: 20 }, [21, 'missing', 20], 'Freezer is 20 °C, not yet clear of the limit of 20 °C'],
    [{ low: 3 }, [2, 'missing', 3], 'Freezer is 3 °C, not yet clear of the limit of 3 °C'],
    [{ high: 0 }, [{ topic: 'Shed', payload: '4' }], 'Shed is 4, above the limit of 0'],
    [{ high: 0 }, [reading('A', 4, { simulated: true })], 'A (simulated) is 4 °C, above the limit of 0 °C'],
    [{}, ['missing'], 'Freezer has a sensor fault. Check the wire.'],
    [{}, [{ topic: 'Shed', health: { state: 'flooded' } }], 'Shed has a sensor fault. flooded'],
    [{ repeat: 10 }, ['missing', 'ok', wait(10)], 'Freezer has a sensor fault.'],
    [{}, ['missing', 0.03], 'Freezer is 0 °C, and reporting again'],
    [{}, [1, wait(30), 1], 'Freezer is 1 °C, and reporting again'],
    [...silentFor(119), `Freezer has sent no reading for 119 s. ${CHECK}`],
    [...silentFor(120), `Freezer has sent no reading for 2 min. ${CHECK}`],
    [...silentFor(7140), `Freezer has sent no reading for 119 min. ${CHECK}`],
    [...silentFor(7200), `Freezer has sent no reading for 2 h. ${CHECK}`],
  ]) {
    it(`says "${expected}"`, () => {
      assert.equal(new Watched(config).meets(wait(5), ...steps).sent.at(-1).payload, expected);
    });
  }

  it('names no limit, and gives no all-clear, once the limit is removed and until a reading comes', () => {
    const watched = new Watched({ high: 0 }).meets(5).restart({ repeat: 10 }).meets(wait(10), 5);
    assert.deepEqual(
      watched.sent.slice(1).map(({ payload, alert }) => [payload, alert.limit]),
      [
        ['Freezer was too high at its last reading', null],
        ['Freezer is 5 °C, and no longer has a high limit. This is no all-clear', null],
      ],
    );
  });
});

describe("an alert's message", () => {
  it('has a value and a limit only where there is one', () => {
    const { sent } = new Watched({ low: 0, high: 9 }).meets(-1.0625, 1, 'missing', 2, wait(30));
    assert.deepEqual(
      sent.map(({ alert }) => [alert.state, alert.value, alert.limit]),
      [
        ['low', -1.0625, 0],
        ['ok', 1, 0],
        ['fault', null, null],
        ['ok', 2, null],
        ['stale', null, null],
      ],
    );
  });

  it('passes the sensor on, with no unit that its value disproves', () => {
    const { sent } = new Watched({ high: 0 }).meets(
      { topic: 'A', payload: 5 },
      { topic: 'B', payload: 5, sensor: { room: 'Cellar' } },
      reading('C', 68, { celsius: 20 }),
      reading('D', 200, { celsius: 20 }),
      health('E', 'missing'),
    );
    assert.deepEqual(['sensor' in sent[0], sent[1].sensor], [false, { room: 'Cellar' }]);
    assert.deepEqual(
      sent.slice(2).map(({ sensor }) => sensor.unit),
      ['F', null, 'C'],
    );
  });
});
