// npm start: Node-RED with this package, on the hardware that is there and simulations of the rest.
import type { EventEmitter } from 'node:events';
import { hostname } from 'node:os';
import { messageOf } from '../common/problem';
import { storageFolderIn } from '../nodes/support/storage';
import { Folder } from '../storage/folder';
import { requireFromCheckout, settings } from './checkout';
import { chooseHardware } from './hardware';
import { showInTerminal, type Hooks } from './terminal';
import { prepareFlow, putDamagedContextAside } from './user-folder';

// Node-RED takes its settings only from a file, so it is given this one, which exports them.
module.exports = settings;

/** The editor has no login, so it listens only on this machine, which may have no screen. */
function adviceForSsh(host: string, port: number): string {
  const login = `${process.env.USER ?? 'USER'}@${hostname()}`;
  return `To open it from another computer, run "ssh -L ${port}:${host}:${port} ${login}" there, and then open the same address.`;
}

async function start(): Promise<void> {
  const { uiHost, uiPort, userDir } = settings;
  if (!Number.isInteger(uiPort) || uiPort < 1 || uiPort > 65535) {
    throw new Error(`PORT takes a whole number from 1 to 65535, not "${process.env.PORT}".`);
  }
  const hardware = await chooseHardware(process.env.THERMOPANEL_SIMULATE, new Folder(storageFolderIn(userDir)));
  process.env.THERMOPANEL_SIMULATE = hardware.simulate;
  console.log([...hardware.explanation, ...(await prepareFlow(hardware)), ...putDamagedContextAside()].join('\n'));

  // Node-RED runs in this process, so that Ctrl+C reaches it and it switches the display off.
  process.argv = [process.execPath, 'node-red', '--userDir', userDir, '--settings', __filename];
  const RED = requireFromCheckout('node-red') as { events: EventEmitter; hooks: Hooks };
  RED.events.once('flows:started', () => {
    console.log(`\nThe editor is at http://${uiHost}:${uiPort}/   Your flows are kept in ${userDir}. Ctrl+C stops.`);
    console.log(`${adviceForSsh(uiHost, uiPort)}\n`);
    showInTerminal(RED.hooks);
  });
  requireFromCheckout('node-red/red.js');
}

start().catch((error) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
