// Runs inside a test's Node-RED, and reads the text on its simulated display.
const { displays, textOf } = require('../../nodes/lib/runtime');

module.exports = { rows: () => textOf(displays.all()[0].frame, 'A00') };
