// The QR code that takes the topic to a phone. It is made in the browser, so the topic goes to no other service.
import { encode } from 'uqr';

/** In modules. A reader needs this much white around the code, also in a dark theme. */
const QUIET_ZONE = 4;

/** The link with which ntfy's Android app subscribes. Undefined for a server under a path, which no link can name. */
export function subscribeLink(server: string, topic: string): string | undefined {
  const { host, pathname, protocol } = new URL(server);
  return pathname === '/' ? `ntfy://${host}/${topic}${protocol === 'http:' ? '?secure=false' : ''}` : undefined;
}

/** One pixel for each module. The style sheet enlarges it. */
export function drawQrCode(canvas: HTMLCanvasElement, text: string): void {
  const { size, data } = encode(text, { border: QUIET_ZONE });
  canvas.width = canvas.height = size;
  const context = canvas.getContext('2d');
  if (!context) return;
  for (const [y, modules] of data.entries()) {
    for (const [x, isDark] of modules.entries()) {
      context.fillStyle = isDark ? '#000' : '#fff';
      context.fillRect(x, y, 1, 1);
    }
  }
}
