// The parties that take part in every history.
const { Phone } = require('./phone');
const { QuietPhone } = require('./quiet-phone');
const { SameProbe } = require('./same-probe');
const { Thermostat } = require('./thermostat');

const PARTIES = [Thermostat, Phone, QuietPhone, SameProbe];

module.exports = { PARTIES };
