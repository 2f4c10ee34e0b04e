// The last message of a notify node that no longer sends to its phone: it names the probes that are no longer watched.
import { sleep, type Clock } from '../common/clock';
import { asProblem } from '../common/problem';
import type { Notification } from './channel';
import { happeningNow } from './dates';
import type { Notifier } from './notifier';
import { Outbox } from './outbox';
import { GRACE_MS } from './wired-alert-nodes';
import { NO_ALL_CLEAR, unwatchedText } from './wording';

/** How long a closed node goes on trying. */
const GIVE_UP_MS = 3_600_000;

const SUCCESSOR_CAUSES = {
  none: 'the phone node has no topic',
  unknown: 'the phone node has a wrong setting',
  ntfy: 'the phone node now sends somewhere else',
  output: 'the phone node now sends somewhere else',
};

export const goneCause = (isInFlows: boolean): string => `the phone node was ${isInFlows ? 'disabled' : 'deleted'}`;

/** What runs in place of a closed node. */
export interface Aftermath {
  /** Whether the closed node is still in the flows. */
  isInFlows(): boolean;
  /** The node that runs under its id. */
  successor(): Promise<Notifier | undefined>;
  all(): Promise<Notifier[]>;
}

function outboxFor(notifier: Notifier, cause: string, clock: Clock, except = new Set<string>()): Outbox {
  const outbox = new Outbox(notifier.name, clock);
  for (const { probe, title, hasAlarm } of notifier.reaching.filter((each) => !except.has(each.probe))) {
    const text = unwatchedText({ probe, title }, { cause, sides: [] }) + (hasAlarm ? NO_ALL_CLEAR : '');
    outbox.addAlert({ alertId: probe, probe, state: 'dropped', title, text, ...happeningNow(clock), times: 1 });
  }
  return outbox;
}

/** For an output, which must be used before the deploy stops the sending node. Nothing can wait for a receipt then. */
export function farewellAtOnce(notifier: Notifier, cause: string, clock: Clock): Notification[] {
  const outbox = outboxFor(notifier, cause, clock);
  const notifications: Notification[] = [];
  for (let batch; (batch = outbox.nextBatch(() => true, notifier.output?.maxBytes ?? 0)); batch.delivered())
    notifications.push(batch.notification);
  notifier.noteFarewell();
  return notifications;
}

/** For ntfy. Call it after the deploy that closed the node, when it is known whether another has taken its place. */
export async function farewellAfterDeploy(closed: Notifier, aftermath: Aftermath, clock: Clock): Promise<void> {
  const { ntfy: channel } = closed;
  const hasSamePhone = (other: Notifier | undefined): boolean => other?.storedName === closed.storedName;
  const isBack = async (): Promise<boolean> => {
    const successor = await aftermath.successor();
    return hasSamePhone(successor) && successor?.ntfy !== undefined;
  };
  if (!channel || closed.reaching.length === 0 || (await isBack())) return;
  // Another node with the same topic, as of a new import, first has to find out what it watches.
  await sleep(clock, GRACE_MS);
  if (await isBack()) return;

  const others = (await aftermath.all()).filter((other) => other.ntfy && hasSamePhone(other));
  const covered = new Set(others.flatMap(({ reaching }) => reaching.map(({ probe }) => probe)));
  const successor = await aftermath.successor();
  const cause = successor ? SUCCESSOR_CAUSES[successor.recipient.kind] : goneCause(aftermath.isInFlows());
  const outbox = outboxFor(closed, cause, clock, covered);
  if (successor ? hasSamePhone(successor) : aftermath.isInFlows()) (successor ?? closed).noteFarewell();

  const giveUpAt = clock.now() + GIVE_UP_MS;
  for (let failures = 0; outbox.size > 0 && clock.now() <= giveUpAt && !(await isBack());) {
    const batch = outbox.nextBatch(() => true, channel.maxBytes);
    try {
      if (batch) await channel.deliver(batch.notification, new AbortController().signal);
      batch?.delivered();
    } catch (error) {
      await sleep(clock, channel.retryAfter(++failures, asProblem(error)).delayMs);
    }
  }
}
