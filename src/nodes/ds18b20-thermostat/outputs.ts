// A thermostat's two outputs. They are off unless told otherwise, repeat themselves, and go off as the node stops.
import type { Node, NodeAPI, NodeMessage } from 'node-red';
import { systemClock, Timer } from '../../common/clock';
import type { ThermostatView } from '../../thermostat/thermostat';
import { subscribe } from '../support/registry';

/** How often the outputs are sent again, so that a smart plug that has restarted catches up. */
const REPEAT_MS = 30_000;
/** In the order of the node's outputs. */
const OUTPUTS = ['heater', 'cooler'] as const;

type Output = (typeof OUTPUTS)[number];

/** Node-RED's `flows:stopping` event. */
interface Stopping {
  readonly type?: string;
  readonly diff?: Partial<Record<'changed' | 'removed' | 'linked' | 'rewired' | 'flowChanged', readonly string[]>>;
}

export function switchedOff(state: ThermostatView['state'], text: string): ThermostatView {
  const nothing = { probe: null, value: null, target: null, unit: null };
  return { ...nothing, isTargetFromMessage: false, heater: false, cooler: false, simulated: false, state, text };
}

/** Whether the node, or its tab or an enclosing subflow, is about to be stopped or to lose a wire. */
function isAffected({ id, z }: Node, { type, diff = {} }: Stopping): boolean {
  const { changed = [], removed = [], rewired = [], linked = [], flowChanged = [] } = diff;
  const ids = [...changed, ...removed, ...rewired, ...flowChanged, ...(type === 'flows' ? linked : [])];
  return type === 'full' || ids.some((each) => each === id || each === z || id.startsWith(`${each}-`));
}

export class Outputs {
  view = switchedOff('waiting', 'Waiting for a reading.');
  private readonly timer = new Timer(systemClock, () => this.repeat());
  /** True from the start of a deploy that affects the node until its end. */
  private isHeldOff = true;

  constructor(
    private readonly RED: NodeAPI,
    private readonly node: Node,
    private readonly isInverted: boolean,
  ) {
    const onStopping = (event: Stopping): void => {
      if (isAffected(node, event)) this.switchOffAtOnce();
    };
    RED.events.on('flows:stopping', onStopping);
    // A deploy may have restarted the nodes behind this one, and they know nothing until they are told.
    subscribe(node, { deployed: () => this.release(), reconcile: () => undefined });
    node.on('close', () => {
      RED.events.removeListener('flows:stopping', onStopping);
      if (!this.isHeldOff) this.switchOffAtOnce();
    });
  }

  /** Called when a deploy has switched the outputs off, though the node may run on. */
  onInterrupted: () => void = () => undefined;

  /** Called before a repeat, to bring the view up to date: after a stall, its reading may have grown old. */
  beforeRepeat: () => void = () => undefined;

  /** Sends the outputs if they, the state, the target or its unit have changed. A new temperature alone sends nothing. */
  set(view: ThermostatView): void {
    const before = this.view;
    this.view = view;
    const keys = [...OUTPUTS, 'state', 'target', 'unit'] as const;
    if (!this.isHeldOff && keys.some((key) => view[key] !== before[key])) this.send();
  }

  private repeat(): void {
    this.beforeRepeat();
    this.send();
  }

  private release(): void {
    this.isHeldOff = false;
    this.send();
  }

  private messageFor(output: Output, view: ThermostatView): NodeMessage {
    const { state, target, value, unit, probe, simulated, text } = view;
    const thermostat = { state, target, value, unit, probe, simulated, text };
    return { topic: output, payload: view[output] !== this.isInverted, thermostat };
  }

  /** The output that is off goes first, or both would be on for a moment. */
  private send(): void {
    const { view } = this;
    for (const output of view.heater ? [...OUTPUTS].reverse() : OUTPUTS)
      this.node.send(OUTPUTS.map((each) => (each === output ? this.messageFor(output, view) : null)));
    this.timer.set(systemClock.now() + REPEAT_MS);
  }

  /**
   * `node.send` delivers in a later turn of the event loop, and by then the deploy has closed the receivers.
   * So the message is handed to the nodes on the wires directly.
   */
  private switchOffAtOnce(): void {
    this.isHeldOff = true;
    this.timer.clear();
    this.onInterrupted();
    const view = switchedOff('waiting', 'Switched off for a deploy, or because Node-RED is stopping.');
    const { wires = [] } = this.node as Node & { wires?: string[][] };
    for (const [index, output] of OUTPUTS.entries())
      for (const id of wires[index] ?? []) this.RED.nodes.getNode(id)?.receive(this.messageFor(output, view));
    // An "on" that was sent a moment ago may still be on its way, and must not be the last word.
    this.node.send(OUTPUTS.map((output) => this.messageFor(output, view)));
  }
}
