// What an alert node answers to the nodes that ask it.
const assert = require('node:assert/strict');
const { FREEZER, freezerAlarm } = require('../support/site');

describe('an alert node that is asked', () => {
  it('says what a running delay will raise, and nothing of the kind where none runs or an alarm stands', async () => {
    const site = await freezerAlarm({ delay: 20 });
    const shown = [];
    for (const celsius of [-18, -5, -15.2, -5]) shown.push(...(await site.reads(FREEZER, celsius)).nodes.alert.status);
    await (await site.wait(20)).fails(FREEZER);
    assert.deepEqual([...shown, ...site.nodes.alert.status], ['ok', 'high soon', 'ok', 'high soon', 'high']);
  });

  it('knows an alarm by the id in its message, also after a restart, until it is over', async () => {
    const site = await (await (await freezerAlarm()).reads(FREEZER, -5)).restart();
    const [{ alertId }] = site.mail;
    assert.equal(site.controller.alert(alertId).value, -5);
    await (await site.reads(FREEZER, -18)).wait(1);
    site.controller.noteShown(alertId, 'lcd', { line: null, topic: null });
    assert.deepEqual([site.controller.alert(alertId), site.controller.alerts()[0].shownOn.size], [undefined, 0]);
  });

  it('troubles its subscribers with a new value only while that is in alarm', async () => {
    const [site, values] = [await freezerAlarm(), []];
    site.registry.subscribe({ reconcile() {}, alertValueChanged: ({ value }) => values.push(value) });
    for (const celsius of [-18, -5, -4, -19]) await site.reads(FREEZER, celsius);
    assert.deepEqual(values, [-5, -4]);
  });
});
