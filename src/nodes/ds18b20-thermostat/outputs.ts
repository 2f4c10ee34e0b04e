// A thermostat's two outputs. They are off unless told otherwise, repeat themselves, and go off as the node stops.
import type { Node, NodeAPI, NodeMessage } from 'node-red';
import type { Output } from '../../api/thermostats';
import { systemClock, Timer } from '../../common/clock';
import { reachable } from '../../registry/paths';
import type { DeployScope } from '../../registry/registry';
import type { Payloads } from '../../thermostat/payloads';
import { OUTPUTS, type ThermostatView } from '../../thermostat/thermostat';
import { subscribe } from '../support/registry';
import { sendAtOnce } from '../support/send-at-once';
import { SwitchWiring } from '../support/switch-wiring';

/** How often the outputs are sent again, so that a smart plug that has restarted catches up. */
const REPEAT_MS = 30_000;

export function switchedOff(state: ThermostatView['state'], text: string): ThermostatView {
  const nothing = { probe: null, value: null, target: null, unit: null, noProgress: null, canReset: false };
  return { ...nothing, isTargetFromMessage: false, heater: false, cooler: false, simulated: false, state, text };
}

/** Whether one of the nodes, or its tab or an enclosing subflow, is about to be stopped or to lose a wire. */
function isAffected(RED: NodeAPI, nodes: readonly Node[], { type, diff = {} }: DeployScope): boolean {
  const { changed = [], removed = [], rewired = [], linked = [], flowChanged = [] } = diff;
  const ids = [...changed, ...removed, ...rewired, ...flowChanged, ...(type === 'flows' ? linked : [])];
  // A node's `z` is its tab, or the subflow instance that it runs in.
  const enclosing = (id: string): string[] => [RED.nodes.getNode(id)?.z ?? []].flat();
  const ours = reachable(
    nodes.flatMap(({ id, z }) => [id, z]),
    enclosing,
  );
  return type === 'full' || ids.some((id) => ours.has(id));
}

/** The outputs of all running thermostats. */
const allOutputs = new Set<Outputs>();

export class Outputs {
  view = switchedOff('waiting', 'Waiting for a reading.');
  /** About wiring that may leave something on. */
  warnings: string[] = [];
  private readonly timer = new Timer(systemClock, () => this.repeat());
  /** As it was at the end of the last deploy. */
  private wiring: Partial<Record<Output, SwitchWiring>> = {};
  /** True from the start of a deploy that affects the node until its end. */
  private isHeldOff = true;

  constructor(
    private readonly RED: NodeAPI,
    private readonly node: Node,
    private readonly payloads: Payloads,
  ) {
    allOutputs.add(this);
    subscribe(node, {
      deploying: (scope) => {
        // A plug stays on just the same if its own node is deleted, or is given another topic.
        if (isAffected(RED, [node, ...this.onTheWay], scope)) this.switchOffAtOnce();
      },
      deployed: () => this.deployed(),
    });
    node.on('close', () => {
      allOutputs.delete(this);
      if (!this.isHeldOff) this.switchOffAtOnce();
    });
  }

  /** Called when a deploy has switched the outputs off, though the node may run on. */
  onInterrupted: () => void = () => undefined;

  /** Called before a repeat, to bring the view up to date: after a stall, its reading may have grown old. */
  beforeRepeat: () => void = () => undefined;

  isWired(output: Output): boolean {
    return Boolean(this.wiring[output]?.firstHops.length);
  }

  /** Sends the outputs if they, the state, the target or its unit have changed. A new temperature alone sends nothing. */
  set(view: ThermostatView): void {
    const before = this.view;
    this.view = view;
    const keys = [...OUTPUTS, 'state', 'target', 'unit', 'noProgress'] as const;
    if (!this.isHeldOff && keys.some((key) => view[key] !== before[key])) this.send();
  }

  private get onTheWay(): Node[] {
    return Object.values(this.wiring).flatMap(({ onTheWay }) => onTheWay);
  }

  private readWiring(): SwitchWiring[] {
    return OUTPUTS.map((output, index) => (this.wiring[output] = new SwitchWiring(this.RED, this.node, index, output)));
  }

  /** A deploy may have restarted the nodes behind this one, and they know nothing until they are told. */
  private deployed(): void {
    const before = this.warnings;
    this.warnings = [
      ...this.readWiring().flatMap((each) => [
        ...each.lastOffWarnings(),
        ...each.pinWarnings(Number(this.payloads.on)),
      ]),
      ...this.sharedSwitchWarnings(),
    ];
    for (const warning of this.warnings) if (!before.includes(warning)) this.node.warn(warning);
    this.isHeldOff = false;
    this.send();
  }

  /** A Switch node takes one message in each turn of the event loop, and a stop leaves only one turn. */
  private sharedSwitchWarnings(): string[] {
    const switches = this.onTheWay.filter(({ type }) => type === 'switch');
    const isShared = (other: Outputs): boolean =>
      other !== this && other.readWiring().some(({ onTheWay }) => onTheWay.some((each) => switches.includes(each)));
    if (switches.length === 0 || ![...allOutputs].some(isShared)) return [];
    return [
      'An output may stay on when Node-RED stops, as it shares a Switch node with another thermostat, and only one last "off" can cross that. Give each thermostat a Switch node of its own.',
    ];
  }

  private repeat(): void {
    this.beforeRepeat();
    this.send();
  }

  private messageFor(output: Output, view: ThermostatView): NodeMessage {
    const { state, target, value, unit, probe, simulated, noProgress, text } = view;
    const thermostat = { state, target, value, unit, probe, simulated, noProgress, text };
    return { topic: output, payload: view[output] ? this.payloads.on : this.payloads.off, thermostat };
  }

  /** The output that is off goes first, or both would be on for a moment. */
  private send(): void {
    const { view } = this;
    for (const output of view.heater ? [...OUTPUTS].reverse() : OUTPUTS)
      this.node.send(OUTPUTS.map((each) => (each === output ? this.messageFor(output, view) : null)));
    this.timer.set(systemClock.now() + REPEAT_MS);
  }

  private switchOffAtOnce(): void {
    // The output that is on goes first, as only the first message crosses a Switch node that both are wired to.
    const outputs = this.view.cooler ? [...OUTPUTS].reverse() : OUTPUTS;
    const view = switchedOff('waiting', 'Switched off for a deploy, or because Node-RED is stopping.');
    this.isHeldOff = true;
    this.timer.clear();
    for (const output of outputs)
      sendAtOnce(this.RED, this.wiring[output]?.firstHops ?? [], this.messageFor(output, view));
    // An "on" that was sent a moment ago may still be on its way, and must not be the last word.
    this.node.send(OUTPUTS.map((output) => this.messageFor(output, view)));
    this.onInterrupted();
  }
}
