// Joins a sensor monitor to Node-RED: messages in; readings, health, errors and status out.
import type { Node, NodeAPI, NodeMessage } from 'node-red';
import { probeClock, systemClock } from '../../common/clock';
import { optional, text, trueOrFalse, type Kind } from '../../common/fields';
import type { ReadingMessage, SensorInfo, SweepMessage } from '../../common/messages';
import { asProblem, type Problem } from '../../common/problem';
import type { History } from '../../history/history';
import { Recorder } from '../../history/recorder';
import { SensorMonitor, type MonitorListener } from '../../onewire/monitor';
import { ProbeTable, type Handover, type ProbeTableOptions } from '../../onewire/probe-table';
import type { SensorSettings } from '../../onewire/settings';
import { logAndSendHealth, showSensorStatus } from '../support/health';
import type { NodeContext } from '../support/node-type';
import { configuredNodes, registerSource, registry, subscribe } from '../support/registry';
import type { Reporter } from '../support/reporter';
import { hardwareBuses, simulatedBuses } from './buses';

const MAX_NAMES = 1000;

/** Left on a message, these would make the package's other nodes take a reading for something else. */
const NOT_COPIED = ['sensor', 'readings', 'health', 'alert', 'alertId', 'resetMinMax'];

const names: Kind<string[]> = {
  takes: "a sensor's name or id, or a list of them",
  read(raw) {
    const given: unknown[] = Array.isArray(raw) ? raw : [raw];
    const read = given.length <= MAX_NAMES ? given.flatMap((each) => text.read(each) || []) : [];
    return read.length > 0 && read.length === given.length ? read : undefined;
  },
};
const wantedProbes = optional('msg.sensors', names);
const resetMinMax = optional('msg.resetMinMax', trueOrFalse);

/** The input message that asked for a sweep. */
interface Requester {
  /** The message's own properties, which are copied to the readings that answer it. */
  readonly properties: NodeMessage;
  readonly send: (message: NodeMessage) => void;
}

/** The node as a person finds it in the editor: the text on it, and its tab where there are several. */
function labelOf(RED: NodeAPI, node: Node, { sensors }: SensorSettings): string {
  const named = sensors.map(({ name }) => name).filter(Boolean);
  const listed = named.length > 2 ? `${named[0]} +${named.length - 1}` : named.join(', ');
  const label = node.name || listed || 'temperatures';
  const configured: { id?: string; type?: string; label?: string }[] = [...configuredNodes(RED).values()];
  const tabs = configured.filter(({ type }) => type === 'tab');
  const tab = tabs.find(({ id }) => id === node.z)?.label;
  return tab && tabs.length > 1 ? `${label} (${tab})` : label;
}

export class SensorNode implements MonitorListener<Requester> {
  readonly node: Node;
  readonly label: string;
  readonly settings: SensorSettings;
  readonly names = registry.names;
  readonly table: ProbeTable;
  readonly monitor: SensorMonitor<Requester>;
  private readonly RED: NodeAPI;
  private readonly reporter: Reporter;
  private readonly recorder: Recorder;
  private waitingRequests = 0;

  constructor(
    { RED, node, reporter }: NodeContext,
    setup: Pick<ProbeTableOptions, 'settings' | 'memory' | 'otherNodes'>,
    history: History,
  ) {
    const { settings, memory } = setup;
    this.RED = RED;
    this.node = node;
    this.reporter = reporter;
    this.settings = settings;
    this.label = labelOf(RED, node, settings);
    this.table = new ProbeTable({
      ...setup,
      clock: probeClock,
      changed: () => registry.changed(),
      sendHealth: (message, hasSettled) =>
        logAndSendHealth(reporter, message, hasSettled, this.table.problem !== undefined),
    });
    const buses = this.isSimulated ? simulatedBuses(this.table.all.map(({ id }) => id)) : hardwareBuses;
    this.monitor = new SensorMonitor(settings, this.table, buses, systemClock, this);
    this.recorder = new Recorder(history, node.id, this.table);

    registerSource(node, this.table);
    const fail = (error: unknown): void => reporter.error(asProblem(error));
    const replacing = memory.loading.then(() => this.applyReplacements()).catch(fail);
    subscribe(node, {
      reconcile: () => this.showStatus(),
      deployed: () => {
        for (const warning of this.table.warnings(this.label)) reporter.warnOnce(warning);
        replacing.then(() => this.handOverHistory(this.table.undoReplacements())).catch(fail);
      },
    });
    node.on('input', (message, send, done) => this.requestSweep(message, send, done));
    node.on('close', (done: () => void) => {
      this.monitor.stop();
      void Promise.all([memory.stored(), this.recorder.close()]).then(() => done());
    });
    this.showStatus();
    this.monitor.start();
  }

  reading(message: ReadingMessage, requesters: (Requester | undefined)[]): void {
    // Add the history's fields in place, as the table and the sweeps that are under way hold this message too.
    Object.assign(message.sensor, this.recorder.reading(message));
    if (this.table.all.length === 1) this.showStatus();
    if (this.settings.emit === 'each') for (const requester of requesters) this.sendTo(requester, message);
  }

  swept(readings: ReadingMessage[], requester: Requester | undefined): void {
    if (this.settings.emit !== 'sweep') return;
    const payload = Object.fromEntries(readings.map(({ topic, payload }) => [topic, payload]));
    this.sendTo(requester, { payload, readings, timestamp: systemClock.date() });
  }

  fault(sensor: SensorInfo): void {
    this.recorder.fault(sensor);
  }

  problem(problem: Problem | undefined, previous: Problem | undefined): void {
    if (previous && !problem) this.reporter.ended(previous, 'Sensors are found again.');
    // A waiting input message will fail with this error, so it need not be reported twice.
    if (problem && this.waitingRequests === 0) this.reporter.error(problem);
    this.showStatus();
    registry.changed();
  }

  warning(text: string): void {
    this.node.warn(text);
  }

  storedCelsius(id: string): number | undefined {
    return this.recorder.lastCelsius({ id, simulated: this.isSimulated });
  }

  private get isSimulated(): boolean {
    return this.settings.source === 'simulated';
  }

  private async applyReplacements(): Promise<void> {
    const isAmbiguous = this.settings.sensors.some(({ ids, replaces }) => replaces && ids.length > 1);
    // A replacement is stored for good, so first list the devices to settle which probe an ambiguous id means.
    if (isAmbiguous) await this.monitor.listDevices();
    this.handOverHistory(this.table.applyReplacements());
  }

  private handOverHistory(handovers: readonly Handover[]): void {
    for (const { oldId, newId } of handovers) this.recorder.replace(oldId, { id: newId, simulated: this.isSimulated });
  }

  private requestSweep(message: NodeMessage, send: Requester['send'], done: (error?: Error) => void): void {
    try {
      const only = wantedProbes.parse(message.sensors);
      if (resetMinMax.parse(message.resetMinMax)) this.recorder.reset(only);
      const properties = Object.fromEntries(Object.entries(message).filter(([key]) => !NOT_COPIED.includes(key)));
      this.waitingRequests++;
      this.monitor.request({
        context: { properties, send },
        only,
        done: (problem) => {
          this.waitingRequests--;
          this.reporter.finish(done, problem);
        },
      });
    } catch (error) {
      done(asProblem(error));
    }
  }

  /** Each message is a copy of its own, as the nodes after this one are free to change it. */
  private sendTo(requester: Requester | undefined, content: ReadingMessage | SweepMessage): void {
    // Node-RED's clone leaves msg.req and msg.res alone; structuredClone keeps a probe named "__proto__" as a key.
    const message = { ...this.RED.util.cloneMessage(requester?.properties ?? {}), ...structuredClone(content) };
    if (requester) requester.send(message);
    else this.node.send(message);
  }

  private showStatus(): void {
    if (this.table.problem) this.reporter.statusOf(this.table.problem);
    else showSensorStatus(this.reporter, this.table.probes(), this.isSimulated);
  }
}
