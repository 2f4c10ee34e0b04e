// What the runtime knows of alarms, errors and probes, joined. It is asked together, so that no probe is shown as well
// while its alarm is unknown.
import type { LiveAlertNode } from '../../api/alerts';
import type { LiveProblem } from '../../api/problems';
import type { LiveRemoteNode, LiveSensor, LiveSensorNode } from '../../api/sensors';
import { forgetProbe, liveList, post, unlessPermitted } from '../requests';
import { standingAlarms, type StandingAlarm } from './alarms';
import type { ShownSensorNode } from './sensor-node-view';
import type { ShownSensor } from './sensor-view';

export interface Facts {
  readonly alarms: StandingAlarm[];
  readonly problems: LiveProblem[];
  readonly local: ShownSensorNode[];
  readonly remote: ShownSensorNode[];
}

export async function askFacts(): Promise<Facts> {
  const [alertNodes, problems, local, remote = []] = await Promise.all([
    liveList<LiveAlertNode>('alerts').catch(unlessPermitted),
    liveList<LiveProblem>('problems'),
    liveList<LiveSensorNode>('sensors'),
    liveList<LiveRemoteNode>('remote-sensors').catch(unlessPermitted),
  ]);
  const alarms = standingAlarms(alertNodes ?? []);
  // Reversed, so that a probe's most pressing alarm is the one that stays.
  const alarmOf = new Map(alarms.toReversed().map((alarm) => [`${alarm.simulated} ${alarm.sensorId}`, alarm]));
  const shown = (sensor: LiveSensor, simulated: boolean, forget: () => Promise<unknown>): ShownSensor => ({
    ...sensor,
    simulated,
    forget,
    areAlarmsKnown: alertNodes !== undefined,
    alarm: alarmOf.get(`${simulated} ${sensor.id}`),
  });
  const forgetRemote = (nodeId: string, id: string): Promise<unknown> =>
    post(`remote-sensor-nodes/${encodeURIComponent(nodeId)}/forget`, { id });

  return {
    alarms,
    problems,
    local: local.map((node) => ({
      ...node,
      sensors: node.sensors.map((each) => shown(each, !!each.rehearsal, () => forgetProbe(each.id, !!each.rehearsal))),
    })),
    remote: remote.map((node) => ({
      ...node,
      sensors: node.sensors.map((each) => shown(each, each.simulated, () => forgetRemote(node.nodeId, each.id))),
    })),
  };
}
