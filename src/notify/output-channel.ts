// Sending by whatever is wired to the node's output, such as a mail node. A message that comes back is the receipt.
import { Timer, type Clock } from '../common/clock';
import { bounded } from '../common/probe-ref';
import { isRecord, Problem, quote } from '../common/problem';
import type { Registry } from '../registry/registry';
import { allowanceFor, TokenBucket, type Allowance, type Allowances } from './allowance';
import type { Channel, Notification, Retry } from './channel';

/** How long a receipt may take. It is also the first of the times between attempts, which then double. */
const RECEIPT_MS = 30_000;
const MAX_RETRY_MS = 600_000;
const ID_PREFIX = 'delivery-';

export const COMPLETE_ADVICE =
  "Add a Complete node, select the sending node in it, and wire it to this phone node's input.";

const NOT_WIRED = new Problem(
  'NOTIFY_NOT_WIRED',
  'output not wired',
  'No running node is wired to its output. Wire a node that sends there, such as a mail node, or enable that node.',
);
const NO_RECEIPT = new Problem(
  'NOTIFY_NO_RECEIPT',
  'not delivered',
  `The sending node has not finished within ${RECEIPT_MS / 1000} s. Check its settings and this computer's internet connection. If the messages do arrive, check that the Complete node watches the sending node.`,
);

/** `one-way`: something takes the output's messages, and nothing leads from there back to the input. */
export type Wiring = 'none' | 'one-way' | 'round-trip';

export interface OutputMessage {
  readonly _msgid: string;
  readonly topic: string;
  readonly payload: string;
  readonly priority: number;
  readonly deliveryId: string;
}

export interface Output {
  wiring(): Wiring;
  send(message: OutputMessage): void;
}

export interface OutputHost {
  readonly nodeId: string;
  readonly output: Output;
  readonly registry: Registry;
  readonly clock: Clock;
  readonly allowances: Allowances;
}

interface Attempt {
  readonly deliveryId: string;
  readonly startedAt: number;
  /** Undefined is a delivery. */
  onReceipt(failure: Problem | undefined): void;
}

export function outputMessageOf({ id, title, message, priority }: Notification): OutputMessage {
  const deliveryId = ID_PREFIX + id;
  // A Function node that makes a new message keeps only `_msgid`. Without that, its receipt would be sent as a new text.
  return { _msgid: deliveryId, topic: title, payload: message, priority, deliveryId };
}

function failureIn({ error, statusCode }: Record<string, unknown>): Problem | undefined {
  const failure = (what: string): Problem =>
    new Problem(
      'NOTIFY_SEND_FAILED',
      'sending failed',
      `The sending node reports ${what}. Check its settings and this computer's internet connection.`,
    );
  const words = isRecord(error) ? error.message : error;
  if (error) return failure(typeof words === 'string' ? `"${bounded(words, 200)}"` : 'an error');
  const isRefused =
    (typeof statusCode === 'number' || typeof statusCode === 'string') && !/^2\d\d$/.test(String(statusCode));
  return isRefused ? failure(`the status ${quote(statusCode)}`) : undefined;
}

export class OutputChannel implements Channel {
  /** Telegram takes 4,096 characters, and a flow may put the title before the text. */
  readonly maxBytes = 3900;
  readonly allowance: Allowance;
  private attempt: Attempt | undefined;

  constructor(private readonly host: OutputHost) {
    this.allowance = allowanceFor(`output ${host.nodeId}`, host.allowances, new TokenBucket(30, 5000));
  }

  /** Undefined during a deploy, when the nodes behind the output may be stopping or not started yet. */
  get wiring(): Wiring | undefined {
    return this.host.registry.isDeploying ? undefined : this.host.output.wiring();
  }

  get isReady(): boolean {
    return this.wiring === 'one-way' || this.wiring === 'round-trip';
  }

  get problem(): Problem | undefined {
    return this.wiring === 'none' ? NOT_WIRED : undefined;
  }

  async deliver(notification: Notification, signal: AbortSignal, deliveredLate: () => void): Promise<void> {
    const message = outputMessageOf(notification);
    // With no way back, repeating would go on for ever.
    const receipt = this.wiring === 'round-trip' ? this.receiptFor(message, signal, deliveredLate) : undefined;
    this.host.output.send(message);
    await receipt;
  }

  retryAfter(failures: number): Retry {
    const nextAt = (this.attempt?.startedAt ?? 0) + Math.min(RECEIPT_MS * 2 ** (failures - 1), MAX_RETRY_MS);
    return { delayMs: Math.max(0, nextAt - this.host.clock.now()) };
  }

  /** Returns whether the message is a receipt. One for an earlier notification, or for another node's, does nothing. */
  takeReceipt(message: Record<string, unknown>): boolean {
    const { _msgid: messageId } = message;
    const id =
      message.deliveryId ?? (typeof messageId === 'string' && messageId.startsWith(ID_PREFIX) ? messageId : undefined);
    if (id === undefined) return false;
    if (id === this.attempt?.deliveryId) this.attempt.onReceipt(failureIn(message));
    return true;
  }

  private receiptFor({ deliveryId }: OutputMessage, signal: AbortSignal, deliveredLate: () => void): Promise<void> {
    const { clock } = this.host;
    return new Promise((resolve, reject) => {
      const giveUp = (): void => attempt.onReceipt(NO_RECEIPT);
      const timeout = new Timer(clock, giveUp);
      const onLateReceipt = (failure: Problem | undefined): void => {
        if (failure) return;
        attempt.onReceipt = () => undefined;
        deliveredLate();
      };
      const attempt: Attempt = {
        deliveryId,
        startedAt: clock.now(),
        onReceipt(failure) {
          timeout.clear();
          signal.removeEventListener('abort', giveUp);
          attempt.onReceipt = failure ? onLateReceipt : () => undefined;
          if (failure) reject(failure);
          else resolve();
        },
      };
      this.attempt = attempt;
      timeout.set(clock.now() + RECEIPT_MS);
      signal.addEventListener('abort', giveUp);
    });
  }
}
