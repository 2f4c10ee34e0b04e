// Decides what npm start has to simulate, and says why.
import { isRecord, messageOf } from '../common/problem';
import { formatAddress } from '../lcd/address';
import type { Folder } from '../storage/folder';
import { PROBES_FORMAT } from '../storage/probe-memory';
import { loadRuntime } from './checkout';

/** Where backpacks leave the factory. Any other address may be a relay board's. */
const FACTORY_ADDRESSES = [0x27, 0x3f];

interface Finding {
  readonly isReal: boolean;
  readonly why: string;
}

export interface Hardware {
  /** For THERMOPANEL_SIMULATE. */
  readonly simulate: string;
  readonly areProbesSimulated: boolean;
  readonly explanation: string[];
  /** Set where exactly one of the factory addresses answers. */
  readonly displayAddress?: number;
}

/** Whether real probes have been read here before. A file that can't be read may list one, so it counts. */
function remembersProbes(folder: Folder): boolean {
  try {
    const bytes = folder.read(PROBES_FORMAT.file);
    const stored: unknown = bytes && JSON.parse(bytes.toString());
    return bytes !== undefined && (!isRecord(stored) || PROBES_FORMAT.read(stored)?.expected.length !== 0);
  } catch {
    return true;
  }
}

/** Probes are simulated only where none has ever been read, or made-up values would hide a dead one. */
async function findSensors(folder: Folder): Promise<Finding> {
  const { busOf, problem } = await loadRuntime().hardwareBuses.listDevices();
  if (!problem) return { isReal: true, why: `${busOf.size} found` };
  if (problem.code !== 'ONEWIRE_OFF') return { isReal: true, why: problem.message };
  if (!remembersProbes(folder)) return { isReal: false, why: problem.message };
  return { isReal: true, why: `probes have been read here before, so none is simulated. ${problem.message}` };
}

async function findDisplay(): Promise<Finding & { addresses: number[] }> {
  try {
    const { scan, i2cDev } = loadRuntime();
    const addresses = await scan(i2cDev, 1);
    const isReal = addresses.length > 0;
    const why = isReal
      ? `a device answers at ${addresses.map(formatAddress).join(' and ')}`
      : 'Nothing answers on I2C bus 1. Check the power and the wires. A Grove, Waveshare or DFRobot display, or one with no backpack, is never found: start with THERMOPANEL_SIMULATE=none, and choose its module in the settings of the display.';
    return { isReal, why, addresses };
  } catch (problem) {
    return { isReal: false, why: messageOf(problem), addresses: [] };
  }
}

const describe = (label: string, { isReal, why }: Finding): string =>
  isReal ? `${label} real hardware (${why}).` : `${label} SIMULATED. For the real thing: ${why}`;

export async function chooseHardware(chosen: string | undefined, folder: Folder): Promise<Hardware> {
  const display = /^\s*(all|display)\s*$/i.test(chosen ?? '') ? undefined : await findDisplay();
  const answering = FACTORY_ADDRESSES.filter((address) => display?.addresses.includes(address));
  const displayAddress = answering.length === 1 ? answering[0] : undefined;
  if (chosen || !display) {
    return {
      simulate: chosen ?? '',
      areProbesSimulated: /^\s*(all|sensors)\s*$/i.test(chosen ?? ''),
      explanation: [`THERMOPANEL_SIMULATE is "${chosen}", so that decides what is simulated.`],
      displayAddress,
    };
  }
  const sensors = await findSensors(folder);
  const whenDisplayIsReal = sensors.isReal ? 'none' : 'sensors';
  const whenDisplayIsNot = sensors.isReal ? 'display' : 'all';
  return {
    simulate: display.isReal ? whenDisplayIsReal : whenDisplayIsNot,
    areProbesSimulated: !sensors.isReal,
    explanation: [describe('Sensors:', sensors), describe('Display:', display)],
    displayAddress,
  };
}
