// What a thermostat sends for on and for off.
import { field, fieldProblem, fromJsonText, parseFields, trueOrFalse, type Kind } from '../common/fields';
import { isRecord } from '../common/problem';

export type Payload = boolean | number | string;

export interface Payloads {
  readonly on: Payload;
  readonly off: Payload;
}

/** A dialog saves only text, so `true`, `false` and plain numbers are read from it. All other text stays as typed. */
const payload: Kind<Payload> = {
  takes: 'true, false, a number, text such as on, or whole JSON such as {"state":"ON"}',
  read(raw) {
    if (typeof raw === 'boolean' || typeof raw === 'number') return raw;
    if (typeof raw !== 'string') return isRecord(raw) ? JSON.stringify(raw) : undefined;
    const typed = raw.trim();
    const value = fromJsonText(typed);
    if (typeof value === 'boolean' || (typeof value === 'number' && String(value) === typed)) return value;
    // A plug ignores broken JSON, and would never hear "off".
    return typed.startsWith('{') && value === undefined ? undefined : typed;
  },
};

export const payloadFields = {
  onPayload: field('onPayload', payload, true),
  offPayload: field('offPayload', payload, false),
  invert: field('invert', trueOrFalse, false),
};

/** The payloads as they are sent, after `invert`. Throws where the pair could leave something switched on. */
export function parsePayloads(config: object): Payloads {
  const { onPayload, offPayload, invert } = parseFields(payloadFields, config);
  if (onPayload === offPayload)
    throw fieldProblem('offPayload', 'is the same as "onPayload". Type what switches your relay or plug off.');
  if ((typeof onPayload === 'boolean') !== (typeof offPayload === 'boolean'))
    throw fieldProblem(
      'offPayload',
      'does not go with "onPayload": one is true or false, and the other is not. Type both as your relay or plug takes them.',
    );
  return invert ? { on: offPayload, off: onPayload } : { on: onPayload, off: offPayload };
}

/** `invert` is for a pin's level. Left ticked with a plug, it switches the heater on at every fault. */
export function swappedWordsWarning(config: object): string | undefined {
  const { off } = parsePayloads(config);
  if (typeof off !== 'string' || !payloadFields.invert.parse((config as { invert?: unknown }).invert)) return undefined;
  return `On and off are swapped, so ${off} is sent whenever an output should be off. For a plug, untick "Swap on and off" in the thermostat.`;
}
