// Tells this Node-RED from a copy of it, and finds the reports of a stop that the nodes of earlier flows have left.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { NodeAPI } from 'node-red';
import { isRecord } from '../../common/problem';
import { digestOf, type Installation } from '../../notify/down-report-state';
import { notifierFormat } from '../../notify/stored';
import { asFileName, type Folder } from '../../storage/folder';
import { placedNodes } from '../support/placed-nodes';
import { configuredNodes } from '../support/registry';
import { folderOf } from '../support/storage';

/**
 * Where a machine names itself, the best first. A board's serial number is the one thing that a cloned card doesn't
 * bring along, and Docker shows it only in cpuinfo. The host name won't do: it is cloned, and Docker changes it.
 */
const MACHINE_IDS: [file: string, id: RegExp][] = [
  ['/proc/device-tree/serial-number', /^0*([1-9a-z]\w*)/i],
  ['/proc/cpuinfo', /^Serial\s*: 0*([1-9a-z]\w*)/im],
  ['/etc/machine-id', /^(\w+)/],
];

function machineId(): string {
  for (const [file, pattern] of MACHINE_IDS) {
    try {
      const [, id] = pattern.exec(readFileSync(file).toString()) ?? [];
      if (id) return id;
    } catch {
      // This kind of machine has no such file.
    }
  }
  return '';
}

/** The files of notify nodes that are not in the flows, as after flows.json was replaced while Node-RED was stopped. */
async function filesOfFormerNodes(RED: NodeAPI, folder: Folder): Promise<Set<string>> {
  const present = new Set([...placedNodes(configuredNodes(RED)).keys()].map((id) => `${asFileName(id)}.json`));
  const names = await readdir(join(folder.path, notifierFormat.folder)).catch(() => []);
  const former = names.filter((name) => name.endsWith('.json') && !present.has(name));
  return new Set(former.map((name) => `${notifierFormat.folder}/${name}`));
}

/** Call it once, as the first notify node starts. The files of nodes that a deploy deletes are dealt with there. */
export function installationOf(RED: NodeAPI): Installation {
  const folder = folderOf(RED);
  const place = `${machineId()}\n${folder ? resolve(folder.path) : ''}`;
  const id = createHash('sha256').update(place).digest('base64url');
  const formerFiles = folder && filesOfFormerNodes(RED, folder);

  const handOverReports: Installation['handOverReports'] = async (destination, takeOver) => {
    for (const file of (await formerFiles) ?? []) {
      try {
        const json: unknown = JSON.parse(String(folder?.read(file)));
        if (!isRecord(json)) continue;
        const stored = notifierFormat.read(json);
        if (stored?.destination !== digestOf(destination)) continue;
        const { sequenceId, dueAt, renewedAt, owner = id } = stored.downReport;
        if (dueAt === null || owner !== id) continue;
        await takeOver({ sequenceId, dueAt, renewedAt });
        // The rest of the file stays, in case the earlier flows come back.
        await folder?.write(file, JSON.stringify({ ...json, downReport: { ...stored.downReport, dueAt: null } }));
      } catch {
        // A file that can't be read names no report, and one that can't be written is only offered again.
      }
    }
  };
  return { id, handOverReports };
}
