const { holdTheLaws } = require('./histories');

describe("the alarm's three laws", function () {
  this.timeout(300_000);
  it('hold through 30 random histories', () => holdTheLaws(1, 30));
});
