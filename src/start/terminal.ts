// Prints each reading in the terminal, and each display when it has changed.
import { unitSymbol, type ReadingMessage } from '../common/messages';
import type { Display } from '../lcd/display';
import type { Frame } from '../lcd/frame';
import { loadRuntime } from './checkout';

const POLL_MS = 1000;

interface SendEvent {
  readonly msg: ReadingMessage & { readonly readings?: ReadingMessage[] };
  readonly source: { readonly node: { readonly type: string }; readonly port: number };
}

export interface Hooks {
  add(name: string, hook: (events: SendEvent[]) => void): void;
}

function printReadings(events: SendEvent[]): void {
  // There is an event for each wire.
  const { msg } = events.find(({ source }) => source.node.type === 'ds18b20-in' && source.port === 0) ?? {};
  for (const { topic, payload, sensor } of msg ? (msg.readings ?? [msg]) : []) {
    console.log(`${topic}: ${payload} ${unitSymbol(sensor.unit)}${sensor.simulated ? ' (simulated)' : ''}`);
  }
}

function picture({ activeSettings, problem }: Display, frame: Frame): string {
  const rows = loadRuntime().textOf(frame, activeSettings.rom);
  const edge = '─'.repeat(activeSettings.geometry.columns);
  const note = problem?.status ?? (activeSettings.source === 'simulated' ? 'simulated' : '');
  return [`┌${edge}┐ ${note}`.trim(), ...rows.map((row) => `│${row}│`), `└${edge}┘`].join('\n');
}

export function showInTerminal(hooks: Hooks): void {
  hooks.add('onSend.terminal', printReadings);
  const printed = new WeakMap<Display, string>();
  setInterval(() => {
    for (const display of loadRuntime().displays.all()) {
      if (!display.frame) continue;
      const now = picture(display, display.frame);
      if (now !== printed.get(display)) console.log(now);
      printed.set(display, now);
    }
  }, POLL_MS).unref();
}
