// Dashboard is no dependency of this package, so the test that needs it installs it.
const { addNodePackage } = require('./node-packages');

const addDashboard = (userDir) => addNodePackage(userDir, '@flowfuse/node-red-dashboard', '1.31.0');

module.exports = { addDashboard };
