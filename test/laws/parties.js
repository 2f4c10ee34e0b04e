// The parties that take part in every history.
const { Phone } = require('./phone');
const { Thermostat } = require('./thermostat');

const PARTIES = [Thermostat, Phone];

module.exports = { PARTIES };
