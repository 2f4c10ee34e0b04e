// Makes Node-RED's user folder ready for a start.
import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isRecord } from '../common/problem';
import { formatAddress } from '../lcd/address';
import { Folder } from '../storage/folder';
import { ROOT } from './checkout';

const FIRST_EXAMPLE = '01 - Temperatures on the LCD.json';
const DEFAULT_ADDRESS = 0x27;

type Flow = Record<string, unknown>[];

function withDisplayAt(address: number, flow: Flow): Flow {
  const display = { id: randomBytes(8).toString('hex'), type: 'lcd1602-display', address: formatAddress(address) };
  return [...flow.map((node) => (node.type === 'lcd1602-out' ? { ...node, display: display.id } : node)), display];
}

export async function writeFirstFlow(userDir: string, address = DEFAULT_ADDRESS): Promise<void> {
  if (existsSync(join(userDir, 'flows.json'))) return;
  const example = JSON.parse(readFileSync(join(ROOT, 'examples', FIRST_EXAMPLE), 'utf8')) as Flow;
  const flow = address === DEFAULT_ADDRESS ? example : withDisplayAt(address, example);
  await new Folder(userDir).write('flows.json', JSON.stringify(flow, null, 4));
}

function isValidJson(folder: Folder, name: string): boolean {
  try {
    return isRecord(JSON.parse(String(folder.read(name))));
  } catch {
    return false;
  }
}

/** Node-RED's file store refuses to start on a file that a power cut has left short. Returns what to tell. */
export function putDamagedContextAside(userDir: string): string[] {
  const folder = new Folder(join(userDir, 'context'));
  const names = existsSync(folder.path) ? readdirSync(folder.path, { recursive: true, encoding: 'utf8' }) : [];
  return names
    .filter((name) => name.endsWith('.json') && !isValidJson(folder, name))
    .map((name) => `A context file is damaged, and Node-RED starts without it. It is kept as ${folder.putAside(name)}`);
}
