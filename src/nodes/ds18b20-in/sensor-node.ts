import type { Node, NodeAPI, NodeMessage } from 'node-red';
import { systemClock } from '../../common/clock';
import type { HealthMessage, ReadingMessage, SweepMessage } from '../../common/messages';
import { asProblem, type Problem } from '../../common/problem';
import type { History } from '../../history/history';
import type { Recorder } from '../../history/recorder';
import { SensorMonitor, type MonitorListener } from '../../onewire/monitor';
import type { SensorSettings } from '../../onewire/settings';
import { HealthFilter, sendHealth, showSensorStatus, Trends } from '../support/health';
import { registerSource, registry, subscribe } from '../support/registry';
import type { Reporter } from '../support/reporter';
import { Expectations, type SensorSetup } from './expectations';
import { hardwareHub, simulatedHub } from './hubs';
import { propertiesToCopy, wantedSensors, wantsReset } from './input';
import { withHintForMadeUpProbe } from './made-up';
import { ProbeBook } from './probe-book';
import { openRecorder } from './recording';
import type { Lender } from './shared-rows';

interface Asker {
  readonly properties: NodeMessage;
  readonly send: (message: NodeMessage) => void;
}

/** Joins a monitor to Node-RED: messages in, messages, errors and status out. */
export class SensorNode implements MonitorListener<Asker>, Lender {
  readonly settings: SensorSettings;
  readonly monitor: SensorMonitor<Asker>;
  readonly book: ProbeBook;
  readonly recording: Recorder;
  readonly trends = new Trends();
  private readonly filter = new HealthFilter();
  private askers = 0;

  constructor(
    private readonly RED: NodeAPI,
    readonly node: Node,
    setup: SensorSetup,
    private readonly reporter: Reporter,
    history: History,
  ) {
    const { settings, memory } = setup;
    this.settings = settings;
    const hub = this.isSimulated ? simulatedHub(settings.sensors.map(({ ids }) => ids[0])) : hardwareHub;
    const expectations = new Expectations(setup, (text) => reporter.warnOnce(text));
    this.monitor = new SensorMonitor(settings, hub, systemClock, this, expectations);
    const { unit, interval } = settings;
    const keeper = {
      expected: () =>
        expectations
          .beyond(this.monitor.roster.probes)
          .map((probe) => ({ ...probe, unit, interval, simulated: this.isSimulated })),
      lists: (id: string) => expectations.lists(id),
      changed: () => registry.changed(),
    };
    this.book = new ProbeBook(memory, keeper, systemClock);
    this.recording = openRecorder(node.id, settings, history, {
      probes: () => this.book.probes(),
      correctionOf: (id) => {
        const probe = this.monitor.roster.probes.find((each) => each.id === id || each.listed?.ids.includes(id));
        return probe ? (probe.listed ?? probe.borrowed) : expectations.borrowedRow(id);
      },
    });
    registerSource(node, this.book);
    subscribe(node, { reconcile: () => this.showStatus(), deployed: () => expectations.checkRows(this.label) });
    node.on('input', (message, send, done) => this.ask(message, send, done));
    node.on('close', (done: () => void) => {
      this.monitor.stop();
      void Promise.all([memory.stored(), this.recording.close()]).then(() => done());
    });
    this.showStatus();
    this.monitor.start();
  }

  get label(): string {
    return this.node.name || this.node.id;
  }

  reading(message: ReadingMessage, askers: (Asker | undefined)[]): void {
    const { id } = message.sensor;
    const settled = this.filter.gaveReading(message);
    // In place, as the sweeps that wait hold this message too.
    Object.assign(message.sensor, this.recording.reading(message));
    this.book.noteReading(message, this.filter.isUnreliable(id));
    this.trends.add(id, message.payload);
    if (settled) this.tell(settled, 'has settled');
    if (this.monitor.roster.probes.length === 1) this.showStatus();
    if (this.settings.emit === 'each') for (const asker of askers) this.sendTo(asker, message);
  }

  swept(readings: ReadingMessage[], asker: Asker | undefined): void {
    if (this.settings.emit !== 'sweep') return;
    const payload = Object.fromEntries(readings.map(({ topic, payload }) => [topic, payload]));
    this.sendTo(asker, { payload, readings, timestamp: systemClock.date() });
  }

  health(found: HealthMessage): void {
    const message = withHintForMadeUpProbe(found);
    const { id } = message.sensor;
    const isFault = message.health.state !== 'ok';
    if (this.book.hasForgotten(id)) {
      this.filter.forget(id);
      if (isFault) return;
    }
    const told = this.filter.changed(message);
    if (isFault) {
      this.book.noteFault(message, this.filter.isUnreliable(id));
      this.trends.add(id, null);
      this.recording.fault(message.sensor);
    }
    if (told) this.tell(told, 'is ok again');
  }

  problem(problem: Problem | undefined): void {
    if (this.book.problem && !problem) this.reporter.ended(this.book.problem, 'Sensors are found again.');
    this.book.problem = problem;
    // A message that waits will carry the error.
    if (problem && this.askers === 0) this.reporter.error(problem);
    this.showStatus();
    registry.changed();
  }

  warning(text: string): void {
    this.node.warn(text);
  }

  private get isSimulated(): boolean {
    return this.settings.source === 'simulated';
  }

  private tell(message: HealthMessage, whenWell: string): void {
    sendHealth(this.reporter, message, whenWell, this.book.problem !== undefined);
  }

  private ask(message: NodeMessage, send: Asker['send'], done: (error?: Error) => void): void {
    try {
      const request = { context: { properties: propertiesToCopy(message), send }, only: wantedSensors(message) };
      if (wantsReset(message)) this.recording.reset(request.only);
      this.askers++;
      this.monitor.request({
        ...request,
        done: (problem) => {
          this.askers--;
          this.reporter.finish(done, problem);
        },
      });
    } catch (error) {
      done(asProblem(error));
    }
  }

  /** Each message is a copy of its own, as the nodes after this one are free to change it. */
  private sendTo(asker: Asker | undefined, content: ReadingMessage | SweepMessage): void {
    // Node-RED's clone knows what in a message must not be copied; the built-in one keeps any name as a key.
    const message = { ...this.RED.util.cloneMessage(asker?.properties ?? {}), ...structuredClone(content) };
    if (asker) asker.send(message);
    else this.node.send(message);
  }

  private showStatus(): void {
    if (this.book.problem) this.reporter.statusOf(this.book.problem);
    else showSensorStatus(this.reporter, this.book.probes(), this.isSimulated);
  }
}
