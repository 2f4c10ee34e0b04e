// What the parts of a sender need of their node.

export interface Publication {
  readonly topic: string;
  readonly payload: string | number;
  readonly retain: boolean;
}

export interface SenderHost {
  readonly nodeId: string;
  /** Differs between any two nodes, on any two machines. */
  readonly token: string;
  /** Sends it on the node's output, to the `mqtt out` node. */
  publish(publication: Publication): void;
  /** Sends it straight to the broker, which also works while the flow is stopping. */
  publishDirect(publication: Publication): void;
  /** Replaces the subscriptions, whose messages go to `Publisher.hear`. */
  listen(filters: readonly string[]): void;
  warning(text: string): void;
  /** The node's status may have changed. */
  changed(): void;
}
