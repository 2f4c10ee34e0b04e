// Finds the numbers in a name, so that it is never cut inside one: "Sensor 1" is not "Sensor 12".

type Name = readonly string[];

/** In cells. */
interface Span {
  readonly start: number;
  readonly end: number;
}

/** A long run of hex digits is an id, which may be cut anywhere. Any other run of digits is a number. */
const ID_OR_NUMBER = /((?:\b[\da-f]{2}-)?(?=[a-f]*\d)[\da-f]{8,})|\d+(?:[.,]\d+)*/gi;

/** The ids and numbers of a name. A cell of several code units counts as one, so that an index is a cell's place. */
const matchesIn = (name: Name): RegExpExecArray[] => [
  ...name
    .map((cell) => (cell.length === 1 ? cell : '?'))
    .join('')
    .matchAll(ID_OR_NUMBER),
];

/** The number that a cut after `length` cells would fall into. */
export function numberCutAt(name: Name, length: number): Span | undefined {
  return matchesIn(name)
    .flatMap(({ 0: text, 1: id, index }) => (id ? [] : { start: index, end: index + text.length }))
    .find(({ start, end }) => start < length && length < end);
}

/** The first `length` cells, less a number that doesn't fit whole. */
export const startOf = (name: Name, length: number): Name => name.slice(0, numberCutAt(name, length)?.start ?? length);

/** Whether each number in a short form is a whole number of `name`, in the same order. */
export function keepsNumbersWhole(form: Name, name: Name): boolean {
  const matches = matchesIn(name);
  if (matches.some(([, id]) => id)) {
    // The pieces of an id look like numbers, so only the place of the first cut can be checked.
    const differsAt = form.findIndex((cell, at) => cell !== name[at]);
    return !numberCutAt(name, differsAt < 0 ? form.length : differsAt);
  }
  let next = 0;
  return matchesIn(form).every(([number]) => {
    next = matches.findIndex(([text], index) => index >= next && text === number) + 1;
    return next > 0;
  });
}
