// Compiles src/ into what Node-RED loads: the runtime once, and a JS and an HTML file per node type.
const fs = require('node:fs');
const path = require('node:path');
const { buildSync } = require('esbuild');

const at = (...parts) => path.join(__dirname, '..', ...parts);
const types = Object.keys(require('../package.json')['node-red'].nodes);
const FOR_NODE = { platform: 'node', target: 'node20', format: 'cjs' };
const FOR_BROWSER = { target: 'es2022', minify: true };

/** A comment with the licence of each package among a bundle's files, as those licences ask. */
function noticesFor(files) {
  const folders = new Set(files.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  const notices = [...folders].map((folder) => {
    const licence = fs.readdirSync(at(folder)).find((name) => /^licen[cs]e/i.test(name));
    if (!licence) throw new Error(`${folder} is bundled, but has no licence file to ship with it.`);
    const text = fs.readFileSync(at(folder, licence), 'utf8').replaceAll('*/', '* /');
    return `/*! This file contains ${path.basename(folder)}.\n\n${text.trim()}\n*/\n`;
  });
  return notices.join('');
}

function bundle(entry, options) {
  const settings = { entryPoints: [entry], absWorkingDir: at(), bundle: true, write: false, metafile: true };
  const { outputFiles, metafile } = buildSync({ ...settings, ...options });
  const inputs = Object.entries(Object.values(metafile.outputs)[0].inputs);
  return outputFiles[0].text + noticesFor(inputs.flatMap(([file, { bytesInOutput }]) => (bytesInOutput ? file : [])));
}

/** An unchanged file is left alone, as a running Node-RED may be reading it. */
function write(name, text, folder = 'nodes') {
  const file = at(folder, name);
  if (fs.existsSync(file) && fs.readFileSync(file, 'utf8') === text) return;
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, text);
}

function definitionOf(type) {
  const editor = (name) => at('src', 'nodes', type, 'editor', name);
  const style = fs.existsSync(editor('style.css')) ? editor('style.css') : at('src', 'editor', 'form.css');
  return [
    `<style>${bundle(style, FOR_BROWSER)}</style>`,
    // The script below fills the template with the dialog's rows.
    `<script type="text/html" data-template-name="${type}"></script>`,
    `<script type="text/javascript">${bundle(editor('index.ts'), FOR_BROWSER)}</script>\n`,
  ].join('\n');
}

// One file loads three times as fast as the modules that it is made of.
write('lib/runtime.js', bundle(at('src', 'nodes', 'index.ts'), { ...FOR_NODE, external: ['i2c-bus'] }));
for (const type of types) {
  write(`${type}.js`, `module.exports = require('./lib/runtime').nodeTypes['${type}'];\n`);
  write(`${type}.html`, definitionOf(type));
}
write('start.js', bundle(at('src', 'start', 'index.ts'), { ...FOR_NODE, packages: 'external' }), '.cache');
// Node-RED looks for icons beside the node's file, and npm pack would lose a symlink.
for (const icon of fs.readdirSync(at('icons'))) write(`icons/${icon}`, fs.readFileSync(at('icons', icon), 'utf8'));

module.exports = { FOR_NODE };
