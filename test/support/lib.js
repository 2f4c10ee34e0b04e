const path = require('node:path');

const COMPILED = path.join(__dirname, '..', '..', '.cache', 'modules');

/** One module of the package, by its path under src/, compiled on its own by `global-setup.js`. */
module.exports = Object.assign((name) => require(path.join(COMPILED, name)), { COMPILED });
