import { statusTopicOf, type SenderSettings } from '../../mqtt/sending/settings';
import { brokerOf, type MqttNode } from './broker';

/** The settings of an `mqtt out` node and its broker that would spoil what is sent through it. */
export function adviceOn(out: MqttNode, settings: SenderSettings): string[] {
  const status = statusTopicOf(settings);
  const broker = brokerOf(out);
  const will = broker?.options?.will;
  const retain = String(out.retain);
  const advice = [
    out.topic && 'The "mqtt out" node has a topic of its own, which replaces every topic from here. Leave it blank.',
    (retain === 'false' || (retain === 'true' && settings.homeAssistant)) &&
      'The "mqtt out" node overrides which messages are retained. Leave its "Retain" blank.',
    broker &&
      !(will?.topic === status && String(will.payload) === 'offline' && will.retain) &&
      `The broker is not told what to say when this Pi loses power, so "${status}" would stay "online", and others would notice only by the silence. Edit the server of the "mqtt out" node, and under Messages set the one for an unexpected disconnection: topic ${status}, payload offline, retain true.`,
  ];
  return advice.flatMap((each) => each || []);
}
