const { holdTheLaws } = require('./histories');

describe("the alarm's three laws, at length", function () {
  this.timeout(900_000);
  for (const first of [1001, 1501, 2001, 2501])
    it(`hold through 500 random histories from seed ${first}`, () => holdTheLaws(first, 500));
});
