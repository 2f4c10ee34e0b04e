// Joins the book of probe names to Node-RED: its file, and the route by which dialogs learn whom an old name means.
import type { Node, NodeAPI } from 'node-red';
import type { LiveName } from '../../api/names';
import { NAMES_FORMAT } from '../../registry/name-book';
import { registry } from './registry';
import type { Reporter } from './reporter';
import { routesFor } from './routes';
import type { Storage } from './storage';

let isOpen = false;

/** Called as the type of a source registers. */
export function registerNames(RED: NodeAPI): void {
  isOpen = false;
  routesFor(RED, 'ds18b20-in').get('names', async (): Promise<LiveName[]> => {
    await registry.names.loading;
    return registry.names.entries();
  });
}

/** Every node that has to do with probes calls this as it starts, and the first one opens the file. */
export function openNames(storage: Storage, node: Node, reporter: Reporter): void {
  if (!isOpen) registry.names.open(storage.keep(NAMES_FORMAT, node, reporter, node.context().global));
  isOpen = true;
  node.on('close', (done: () => void) => void registry.names.stored().then(done));
}
