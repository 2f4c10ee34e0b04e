// Decodes an MQTT payload, however `mqtt in` delivers it and however loosely a device has written it.
import { textOfBytes } from '../common/bytes';

const MAX_PAYLOAD = 1_000_000;
/** A bare nan or inf in JSON. Quoted text is matched too, only so that the same words inside it are skipped. */
const BARE_NAN = /"(?:[^"\\]|\\.)*"?|-?\b(?:nan|inf(?:inity)?)\b/gi;

/** A stray byte in one field must not cost the temperature in another. */
const decode = (bytes: Uint8Array): string => textOfBytes(bytes) ?? new TextDecoder().decode(bytes);

/** The same value whether `mqtt in` delivers an object, text or bytes. Text that is no JSON stays text. */
export function contentOf(payload: unknown): unknown {
  const raw = payload instanceof Uint8Array ? decode(payload.subarray(0, MAX_PAYLOAD)) : payload;
  if (typeof raw !== 'string') return raw;
  // Firmware in C often sends the zero that ends its string.
  const trimmed = raw.slice(0, MAX_PAYLOAD).replaceAll('\0', ' ').trim();
  // A degree sign in Latin-1 is no UTF-8, and the unit must not be lost with it.
  const text = trimmed.replace(/\ufffd(?=[CF]\b)/g, '°');
  if (!/^[{["]/.test(text)) return text;
  try {
    // Firmware in C prints a float that is not a number as a bare word, which JSON doesn't allow.
    return JSON.parse(text.replace(BARE_NAN, (found) => (found.startsWith('"') ? found : 'null')));
  } catch {
    return text;
  }
}
