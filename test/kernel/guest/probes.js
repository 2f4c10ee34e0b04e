const [A, B] = ['28-02199245e07b', '28-000005faee71'];

/** Both are on bus 1, which therefore gets the bulk conversion. */
const SCENARIO = `${A} celsius=16.6875; ${B} celsius=-3.25`;

module.exports = { A, B, SCENARIO };
