// Names that can be taken for another probe: they run, and are warned of.
const assert = require('node:assert/strict');
const lib = require('../support/lib');
const { onFakeBus } = require('../support/monitored');

const { warningsAboutReceiver } = lib('mqtt/receiving/settings');
const { parseSensorSettings } = lib('onewire/settings');

const [A, B] = ['28-000005faee71', '28-00000000000b'];
const rowsOf = (names) => Object.entries(names).map(([id, name]) => ({ id, name }));

function assertWarns(warnings, expected) {
  assert.equal(warnings.length, expected ? 1 : 0, warnings.join('\n'));
  if (expected) assert.match(warnings[0], expected);
}

describe('a name that clashes', () => {
  for (const [own, others, expected] of [
    [{ [A]: 'Freezer', [B]: 'freezer' }, {}, new RegExp(`gives ${B} the name "freezer", .* ${A} only in letter case`)],
    [{ [A]: 'Freezer', [B]: A }, {}, /"28-000005faee71", which is another probe's id/],
    [{ [B]: A.toUpperCase() }, {}, /another probe's id/],
    [{ [A]: 'Freezer', [B]: '28.71EEFA050000' }, {}, /another probe's id/],
    [{ [A]: 'Freezer' }, { [B]: 'Freezer' }, new RegExp(`which ${B} has too`)],
    [{ [A]: 'Freezer' }, { [A]: 'Freezer', [B]: 'Fridge' }],
    [{ [A]: A, [B]: '' }, {}],
  ]) {
    it(`in the sensor nodes ${JSON.stringify([own, others])} ${expected ? 'is warned of' : 'is none'}`, async () => {
      const { clock, monitor } = onFakeBus([{ id: A }, { id: B }]);
      const otherNodes = () => [{ label: 'other', settings: parseSensorSettings({ sensors: rowsOf(others) }) }];
      const node = monitor({ sensors: rowsOf(own) }, { otherNodes });
      assertWarns(node.table.warnings('own'), expected);
      await clock.advance(9000);
      assert.equal(node.readings.length, 2);
    });
  }

  for (const [names, expected] of [
    [{ 'a/t': 'Milk', 'b/t': 'Milk' }, /gives b\/t the name "Milk", which a\/t has too/],
    [{ 'a/t': 'Milk', 'b/t': 'MILK' }, /only in letter case/],
    [{ 'a/t': '', 'b/t': 'a/t' }, /another probe's id/],
    [{ 'a/t': '', 'b/t': '', [`shed/${A}`]: A }],
  ]) {
    it(`among the MQTT sensors ${JSON.stringify(names)} ${expected ? 'is warned of' : 'is none'}`, () =>
      assertWarns(warningsAboutReceiver({ sensors: rowsOf(names) }), expected));
  }
});
