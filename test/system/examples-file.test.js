const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { example, idOf, nodeIn } = require('../support/examples');
const { needs } = require('../support/needs');
const { sensorId, whyNoRig } = require('../support/rig');
const { until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const [A, B] = [sensorId(1), sensorId(2)];
const HEADER = '\uFEFFtime,sensor,temperature,unit,utc_offset';
const FUNCTION = 'Make a line of CSV';

describe('the example for files', function () {
  this.timeout(90_000);
  needs(whyNoRig);
  const bench = leanWorkbench();
  const fileOf = (red) => path.join(red.userDir, 'temperatures.csv');
  const linesIn = (red, count) =>
    until(() => {
      const found = fs.readFileSync(fileOf(red), 'utf8').trimEnd().split('\n');
      return found.length === count && found;
    });

  it('07 logs CSV with one header, in which a name stays text, from readings and from sweeps', async () => {
    const sensors = [
      { id: A, name: '=1+1,"x";@y' },
      { id: B, name: 'Tank' },
    ];
    const flows = example(7, { sensors });
    const { red } = await bench.pi({ sensors: [{ id: A, celsius: -18.0625 }, { id: B }] }, flows, {
      env: { TZ: 'Asia/Kolkata' },
    });
    const expected = [`,"'=1+1,""x"";'@y",-18.0625,C,UTC+05:30`, ',"Tank",21.5,C,UTC+05:30'];
    const [header, first] = await linesIn(red, 3);
    assert.equal(header, HEADER);
    const { timestamp } = red.received(idOf(flows, FUNCTION))[0];
    assert.equal(Date.parse(`${first.slice(0, 19).replace(' ', 'T')}+05:30`), timestamp - (timestamp % 1000));

    await red.deploy(example(7, { sensors, set: { 'ds18b20-in': { emit: 'sweep' } } }));
    assert.deepEqual(
      (await linesIn(red, 5)).slice(1).map((line) => line.slice(19)),
      [...expected, ...expected],
    );

    fs.rmSync(fileOf(red));
    await red.send(idOf(flows, 'ds18b20-in'));
    assert.equal((await linesIn(red, 3))[0], HEADER);
  });

  for (const [mark, expected] of [
    ['point', [`,"'3/4",-18.1250,C`, `,"${A}",4.5,C`]],
    ['comma', [`;"'3/4";-18,1250;C`, `;"${A}";4,5;C`]],
  ]) {
    it(`07 writes nothing that a spreadsheet takes for thousands or a date, with a decimal ${mark}`, async () => {
      const flows = example(7, { set: { 'ds18b20-in': { d: true } } });
      nodeIn(flows, 'tab').env.find(({ name }) => name === 'CSV_DECIMAL_MARK').value = mark;
      const red = await bench.nodeRed({ flows });
      const reading = (topic, payload) => ({ topic, payload, sensor: { unit: 'C' }, timestamp: 0 });
      await red.command('send', idOf(flows, FUNCTION), [reading('3/4', -18.125), reading(A, 4.5)]);
      const [header, ...lines] = await linesIn(red, 3);
      assert.equal(header, HEADER.replaceAll(',', expected[0][0]));
      assert.deepEqual(
        lines.map((line) => line.slice(19, -10)),
        expected,
      );
    });
  }

  it('07 tells apart the two hours that the autumn clock change gives one name', async () => {
    const flows = example(7, { set: { 'ds18b20-in': { d: true } } });
    const red = await bench.nodeRed({ flows, env: { TZ: 'America/St_Johns' } });
    const reading = (time) => ({ topic: 'Shed', payload: 40, sensor: { unit: 'F' }, timestamp: Date.parse(time) });
    await red.command('send', idOf(flows, FUNCTION), ['2026-11-01T04:00Z', '2026-11-01T05:00Z'].map(reading));
    assert.deepEqual(await linesIn(red, 3), [
      HEADER,
      '2026-11-01 01:30:00,"Shed",40,F,UTC-02:30',
      '2026-11-01 01:30:00,"Shed",40,F,UTC-03:30',
    ]);
  });
});
