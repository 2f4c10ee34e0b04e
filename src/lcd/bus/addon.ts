import type * as I2cBus from 'i2c-bus';
import { codeOf, messageOf, Problem } from '../../common/problem';
import type { I2cDevice } from './port';

const IN_USER_FOLDER = "in Node-RED's folder (usually ~/.node-red)";

/** Why i2c-bus didn't load. It compiles at install, and each way for that to go wrong has its own cure. */
export function addonProblem(error: unknown, platform: string): Problem {
  const message = messageOf(error);
  if (platform !== 'linux' || message.includes('did not self-register')) {
    return new Problem(
      'I2C_UNSUPPORTED',
      'I2C needs Linux',
      'The i2c-bus module, and so a real display, works only on Linux. Run this flow on the Pi, or set the display\'s source to "simulated".',
    );
  }
  if (message.includes('Could not locate the bindings file')) {
    return new Problem(
      'I2C_BUS_UNBUILT',
      'i2c-bus not built',
      `The i2c-bus module is installed but not built. Run "npm install-scripts approve i2c-bus" (npm 12 and later) and then "npm rebuild i2c-bus" ${IN_USER_FOLDER}, and restart Node-RED.`,
    );
  }
  if (codeOf(error) === 'MODULE_NOT_FOUND') {
    return new Problem(
      'I2C_BUS_MISSING',
      'i2c-bus missing',
      `The i2c-bus module is not installed, usually for want of a compiler. Run "sudo apt install build-essential python3", then "npm install i2c-bus" ${IN_USER_FOLDER}, and restart Node-RED.`,
    );
  }
  return new Problem(
    'I2C_BUS_OUTDATED',
    'rebuild i2c-bus',
    `The i2c-bus module does not load, usually because it was built for another version of Node.js. Run "npm rebuild i2c-bus" ${IN_USER_FOLDER}, and restart Node-RED. (Seen: ${message.split('\n')[0]})`,
  );
}

let loaded: typeof I2cBus | Problem | undefined;

/** Loaded on first use, so that everything else works without it. */
export function loadAddon(): typeof I2cBus | Problem {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- import() would start the ES module loader
    return (loaded ??= require('i2c-bus') as typeof I2cBus);
  } catch (error) {
    return (loaded = addonProblem(error, process.platform));
  }
}

/** This opens nothing: a missing or forbidden device shows at the first transfer. */
export async function openWithAddon(addon: typeof I2cBus, bus: number): Promise<I2cDevice> {
  const device = await addon.openPromisified(bus);
  return {
    read: (address, into) => device.i2cRead(address, into.length, into),
    write: (address, bytes) => device.i2cWrite(address, bytes.length, bytes),
    close: () => device.close(),
  };
}
