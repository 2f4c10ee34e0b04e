// What the suites that test the editor in a browser share.
const assert = require('node:assert/strict');
const { Editor, launch, whyNoBrowser } = require('./browser');
const { needs } = require('./needs');
const { eventually } = require('./until');
const { workbench } = require('./workbench');

/** Gives a suite a browser and a workbench, and fails a test in which the editor has thrown. */
function editorSuite(suite) {
  suite.timeout(180_000);
  needs(whyNoBrowser);
  const bench = workbench();
  const editors = [];
  let browser;
  before(async () => (browser = await launch()));
  after(() => browser?.close());
  afterEach(() =>
    assert.deepEqual(
      editors.splice(0).flatMap(({ errors }) => errors),
      [],
    ),
  );

  async function open(red, options) {
    editors.push(bench.own(await Editor.open(browser, red.url, options)));
    return editors.at(-1);
  }
  return { bench, open };
}

const says = (locator, pattern) => eventually(async () => assert.match(await locator.innerText(), pattern));

const lists = (locator, texts) => eventually(async () => assert.deepEqual(await locator.allInnerTexts(), texts));

const press = (place, name) => place.getByRole('button', { name }).click();

module.exports = { editorSuite, lists, press, says };
