const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');

const ROOT = path.join(__dirname, '..', '..');
const DOCS = path.join(ROOT, 'docs');

const pagesIn = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => path.join(folder, name));

const proseOf = (page) => fs.readFileSync(page, 'utf8').replace(/```[^]*?```/g, '');

/** As GitHub makes them from the headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );

const linksOf = (page) =>
  [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].map(([text, file, anchor]) => ({
    text: `${path.relative(ROOT, page)}: ${text}`,
    file: file ? path.join(path.dirname(page), decodeURI(file)) : page,
    anchor,
  }));

describe('the manual', () => {
  it('has no link to a page, a picture or a heading that is not there', () => {
    const links = [path.join(ROOT, 'README.md'), ...pagesIn(DOCS)].flatMap(linksOf);
    const broken = links.filter(
      ({ file, anchor }) => !fs.existsSync(file) || (anchor && !anchorsOf(file).includes(anchor)),
    );
    assert.ok(links.length > 0);
    assert.deepEqual(
      broken.map(({ text }) => text),
      [],
    );
  });

  for (const [index, folder] of [
    ['guide.md', 'tasks'],
    ['nodes.md', 'reference'],
  ]) {
    it(`lists every page of ${folder}/ in ${index}`, () => {
      const listed = linksOf(path.join(DOCS, index)).map(({ file }) => file);
      assert.deepEqual(
        pagesIn(path.join(DOCS, folder)).filter((page) => !listed.includes(page)),
        [],
      );
    });
  }
});
