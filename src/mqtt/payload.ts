const LONGEST_PAYLOAD = 1_000_000;
/** Text in quotes is matched first, so that it is left alone. */
const BARE_NAN = /"(?:[^"\\]|\\.)*"?|-?\b(?:nan|inf(?:inity)?)\b/gi;

function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const encoding = first === 0xff && second === 0xfe ? 'utf-16le' : first === 0xfe && second === 0xff ? 'utf-16be' : '';
  return new TextDecoder(encoding || 'utf-8').decode(bytes.subarray(0, LONGEST_PAYLOAD));
}

/** The same value whether `mqtt in` delivers an object, text or bytes. Text that is no JSON stays text. */
export function contentOf(payload: unknown): unknown {
  const raw = payload instanceof Uint8Array ? decode(payload) : payload;
  if (typeof raw !== 'string') return raw;
  // Firmware in C often sends the zero that ends its string.
  const trimmed = raw.slice(0, LONGEST_PAYLOAD).replaceAll('\0', ' ').trim();
  // A degree sign in Latin-1 is no UTF-8, and the unit must not be lost with it.
  const text = trimmed.replace(/\ufffd(?=[CF]\b)/g, '°');
  if (!/^[{["]/.test(text)) return text;
  try {
    // It also prints a float that is not a number as a bare word, which JSON doesn't allow.
    return JSON.parse(text.replace(BARE_NAN, (found) => (found.startsWith('"') ? found : 'null')));
  } catch {
    return text;
  }
}
