// The topics of one Pi. Those that release 1.0's examples had must stay as they are.

export const ROOT = 'thermopanel';
export const HOME_ASSISTANT = 'home-assistant';

const hexOf = (character: string, mark: string): string =>
  [...new TextEncoder().encode(character)]
    .map((byte) => mark + byte.toString(16).toUpperCase().padStart(2, '0'))
    .join('');

/** Spaces, / + # and the like are written as in a web address, so no name can break a topic or pass for another. */
export const asLevel = (name: string): string => name.replace(/[^\p{L}\p{N}_.-]/gu, (each) => hexOf(each, '%'));

/** The reverse of `asLevel`. */
export function nameIn(level: string): string {
  const bytesOf = (escaped: string): number[] => escaped.match(/\w\w/g)?.map((hex) => parseInt(hex, 16)) ?? [];
  return level.replace(/(%[0-9A-F]{2})+/g, (escaped) => new TextDecoder().decode(Uint8Array.from(bytesOf(escaped))));
}

/** Home Assistant drops a discovery topic that has any other character. */
export const asObjectId = (text: string): string => text.replace(/[^A-Za-z0-9-]/gu, (each) => hexOf(each, '_'));

/** A simulated value has a topic of its own, so that no subscriber takes it for a real temperature. */
export const valueTopic = (pi: string, level: string, isSimulated: boolean): string =>
  `${ROOT}/${pi}/${level}/${isSimulated ? 'simulated' : 'temperature'}`;

export const manifestTopic = (pi: string): string => `${ROOT}/${pi}/probes`;
