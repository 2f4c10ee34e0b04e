// The checkout that npm start runs from: its built package, and the settings that it gives Node-RED.
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import type * as Runtime from '../nodes';

// This code is bundled into .cache/start.js.
export const ROOT = join(__dirname, '..');

export const requireFromCheckout = createRequire(join(ROOT, 'package.json'));

/** The bundle that Node-RED loads. An import would make a copy, whose displays and buses are not the nodes' own. */
export const loadRuntime = (): typeof Runtime => requireFromCheckout('./nodes/lib/runtime') as typeof Runtime;

const userDir = resolve(process.env.THERMOPANEL_USER_DIR || join(ROOT, '.node-red'));

export const settings = {
  userDir,
  fileWorkingDirectory: userDir,
  uiHost: '127.0.0.1',
  uiPort: Number(process.env.PORT || 1880),
  flowFile: 'flows.json',
  flowFilePretty: true,
  nodesDir: [ROOT],
  // Context is kept in files: it may hold alerts that release 1.0 stored, and whatever users' own flows keep.
  contextStorage: { default: { module: 'localfilesystem' } },
  ds18b20InShowSidebar: true,
  editorTheme: { tours: false },
  telemetry: { enabled: false },
  logging: { console: { level: 'info' } },
};
