// The long run of the random histories: npm run test:laws.
const { holdTheLaws } = require('./hold-the-laws');

describe('the laws, at length', function () {
  this.timeout(900_000);
  // Two runs at a time, as each keeps one core busy.
  for (const [count, ...firsts] of [
    [10, 11, 21],
    [100, 1001, 1101],
    [100, 1201, 1301],
  ])
    it(`hold through ${count} random histories from each of the seeds ${firsts.join(' and ')}`, () =>
      Promise.all(firsts.map((first) => holdTheLaws(first, count))));
});
