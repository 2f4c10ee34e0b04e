const { aDayThrough } = require('../mqtt/day');
const { Mosquitto, whyNoMosquitto } = require('../support/broker');
const { needs } = require('../support/needs');

describe("a day of other people's devices, through mosquitto", function () {
  this.timeout(180_000);
  needs(whyNoMosquitto);
  aDayThrough(Mosquitto);
});
