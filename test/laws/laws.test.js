// A short run of the random histories, as part of npm test.
const { holdTheLaws } = require('./hold-the-laws');

describe('the laws', function () {
  this.timeout(300_000);
  it('hold through 10 random histories', () => holdTheLaws(1, 10));
});
