// Flows and checks that the display's system tests share.
const assert = require('node:assert/strict');
const { eventually } = require('./until');

const FULL = ['0123456789abcdef', 'ABCDEFGHIJKLMNOP'];

/** One display with these settings, and the node `lcd` that writes to it. */
const flows = (display = {}) => [
  { id: 'display', type: 'lcd1602-display', ...display },
  { id: 'lcd', type: 'lcd1602-out', display: 'display' },
];
const padded = (...rows) => rows.map((row) => row.padEnd(16));
const shows = (rig, rows) => eventually(async () => assert.deepEqual(await rig.text(), rows));

module.exports = { FULL, flows, padded, shows };
