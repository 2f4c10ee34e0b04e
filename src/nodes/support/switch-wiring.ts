// What lies behind an output that switches something, and the warnings about wiring that may leave it on.
import type { Node, NodeAPI } from 'node-red';
import { isOurType } from '../../common/messages';
import { quote } from '../../common/problem';
import { reachable } from '../../registry/paths';
import { passesOnAtOnce } from './send-at-once';

/** The node types that are known to switch nothing themselves. Any other may drive a relay or a plug. */
const SWITCHES_NOTHING =
  /^(junction|link in|link out|subflow:.*|switch|change|rbe|function|template|range|delay|trigger|json|csv|join|split|debug|file|influxdb .*|ui[-_].*)$/;
/** The node types that pass a payload on as it is. */
const KEEPS_PAYLOAD = /^(junction|link in|link out|subflow:.*|switch|rbe|delay)$/;

/** A running `rpi-gpio out` node. `set` is its "Initialise pin state?". */
interface GpioOut extends Node {
  readonly pin?: string;
  readonly out?: string;
  readonly set?: boolean;
  readonly level?: string | number;
}

const wiresOf = (node: Node): string[][] => (node as Node & { wires?: string[][] }).wires ?? [];

const labelOf = ({ type, name }: Node): string =>
  `the ${type === 'rbe' ? 'filter' : type} node${name ? ` ${quote(name)}` : ''}`;

/** The running nodes behind one output, as they are wired now. Their wires already lead through subflows and links. */
export class SwitchWiring {
  /** The running nodes right behind the output. */
  readonly firstHops: readonly string[];
  /** The nodes that may switch something, and those on the way to them. */
  readonly onTheWay: readonly Node[];

  /** `what` is what the output switches, such as "heater". */
  constructor(
    private readonly RED: NodeAPI,
    node: Node,
    output: number,
    private readonly what: string,
  ) {
    this.firstHops = (wiresOf(node)[output] ?? []).filter((id) => RED.nodes.getNode(id));
    this.onTheWay = this.behind(this.firstHops).filter(({ id }) => this.leadsToSwitch([id]));
  }

  /** About nodes that the last "off" before a stop can't cross. */
  lastOffWarnings(): string[] {
    return this.behind(this.firstHops, passesOnAtOnce)
      .filter((node) => !passesOnAtOnce(node) && !isOurType(node.type) && this.leadsToSwitch(wiresOf(node).flat()))
      .map(
        (node) =>
          `The ${this.what} may stay on when Node-RED stops or this node is disabled, as the last "off" can't cross ${labelOf(node)}. Set "Send for on" and "Send for off" in the thermostat in place of that node. "Off" does cross junctions, links, subflows, Filter nodes, and Switch and Change nodes that use no expression or context.`,
      );
  }

  /** About `rpi-gpio out` nodes that may start switched on. `onLevel` is the level that the output sends for on. */
  pinWarnings(onLevel: number): string[] {
    const unchanged = this.behind(this.firstHops, ({ type }) => KEEPS_PAYLOAD.test(type));
    return this.onTheWay.flatMap((node: GpioOut) => {
      if (node.type !== 'rpi-gpio out' || node.out === 'pwm') return [];
      // Behind a node that may turn the payload round, nobody knows which level is on.
      const isOnKnown = unchanged.includes(node) && (onLevel === 0 || onLevel === 1);
      const pin = `The ${this.what}'s pin, GPIO ${node.pin},`;
      const offLevel = isOnKnown ? ['high (1)', 'low (0)'][onLevel] : 'the level for off';
      const cure = `In ${labelOf(node)}, tick "Initialise pin state?" and choose ${offLevel}.`;
      if (!node.set)
        return `${pin} has no first level, so it goes high at each start, and stays so if this node is not running. ${cure}`;
      if (!isOnKnown || Number(node.level) !== onLevel) return [];
      return `${pin} starts at the level for on, and stays on if this node is not running. ${cure}`;
    });
  }

  private leadsToSwitch(ids: readonly string[]): boolean {
    return this.behind(ids).some(({ type }) => !isOurType(type) && !SWITCHES_NOTHING.test(type));
  }

  /** The nodes `ids`, and those that their messages reach through nodes that `passes` accepts. */
  private behind(ids: readonly string[], passes: (node: Node) => boolean = ({ type }) => !isOurType(type)): Node[] {
    const running = (id: string): Node[] => [this.RED.nodes.getNode(id) ?? []].flat();
    const next = (id: string): string[] => running(id).filter(passes).flatMap(wiresOf).flat();
    return [...reachable(ids, next)].flatMap(running);
  }
}
