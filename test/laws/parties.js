// The parties that take part in every history.
const PARTIES = [];

module.exports = { PARTIES };
