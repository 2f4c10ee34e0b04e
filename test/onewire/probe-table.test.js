const assert = require('node:assert/strict');
const lib = require('../support/lib');
const { onFakeBus } = require('../support/monitored');

const { parseSensorSettings } = lib('onewire/settings');
const { ProbeMemory } = lib('storage/probe-memory');

const [A, B] = ['28-00000000000a', '28-00000000000b'];
const ICE_AND_STEAM = [
  [1, 0],
  [99, 100],
];
const otherNode = (sensors, more) => ({ label: 'Other node', settings: parseSensorSettings({ sensors, ...more }) });
const heard = ({ readings }) => readings.splice(0).map(({ topic, payload }) => [topic, payload]);
const statesIn = ({ table }) => table.probes().map(({ ref, state }) => [ref.id, state]);

describe("another node's row", () => {
  function sharing(sensors, others, probes = [{ id: A }, { id: B, celsius: 99 }]) {
    const { clock, monitor } = onFakeBus(probes);
    return { clock, node: monitor({ sharedNames: true, sensors }, { otherNodes: () => others }) };
  }

  it('gives a probe that has no row here its name and correction, for as long as it is there', async () => {
    const others = [
      otherNode([
        { id: A, name: 'Other' },
        { id: B, name: 'Boiler', offset: 1, calibration: ICE_AND_STEAM },
      ]),
    ];
    const { clock, node } = sharing([{ id: A, name: 'Own' }], others);
    await clock.advance(9000);
    assert.deepEqual(heard(node), [
      ['Own', 20],
      ['Boiler', 101],
    ]);
    others.pop();
    await clock.advance(10_000);
    assert.deepEqual(heard(node), [
      ['Own', 20],
      [B, 99],
    ]);
  });

  it('gives no name that the node already has', async () => {
    const { clock, node } = sharing([{ id: A, name: 'Own' }], [otherNode([{ id: B, name: 'Own', offset: 1 }])]);
    await clock.advance(9000);
    assert.deepEqual(heard(node), [
      ['Own', 20],
      [B, 100],
    ]);
  });

  it('fills in what the row here leaves blank, in the unit of this node, and is no conflict', async () => {
    const others = [
      otherNode(
        [
          { id: A, offset: -1.98 },
          { id: B, name: 'Boiler' },
        ],
        { unit: 'F' },
      ),
    ];
    const { clock, node } = sharing(
      [
        { id: A, name: 'Fridge' },
        { id: B, calibration: ICE_AND_STEAM },
      ],
      others,
    );
    await clock.advance(9000);
    assert.deepEqual(
      [heard(node), node.table.warnings('This node')],
      [
        [
          ['Fridge', 18.9],
          ['Boiler', 100],
        ],
        [],
      ],
    );
  });

  it('adds no offset to a calibration here, and the warning names both nodes', async () => {
    const others = [otherNode([{ id: B, name: 'Boiler', offset: 1 }])];
    const { clock, node } = sharing([{ id: B, calibration: ICE_AND_STEAM }], others, [{ id: B, celsius: 99 }]);
    await clock.advance(9000);
    assert.deepEqual(heard(node), [['Boiler', 100]]);
    assert.match(
      node.table.warnings('This node').join(),
      /^The sensor nodes "This node" and "Other node" give probe "Boiler"/,
    );
  });

  it('means nothing to a node that does not share names', async () => {
    const { clock, monitor } = onFakeBus([{ id: A }]);
    const node = monitor({}, { otherNodes: () => [otherNode([{ id: A, name: 'Other', offset: 1 }])] });
    await clock.advance(9000);
    assert.deepEqual(heard(node), [[A, 20]]);
  });
});

describe('a row whose id has two meanings', () => {
  const [TYPED, AS_KERNEL, AS_OWFS] = ['2802199245e07b', '28-02199245e07b', '28-7be045921902'];

  for (const id of [AS_KERNEL, AS_OWFS]) {
    it(`is the row of ${id}, where that probe is there, and stays so`, async () => {
      const { clock, port, monitor } = onFakeBus([{ id }]);
      const node = monitor({ onlyListed: true, sensors: [{ id: TYPED, name: 'Tank' }] });
      await clock.advance(9000);
      port.sensor(id).unlisted = true;
      port.plug({ id: id === AS_KERNEL ? AS_OWFS : AS_KERNEL });
      await clock.advance(10_000);
      assert.deepEqual([heard(node), statesIn(node)], [[['Tank', 20]], [[id, 'missing']]]);
    });
  }

  it('is the row of the probe that is remembered, where neither is there', async () => {
    const { clock, monitor } = onFakeBus([]);
    const memory = new ProbeMemory(() => {});
    memory.noteReading(AS_KERNEL);
    const node = monitor({ sensors: [{ id: TYPED }] }, { memory });
    await clock.advance(1000);
    assert.deepEqual(statesIn(node), [[AS_KERNEL, 'missing']]);
  });

  it('still runs beside a row that spells one meaning in full, and leaves that probe to it', async () => {
    const { clock, monitor } = onFakeBus([{ id: '28-000005faee71' }]);
    const node = monitor({ sensors: [{ id: '28000005faee71' }, { id: '28-000005faee71', name: 'Tank' }] });
    await clock.advance(1000);
    assert.deepEqual(heard(node), [['Tank', 20]]);
    assert.throws(() => parseSensorSettings({ sensors: [{ id: TYPED }, { id: AS_OWFS }] }), /rows 1 and 2/);
  });

  it('replaces the probe that is remembered', () => {
    const memory = new ProbeMemory(() => {});
    memory.noteReading(AS_KERNEL);
    const { table } = onFakeBus([]).monitor({ sensors: [{ id: A, replaces: TYPED }] }, { memory });
    assert.deepEqual([table.applyReplacements(), table.applyReplacements()], [[{ oldId: AS_KERNEL, newId: A }], []]);
    assert.deepEqual(memory.expected(), [A]);
  });
});

describe('the table of probes', () => {
  it("gives a probe's current value and time after every sweep, in a fault too", async () => {
    const { clock, port, monitor } = onFakeBus([{ id: A }]);
    const { table } = monitor();
    const afterSweep = async (change) => {
      Object.assign(port.sensor(A), change);
      await clock.advance(clock.time === 0 ? 9000 : 10_000);
      const { state, value, since, at } = table.probe(A);
      return [state, value, since, at];
    };
    assert.equal(table.probe(A), undefined);
    assert.deepEqual(await afterSweep({}), ['ok', 20, 760, 760]);
    assert.deepEqual(await afterSweep({ celsius: 21 }), ['ok', 21, 760, 10_760]);
    assert.deepEqual(await afterSweep({ unlisted: true }), ['missing', null, 20_000, 20_000]);
    assert.deepEqual(await afterSweep({}), ['missing', null, 20_000, 30_000]);
  });

  for (const [what, probes] of [
    ['one of two probes', [A, B]],
    ['the only probe', [A]],
  ]) {
    it(`names Forget when ${what} has gone, and then says no more of it until it is back`, async () => {
      const { clock, port, monitor } = onFakeBus(probes.map((id) => ({ id })));
      const node = monitor({ sensors: [{ id: A, name: 'Tank' }] });
      await clock.advance(9000);
      port.sensor(A).unlisted = true;
      await clock.advance(10_000);
      assert.match(node.health.at(-1).health.hint, /pull-up.*gone for good, press "Forget"/);
      node.table.forget(A);
      await clock.advance(10_000);
      assert.deepEqual([node.table.probe(A), node.states(A)], [undefined, ['ok', 'missing']]);
      assert.match(node.table.warnings('').join(), /^Tank was forgotten/);
      port.sensor(A).unlisted = false;
      await clock.advance(10_000);
      assert.deepEqual([node.table.probe(A).value, node.states(A)], [20, ['ok', 'missing', 'ok']]);
    });
  }
});
