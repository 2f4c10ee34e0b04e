// Node-RED's settings under npm start.
import { join, resolve } from 'node:path';
import { ROOT } from './checkout';

const userDir = resolve(process.env.THERMOPANEL_USER_DIR || join(ROOT, '.node-red'));

export const settings = {
  userDir,
  fileWorkingDirectory: userDir,
  uiHost: '127.0.0.1',
  uiPort: Number(process.env.PORT || 1880),
  flowFile: 'flows.json',
  flowFilePretty: true,
  nodesDir: [ROOT],
  // Release 1.0 kept its alerts there, and users' own flows may keep anything.
  contextStorage: { default: { module: 'localfilesystem' } },
  ds18b20InShowSidebar: true,
  editorTheme: { tours: false },
  telemetry: { enabled: false },
  logging: { console: { level: 'info' } },
};
