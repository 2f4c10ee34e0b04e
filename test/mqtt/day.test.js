const { Broker } = require('../support/broker');
const { aDayThrough } = require('./day');

describe("a day of other people's devices, through aedes", function () {
  this.timeout(180_000);
  aDayThrough(Broker);
});
