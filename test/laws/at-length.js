// The long run of the random histories: npm run test:laws.
const { holdTheLaws } = require('./hold-the-laws');

describe("the alarm's four laws, at length", function () {
  this.timeout(900_000);
  for (const first of [1001, 1101, 1201, 1301])
    it(`hold through 100 random histories from seed ${first}`, () => holdTheLaws(first, 100));
});
