const assert = require('node:assert/strict');
const lib = require('../../support/lib');

const { Judge } = lib('onewire/judging/judge');

describe('a sensor whose every sample comes too early', () => {
  it('is given five measurements before each fault, the first too', () => {
    const [judge, sample] = [new Judge(), { state: 'ok', celsius: 1, model: 'DS18B20', resolution: 12 }];
    const verdicts = Array.from({ length: 10 }, () => judge.verdictOn(sample, 100, 0)?.state ?? '.');
    assert.equal(verdicts.join(''), '....no-response....no-response');
  });
});
