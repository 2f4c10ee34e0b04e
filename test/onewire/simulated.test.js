const assert = require('node:assert/strict');
const { mock } = require('node:test');
const lib = require('../support/lib');

const { rehearsals, simulatedBuses } = lib('nodes/ds18b20-in/buses');

describe('simulated sensors', () => {
  afterEach(() => mock.restoreAll());

  it('answer in their order, though the process is held up in the first read', async () => {
    const ids = ['28-000000000001', '28-000000000002'];
    const buses = simulatedBuses(ids);
    await buses.listDevices();
    const holdUp = () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
    mock.method(rehearsals, 'get').mock.mockImplementationOnce(holdUp);
    const answered = [];
    const requests = ids.map((id) => ({ id, bus: 1 }));
    await buses.read(requests, new AbortController().signal, ({ id }) => answered.push(id));
    assert.deepEqual(answered, ids);
  });
});
