// What the admin routes of the notify node answer.

export interface LiveNotifier {
  nodeId: string;
  name: string;
  /** Also true for a node that sends by its output, which needs none. */
  hasTopic: boolean;
  /** Its server has answered or its output is wired, and its last attempt did not fail. */
  isDelivering: boolean;
  /** How many alerts and texts wait to be sent. */
  waiting: number;
  /** The last test alarm that has reached it, known by its `msg.alert.since`. */
  test: { since: number; isDelivered: boolean } | null;
  /** The alert nodes that are wired to it. Where a path is not direct, a node on it may drop alarms. */
  alertNodes: { nodeId: string; isDirect: boolean }[];
}

export interface NotifierTest {
  /** The server that has taken the test message. */
  host: string;
}

export interface StoredTopic {
  /** As it was entered, and empty where the node has none. */
  topic: string;
}
