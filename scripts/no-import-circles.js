// An ESLint rule against import circles. The usual plug-in's rule skips `import type`, through which most of them close.
const fs = require('node:fs');
const path = require('node:path');
const { preProcessFile } = require('typescript');

/** The source file that a relative import means. */
function resolve(from, specifier) {
  if (!specifier.startsWith('.')) return undefined;
  const base = path.resolve(path.dirname(from), specifier);
  return [`${base}.ts`, path.join(base, 'index.ts')].find((file) => fs.existsSync(file));
}

const known = new Map();

function importsOf(file) {
  const { mtimeMs } = fs.statSync(file);
  if (known.get(file)?.mtimeMs !== mtimeMs) {
    const { importedFiles } = preProcessFile(fs.readFileSync(file, 'utf8'));
    known.set(file, { mtimeMs, files: importedFiles.flatMap(({ fileName }) => resolve(file, fileName) ?? []) });
  }
  return known.get(file).files;
}

/** The shortest chain of imports from one file to another. */
function chainBetween(first, last) {
  const chains = new Map([[first, [first]]]);
  for (const [file, chain] of chains) {
    if (file === last) return chain;
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...chain, next]);
  }
  return undefined;
}

module.exports = {
  create: ({ filename, cwd, report }) => ({
    'ImportDeclaration, ExportAllDeclaration, ExportNamedDeclaration[source]'(node) {
      const imported = resolve(filename, node.source.value);
      const chain = imported && chainBetween(imported, filename);
      if (!chain) return;
      const names = chain.map((file) => path.relative(cwd, file)).join(' → ');
      report({ node, message: `This import closes a circle: ${names}. Move what both need to a file of its own.` });
    },
  }),
};
