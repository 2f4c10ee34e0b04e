// Makes Node-RED's user folder ready for a start: the first flow, and context files that a power cut has damaged.
import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { isRecord } from '../common/problem';
import { formatAddress } from '../lcd/address';
import { MADE_UP_IDS } from '../common/ids';
import { Folder } from '../storage/folder';
import { ROOT, settings } from './checkout';
import type { Hardware } from './hardware';

const DEFAULT_ADDRESS = 0x27;

/** Names for the simulated probes, which suit the temperatures that the simulator gives them. */
const DEMO_PROBES = ['Kitchen', 'Fridge'].map((name, index) => ({ id: MADE_UP_IDS[index], name }));

type Flow = Record<string, unknown>[];

/** Undefined where the file is missing or damaged. */
function readJson(folder: Folder, name: string): unknown {
  try {
    return JSON.parse(String(folder.read(name)));
  } catch {
    return undefined;
  }
}

function withDisplayAt(address: number, flow: Flow): Flow {
  const display = { id: randomBytes(8).toString('hex'), type: 'lcd1602-display', address: formatAddress(address) };
  return [...flow.map((node) => (node.type === 'lcd1602-out' ? { ...node, display: display.id } : node)), display];
}

/** The first example, fitted to the hardware. */
function firstFlow({ areProbesSimulated, displayAddress = DEFAULT_ADDRESS }: Hardware): Flow {
  const [first = ''] = readdirSync(join(ROOT, 'examples')).filter((name) => name.startsWith('01'));
  const flow = JSON.parse(readFileSync(join(ROOT, 'examples', first), 'utf8')) as Flow;
  for (const node of flow) if (areProbesSimulated && node.type === 'ds18b20-in') node.sensors = DEMO_PROBES;
  return displayAddress === DEFAULT_ADDRESS ? flow : withDisplayAt(displayAddress, flow);
}

/**
 * Writes the first flow where there is none. Once there are real probes, it takes the simulated ones out again, as
 * they would be reported missing for ever. A list of probes that the user has edited is left alone.
 * Returns the lines to print.
 */
export async function prepareFlow(hardware: Hardware): Promise<string[]> {
  const folder = new Folder(settings.userDir);
  const save = (flow: unknown): Promise<void> => folder.write(settings.flowFile, JSON.stringify(flow, null, 4));
  if (!existsSync(join(folder.path, settings.flowFile))) {
    await save(firstFlow(hardware));
    return [];
  }
  const flow = hardware.areProbesSimulated ? undefined : readJson(folder, settings.flowFile);
  const withDemoProbes = (Array.isArray(flow) ? flow.filter(isRecord) : []).filter(
    ({ type, source, sensors }) =>
      type === 'ds18b20-in' && source !== 'simulated' && isDeepStrictEqual(sensors, DEMO_PROBES),
  );
  if (withDemoProbes.length === 0) return [];
  for (const node of withDemoProbes) node.sensors = [];
  await save(flow);
  return ['The simulated probes Kitchen and Fridge have been taken out of your flow, as the probes are now real.'];
}

/** Node-RED's file store refuses to start on a file that a power cut has left short. Returns the lines to print. */
export function putDamagedContextAside(): string[] {
  const folder = new Folder(join(settings.userDir, 'context'));
  const names = existsSync(folder.path) ? readdirSync(folder.path, { recursive: true, encoding: 'utf8' }) : [];
  return names
    .filter((name) => name.endsWith('.json') && !isRecord(readJson(folder, name)))
    .map((name) => `A context file is damaged, and Node-RED starts without it. It is kept as ${folder.putAside(name)}`);
}
