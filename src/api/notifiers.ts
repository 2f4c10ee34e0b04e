// What the admin routes of the notify node answer.

export interface LiveNotifier {
  nodeId: string;
  name: string;
  hasTopic: boolean;
  /** It has a topic, its server has answered, and its last request did not fail. */
  isDelivering: boolean;
  /** How many alerts and texts wait to be sent. */
  waiting: number;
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
