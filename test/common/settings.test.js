const assert = require('node:assert/strict');
const lib = require('../support/lib');

const { parseAlertSettings: alert } = lib('alert/settings');
const { parseDisplaySettings: display } = lib('lcd/settings');
const { parseOutputSettings } = lib('lcd/content/settings');
const { parseSensorSettings: sensor } = lib('onewire/settings');
const output = (raw) => parseOutputSettings(raw, display({}).geometry);

const ID = '28-000005faee71';
const PINS = { rs: 7, rw: 6, e: 5, data: [3, 2, 1, 0], backlight: 4, backlightActiveLow: false };

describe('settings', () => {
  it('have the documented defaults', () => {
    const defined = (settings) => JSON.parse(JSON.stringify(settings));
    const only = (settings, keys) => Object.fromEntries(keys.split(' ').map((key) => [key, settings[key]]));
    assert.deepEqual(defined(sensor({})), {
      sensors: [],
      onlyListed: false,
      sharedNames: false,
      interval: 10,
      unit: 'C',
      emit: 'each',
      source: 'hardware',
    });
    assert.deepEqual(only(display({}), 'bus address size rom wiring pageSeconds refreshSeconds onClose source'), {
      bus: 1,
      address: 0x27,
      size: '16x2',
      rom: 'A00',
      wiring: 'common',
      pageSeconds: 4,
      refreshSeconds: 15,
      onClose: 'off',
      source: 'hardware',
    });
    assert.deepEqual(defined(output({})), {
      mode: 'auto',
      line: 0,
      align: 'left',
      overflow: 'truncate',
      decimals: 2,
      alertBacklight: 'keep',
    });
    assert.deepEqual(defined(alert({})), {
      hysteresis: { amount: 0.5 },
      delay: 0,
      repeat: 0,
      limits: [],
      onlyListed: false,
    });
  });

  for (const [parse, key, raw, expected] of [
    [sensor, 'interval', ' 0,5 ', 0.5],
    [sensor, 'interval', '0', 0],
    [sensor, 'unit', ' f ', 'F'],
    [sensor, 'onlyListed', ' FALSE ', false],
    [sensor, 'decimals', '0', 0],
    [sensor, 'resolution', '9', 9],
    [sensor, 'sensors', `[{"id":"${ID}","name":" A ","offset":"-0,5"}]`, [{ ids: [ID], name: 'A', offset: -0.5 }]],
    [alert, 'high', '−15', { amount: -15 }],
    [alert, 'high', '\u00a0+1,5\u00a0', { amount: 1.5 }],
    [alert, 'low', 0, { amount: 0 }],
    [alert, 'repeat', '1,5 h', 5400],
    [display, 'size', ' 20X4 ', '20x4'],
    [display, 'rom', 'a02', 'A02'],
    ...[
      ['0x27', 0x27],
      ['27', 0x27],
      ['3f', 0x3f],
      [' 0X3F ', 0x3f],
      ['63', 0x3f],
      ['32', 0x20],
      ['20', 0x20],
      [39, 0x27],
      [38, 0x26],
    ].map((pair) => [display, 'address', ...pair]),
  ]) {
    it(`read ${key} = ${JSON.stringify(raw)}`, () => assert.deepEqual(parse({ [key]: raw })[key], expected));
  }

  it('read a custom pin map as an object or as JSON text', () => {
    for (const pins of [PINS, JSON.stringify(PINS)]) assert.deepEqual(display({ wiring: 'custom', pins }).pins, PINS);
  });

  for (const [parse, raw, complaint] of [
    [sensor, { interval: 'often' }, /"interval" takes a number of seconds.*"often"/],
    [sensor, { interval: -1 }, /"interval"/],
    [sensor, { interval: '1,000.5' }, /"interval"/],
    [sensor, { interval: '0x10' }, /"interval"/],
    [sensor, { interval: '1e999' }, /"interval"/],
    [sensor, { interval: '${EVERY}' }, /"interval" is \$\{EVERY\}, but that environment variable is not set/],
    [sensor, { unit: 'R' }, /"unit" takes one of C, F, K/],
    [sensor, { resolution: 0 }, /"resolution" takes a whole number from 9 to 12/],
    [sensor, { onlyListed: 'perhaps' }, /"onlyListed" takes true or false/],
    [sensor, { onlyListed: true }, /no sensor is listed/],
    [sensor, { sensors: {} }, /"sensors" takes a list/],
    [sensor, { sensors: [null] }, /row 1/],
    [sensor, { sensors: [{ name: 'A' }] }, /row 1, id/],
    [sensor, { sensors: [{ id: '../../etc/passwd' }] }, /row 1, id/],
    [sensor, { sensors: [{ id: ID, name: '${NAME}' }] }, /row 1, name.*not set/],
    [sensor, { sensors: [{ id: ID, offset: 'x' }] }, /row 1, offset/],
    [sensor, { sensors: [{ id: ID }, { id: '28.71EEFA050000' }] }, /id "28-000005faee71" in rows 1 and 2/],
    [
      sensor,
      {
        sensors: [
          { id: ID, name: 'A' },
          { id: '28-000000000001', name: 'A ' },
        ],
      },
      /name "A" in rows 1 and 2/,
    ],
    [display, { address: '38' }, /ambiguous.*0x38.*0x26/],
    [display, { address: '39' }, /ambiguous.*0x39.*0x27/],
    [display, { address: 27 }, /"address" takes a backpack's address/],
    [display, { address: '0x50' }, /"address"/],
    [display, { wiring: 'custom' }, /"pins"/],
    [display, { wiring: 'custom', pins: { ...PINS, e: 7 } }, /"pins" takes a different pin/],
    [display, { pageSeconds: 0 }, /"pageSeconds"/],
    [output, { line: 3 }, /"line" asks for row 3/],
    [output, { format: '{{temperature}}' }, /"format"/],
    [output, { format: '{value}' }, /"format"/],
    [output, { format: '${FORMAT}' }, /"format".*not set/],
    [alert, { low: -15, high: -25 }, /"low" \(-15\) is above "high" \(-25\)/],
    [alert, { hysteresis: -1 }, /"hysteresis"/],
    [alert, { low: '40 °F', high: '4 °C' }, /"low" \(40 °F\) is above "high" \(4 °C\)/],
    [alert, { onlyListed: true }, /no sensor is listed/],
    [alert, { limits: {} }, /"limits" takes a list/],
    [alert, { limits: [null] }, /"limits, row 1" takes/],
    [alert, { limits: [{ high: 5 }] }, /"limits, row 1, sensor"/],
    [alert, { limits: [{ sensor: 'A', delay: 'long' }] }, /"limits, row 1, delay"/],
    [alert, { limits: [{ sensor: 'A', low: 5, high: 1 }] }, /"limits, row 1, low" \(5\) is above/],
    [alert, { limits: [{ sensor: 'A' }, { sensor: ' a' }] }, /"a" in rows 1 and 2/],
    [alert, { limits: [{ sensor: ID }, { sensor: '28.71EEFA050000' }] }, /in rows 1 and 2/],
    [output, { alertColor: 'alarming' }, /"alertColor" takes a colour/],
  ]) {
    it(`refuse ${JSON.stringify(raw)}`, () =>
      assert.throws(() => parse(raw), { code: 'BAD_SETTING', message: complaint }));
  }
});
