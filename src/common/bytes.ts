// Decodes a payload of bytes, as MQTT and serial nodes deliver it, into text.
/** The degree sign's byte in Latin-1, and in the ROM of most displays. */
const DEGREE_SIGNS = [0xb0, 0xdf];

function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  return first === 0xfe && second === 0xff ? 'utf-16be' : 'utf-8';
}

/** UTF-8, UTF-16 with a byte-order mark, or ASCII with a one-byte degree sign. Undefined for any other bytes. */
export function textOfBytes(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    if (!bytes.every((byte) => byte < 0x80 || DEGREE_SIGNS.includes(byte))) return undefined;
    const text = new TextDecoder('latin1').decode(bytes);
    // 0xDF is also Latin-1's ß. After a letter it may well be that, so the bytes are refused.
    return /[a-z]ß/i.test(text) ? undefined : text.replaceAll('ß', '°');
  }
}
