// What a message to the notify node is: an alert, or a text.
import { receivedAlertIn, type ReceivedAlert } from '../common/alert-input';
import { isBlank, optional, wholeNumber } from '../common/fields';
import { topicOf } from '../common/probe-ref';
import { isRecord, Problem, quote } from '../common/problem';
import { NORMAL } from './channel';
import { fitted } from './wording';

const priorityOption = optional('msg.priority', wholeNumber(1, 5));

export interface AlertInput extends ReceivedAlert {
  readonly text: string;
}

const textIn = (payload: unknown): string | undefined =>
  !isBlank(payload) && (typeof payload === 'string' || typeof payload === 'number')
    ? fitted(String(payload).trim())
    : undefined;

/** Undefined for a message that is no alert. */
export function alertIn(message: Record<string, unknown>): AlertInput | undefined {
  const alert = receivedAlertIn(message);
  // An alarm is not lost because a node on the way has spoilt its sentence.
  return alert && { ...alert, text: textIn(message.payload) ?? `${alert.ref.topic || 'Alarm'}: ${alert.state}` };
}

/** The history node's overview: its sentence, and under it each problem that the sentence doesn't name. */
function overviewIn(payload: unknown): string | undefined {
  if (!isRecord(payload) || typeof payload.ok !== 'boolean' || typeof payload.text !== 'string') return undefined;
  const { text, problems } = payload;
  const others = Array.isArray(problems)
    ? problems.filter((each) => typeof each === 'string' && !text.includes(each))
    : [];
  return [text, ...(others as string[])].join('\n');
}

/** Throws for what is no text. */
export function plainTextIn(message: Record<string, unknown>): { title: string; text: string; priority: number } {
  const { payload } = message;
  const refused = (advice: string): Problem =>
    new Problem('BAD_PAYLOAD', 'bad payload', `A notify node doesn't send ${quote(payload)}. ${advice}`);
  // A message for each reading would use up the daily allowance within an hour, and then no alarm would get through.
  if ((isRecord(message.sensor) && typeof payload === 'number') || Array.isArray(message.readings))
    throw refused('That is a reading. Wire an alert node between the sensor node and this one.');
  if (typeof payload === 'boolean') throw refused("Wire the alert node's upper output here, or send text.");
  const text = textIn(overviewIn(payload) ?? payload);
  if (text === undefined) throw refused('Send the messages of an alert node, or text in msg.payload.');
  return { title: topicOf(message), text, priority: priorityOption.parse(message.priority) ?? NORMAL };
}
