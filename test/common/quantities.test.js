const assert = require('node:assert/strict');
const lib = require('../support/lib');

const { degrees, warningsAbout, field, hysteresis, seconds } = lib('common/fields');
const { differenceInUnit, inUnit, provenUnit } = lib('common/units');

describe('quantities as people type them', () => {
  for (const [typed, expected] of [
    ['10 min', 600],
    ['1,5 h', 5400],
    ['90s', 90],
    [' 1 Hour 30 mins. ', 5400],
    ['2\u00a0days', 172800],
    ['100 ms', 0.1],
    ['5m', 300],
    ['1h30', 5400],
    ['1 h 30', 5400],
    ['2H05', 7500],
    ['1d 2h30', 95400],
    ['2min30', 150],
    ['1e3', 1000],
    ['3,600', 3.6],
    ...[
      '3,600 s',
      '-5 min',
      '10 months',
      '1h3',
      '1h75',
      '1.5h30',
      '1d30',
      '10s30',
      'min',
      '1:30',
      '5 °C',
      '1.2.3 s',
    ].map((text) => [text, undefined]),
  ]) {
    it(`read the time "${typed}" as ${expected}`, () => assert.equal(seconds.read(typed), expected));
  }

  for (const [typed, expected] of [
    [-15, { amount: -15 }],
    ['-15 °C', { amount: -15, unit: 'C' }],
    ['− 15ºc', { amount: -15, unit: 'C' }],
    ['0,5℉', { amount: 0.5, unit: 'F' }],
    ['5 degrees Fahrenheit', { amount: 5, unit: 'F' }],
    ['273.15 K', { amount: 273.15, unit: 'K' }],
    ['4°', { amount: 4 }],
    ...['°C', '5 min', '5 R', 'cold', '±5', true].map((text) => [text, undefined]),
  ]) {
    it(`read the temperature "${typed}"`, () => assert.deepEqual(degrees.read(typed), expected));
  }

  it('warn of a time that may group thousands, with two spellings that end the doubt', () => {
    const fields = { repeat: field('repeat', seconds, 0) };
    assert.match(warningsAbout(fields, { repeat: '3,600' })[0], /"repeat" is "3,600", which runs as 3.6 s.*"3600 s"/);
    assert.deepEqual(seconds.meanings('1.125').map(seconds.read), [1.125, 1125]);
    for (const repeat of ['3,6', '0,125', 1.125, '3600']) assert.deepEqual(warningsAbout(fields, { repeat }), []);
  });

  it('warn of a temperature that may group thousands, where a probe can reach that', () => {
    const fields = { high: field('high', degrees, 0) };
    assert.match(warningsAbout(fields, { high: '1,000' })[0], /"high" is "1,000", which runs as 1\. Write "1000"/);
    assert.deepEqual(degrees.meanings(' 2.125℉'), ['2.1250 °F', '2125 °F']);
    for (const high of ['18,125', '0,125', '-1,000', 1.125, '1000', '1,5', ...degrees.meanings('1.125 K')])
      assert.deepEqual(warningsAbout(fields, { high }), []);
  });

  it('read a hysteresis that is written with plus and minus', () => {
    for (const typed of ['±0.5', '± 0,5', '+/-0.5', '+-.5']) assert.deepEqual(hysteresis.parse(typed), { amount: 0.5 });
    assert.deepEqual(hysteresis.parse('±1 °F'), { amount: 1, unit: 'F' });
    for (const typed of ['±', '±-1', '-0.5']) assert.throws(() => hysteresis.parse(typed), /0 or more/);
  });

  it('convert temperatures and their differences', () => {
    assert.deepEqual([inUnit(5, 'F', 'C'), inUnit(0, 'C', 'K'), inUnit(5, undefined, 'C')], [-15, 273.15, 5]);
    assert.deepEqual([differenceInUnit(0.5, 'C', 'F'), differenceInUnit(9, 'F', 'K')], [0.9, 5]);
  });

  for (const [value, celsius, label, unit] of [
    [21.5, 21.5, 'C', 'C'],
    [22, 21.5, 'C', 'C'],
    [19.25, 21.5, 'C', 'C'],
    [70.7, 21.5, 'C', 'F'],
    [71, 21.5, 'C', 'F'],
    [294.65, 21.5, 'C', 'K'],
    [21.5, 21.5, 'F', 'C'],
    [215, 21.5, 'C', undefined],
  ]) {
    it(`take ${value}, labelled ${label}, of a probe at ${celsius} °C to be in ${unit}`, () =>
      assert.equal(provenUnit(value, celsius, label), unit));
  }
});
