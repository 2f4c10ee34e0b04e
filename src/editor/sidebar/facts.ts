// Asks the runtime what it knows, and joins the answers by probe. All is asked together, so that no probe is shown
// as healthy while its alarm is unknown.
import type { LiveAlertNode } from '../../api/alerts';
import type { LiveHistory } from '../../api/history';
import type { LiveProblem } from '../../api/problems';
import type { LiveRemoteNode, LiveSensorNode } from '../../api/sensors';
import type { LiveThermostat } from '../../api/thermostats';
import type { LiveVerdict, ProbeCoverage, Reach, Verdict } from '../../api/verdict';
import { groupBy, joinProbes, keyOfAlert, keyOfProbe, type Alert, type JoinedProbe } from '../../verdict/probes';
import { forgetProbe, live, liveList, post, unlessPermitted } from '../requests';

export interface Probe extends JoinedProbe {
  /** Undefined where the login may not see the alert nodes. */
  readonly coverage: ProbeCoverage | undefined;
  readonly history: LiveHistory | undefined;
  readonly forget: () => Promise<unknown>;
}

export interface Alarm extends Alert {
  /** What its probe's sensor node rounds to. */
  readonly decimals: number | undefined;
  /** Snoozes the probe in every alert node that has it, or one of them would go on ringing. 0 ends the snooze. */
  readonly snooze: (duration: string | 0) => Promise<unknown>;
}

export interface Thermostat extends LiveThermostat {
  readonly decimals: number | undefined;
  /** Where its faults go. Null where no alert node raises them, and undefined where the login may not see that. */
  readonly reach: Reach | null | undefined;
}

export interface Facts {
  /** Undefined where the login may not see the alert nodes. */
  readonly verdict: Verdict | undefined;
  readonly alarms: Alarm[];
  readonly problems: LiveProblem[];
  readonly thermostats: Thermostat[];
  readonly local: Probe[];
  readonly remote: Probe[];
  readonly series: Probe[];
}

export const forgetAlert = ({ node, alertId }: Alert): Promise<unknown> =>
  post(`alert-nodes/${encodeURIComponent(node.nodeId)}/forget-silent`, { alertId });

function forgetRemote(id: string, nodes: readonly LiveRemoteNode[]): Promise<unknown> {
  return Promise.all(
    nodes
      .filter(({ sensors }) => sensors.some((sensor) => sensor.id === id))
      .map(({ nodeId }) => post(`remote-sensor-nodes/${encodeURIComponent(nodeId)}/forget`, { id })),
  );
}

function snoozeEverywhere(alarm: Alert, duration: string | 0, nodes: readonly LiveAlertNode[]): Promise<unknown> {
  // Two alert nodes may have one name, and each has settings of its own.
  const concerned = alarm.subject === 'settings' ? [alarm.node] : nodes;
  return Promise.all(
    concerned.flatMap(({ nodeId, alarms }) =>
      alarms
        .filter((each) => !each.test && keyOfAlert(each) === keyOfAlert(alarm))
        .map(({ alertId }) => post(`alert-nodes/${encodeURIComponent(nodeId)}/snooze`, { alertId, duration })),
    ),
  );
}

export async function askFacts(): Promise<Facts> {
  const [verdict, alertNodes = [], problems, sensorNodes, remoteNodes = [], thermostats = [], histories = []] =
    await Promise.all([
      live<LiveVerdict>('verdict').catch(unlessPermitted),
      liveList<LiveAlertNode>('alerts').catch(unlessPermitted),
      liveList<LiveProblem>('problems'),
      liveList<LiveSensorNode>('sensors'),
      liveList<LiveRemoteNode>('remote-sensors').catch(unlessPermitted),
      liveList<LiveThermostat>('thermostats').catch(unlessPermitted),
      liveList<LiveHistory>('history').catch(unlessPermitted),
    ]);
  const { alarms, local, remote, series } = joinProbes(sensorNodes, remoteNodes, alertNodes);
  const coverages = new Map(verdict?.probes.map((coverage) => [coverage.key, coverage]));
  const historiesOf = groupBy(histories, ({ id, simulated }) => keyOfProbe(id, simulated));
  const decimalsOf = (name: string | null): number | undefined =>
    local.find(({ sensor }) => sensor.name === name)?.sensor.decimals;
  const complete = (probes: JoinedProbe[], forget: (probe: JoinedProbe) => Promise<unknown>): Probe[] =>
    probes.map((probe) => ({
      ...probe,
      coverage: coverages.get(probe.key),
      history: historiesOf.get(probe.key)?.find(({ nodeId }) => nodeId === probe.reader?.nodeId),
      forget: () => forget(probe),
    }));
  return {
    verdict,
    alarms: alarms.map((alarm) => ({
      ...alarm,
      decimals: decimalsOf(alarm.topic),
      snooze: (duration) => snoozeEverywhere(alarm, duration, alertNodes),
    })),
    problems,
    thermostats: thermostats.map((thermostat) => ({
      ...thermostat,
      decimals: decimalsOf(thermostat.probe),
      reach: verdict?.thermostats.find(({ nodeId }) => nodeId === thermostat.nodeId)?.reach,
    })),
    local: complete(local, ({ sensor, simulated }) => forgetProbe(sensor.id, simulated)),
    remote: complete(remote, ({ sensor }) => forgetRemote(sensor.id, remoteNodes)),
    series: complete(series, ({ alerts }) => Promise.all(alerts.filter(({ canForget }) => canForget).map(forgetAlert))),
  };
}
