// Gathers what the running nodes and Node-RED itself say, for the verdict, and answers the routes that show it.
import type { NodeAPI } from 'node-red';
import type { LiveProblem } from '../../api/problems';
import type { LiveVerdict } from '../../api/verdict';
import { Problem } from '../../common/problem';
import { FLOWS_STOPPED, verdictOn } from '../../verdict/verdict';
import { configuredNodes } from './registry';
import { liveProblems } from './reporter';
import { liveList, routesFor } from './routes';
import { storageProblem } from './storage';

/** The payload of Node-RED's `runtime-state` event. */
interface RuntimeState {
  readonly state?: string;
  readonly error?: string;
  readonly deploy?: boolean;
  readonly types?: readonly string[];
  readonly modules?: readonly { readonly module: string }[];
}

let runtimeState: RuntimeState = {};
let stopListening: (() => void) | undefined;

function whyFlowsAreStopped({ state, error, deploy, types, modules }: RuntimeState): string | undefined {
  const missing = types ?? modules?.map(({ module }) => module);
  if (missing)
    return `Node-RED has stopped the flows, and so the alarms, because it lacks ${missing.join(', ')}. Install that with Manage palette, or delete the nodes that need it, deploy, and restart Node-RED.`;
  if (state === 'safe')
    return 'Node-RED is in safe mode, so no flow runs and no alarm is raised. Deploy to start them.';
  // Every deploy stops the flows for a moment.
  if (state === 'stop' && (error || !deploy))
    return "Node-RED's flows are stopped, so no alarm is raised. Choose Start in the Deploy button's menu.";
  return undefined;
}

/** The problems of the nodes, after those that belong to no node. */
function allProblems(RED: NodeAPI): LiveProblem[] {
  const stopped = whyFlowsAreStopped(runtimeState);
  const general = [stopped && new Problem(FLOWS_STOPPED, 'flows stopped', stopped), storageProblem(RED)];
  const configured = configuredNodes(RED);
  return [
    ...general
      .flatMap((problem) => problem || [])
      .map(({ code, message }) => ({ nodeId: '', shownAs: '', type: '', name: '', code, message })),
    ...liveProblems((id) => configured.has(id)),
  ];
}

/** `named` holds the keys of the probes that "All is well" is to name, where that is not every watched one. */
export async function askVerdict(RED: NodeAPI, named?: ReadonlySet<string>): Promise<LiveVerdict> {
  const [sensorNodes, remoteNodes, alertNodes, notifiers, thermostats] = await Promise.all([
    liveList('live/sensors'),
    liveList('live/remote-sensors'),
    liveList('live/alerts'),
    liveList('live/notifiers'),
    liveList('live/thermostats'),
  ]);
  return verdictOn({ sensorNodes, remoteNodes, alertNodes, notifiers, thermostats, problems: allProblems(RED) }, named);
}

/** The sensor node calls this as it registers, as the sidebar comes with that node. */
export function addVerdictRoutes(RED: NodeAPI): void {
  const listener = ({ id, payload }: { id?: string; payload?: RuntimeState }): void => {
    if (id === 'runtime-state') runtimeState = payload ?? {};
  };
  stopListening?.();
  RED.events.on('runtime-event', listener);
  stopListening = () => RED.events.removeListener('runtime-event', listener);

  routesFor(RED, 'ds18b20-in').get('live/problems', () => allProblems(RED));
  routesFor(RED, 'ds18b20-in', 'ds18b20-alert').get('live/verdict', () => askVerdict(RED));
}
