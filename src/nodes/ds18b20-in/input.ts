import type { NodeMessage } from 'node-red';
import { optional, text, trueOrFalse, type Kind } from '../../common/fields';

const MAX_NAMES = 1000;

// Left on a message, these would make the package's other nodes take a reading for something else.
const NOT_COPIED = ['sensor', 'readings', 'health', 'alert', 'alertId', 'resetMinMax'];

const names: Kind<string[]> = {
  takes: "a sensor's name or id, or a list of them",
  read(raw) {
    const given: unknown[] = Array.isArray(raw) ? raw : [raw];
    const read = given.length <= MAX_NAMES ? given.flatMap((each) => text.read(each) || []) : [];
    return read.length > 0 && read.length === given.length ? read : undefined;
  },
};

export function wantedSensors(message: NodeMessage): string[] | undefined {
  return optional('msg.sensors', names).parse(message.sensors);
}

export function wantsReset(message: NodeMessage): boolean {
  return optional('msg.resetMinMax', trueOrFalse).parse(message.resetMinMax) === true;
}

export function propertiesToCopy(message: NodeMessage): NodeMessage {
  return Object.fromEntries(Object.entries(message).filter(([key]) => !NOT_COPIED.includes(key)));
}
