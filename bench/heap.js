// Compares heap snapshots of a running Node-RED, to tell a leak from code that V8 has compiled meanwhile.
const fs = require('node:fs');
const path = require('node:path');
const v8 = require('node:v8');

/** Runs inside Node-RED. */
const writeSnapshot = (_RED, file) => v8.writeHeapSnapshot(file);

/** Bytes by kind: "code" for V8's bytecode, machine code and feedback, "string", or a type and a constructor's name. */
async function heapByKind(red) {
  const file = await red.command('call', __filename, 'writeSnapshot', path.join(red.userDir, 'soak.heapsnapshot'));
  const { snapshot, nodes, strings } = JSON.parse(fs.readFileSync(file, 'utf8'));
  fs.rmSync(file);
  const { node_fields: fields, node_types: types } = snapshot.meta;
  const [typeAt, nameAt, sizeAt] = ['type', 'name', 'self_size'].map((field) => fields.indexOf(field));
  const bytes = new Map();
  for (let at = 0; at < nodes.length; at += fields.length) {
    const type = types[typeAt][nodes[at + typeAt]];
    const kind = ['object', 'closure', 'native'].includes(type) ? `${type} ${strings[nodes[at + nameAt]]}` : type;
    bytes.set(kind, (bytes.get(kind) ?? 0) + nodes[at + sizeAt]);
  }
  return bytes;
}

/** In MB: of everything but compiled code, and of each kind, the largest first. */
function growth(before, after) {
  const kinds = [...new Set([...before.keys(), ...after.keys()])]
    .map((kind) => [kind, ((after.get(kind) ?? 0) - (before.get(kind) ?? 0)) / 1e6])
    .sort(([, a], [, b]) => b - a);
  const sum = (some) => some.reduce((total, [, mb]) => total + mb, 0);
  return { dataMb: sum(kinds.filter(([kind]) => kind !== 'code')), kinds };
}

module.exports = { growth, heapByKind, writeSnapshot };
