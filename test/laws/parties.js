// The parties that take part in every history.
const { Thermostat } = require('./thermostat');

const PARTIES = [Thermostat, ];

module.exports = { PARTIES };
