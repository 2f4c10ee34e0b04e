// "Send a test alarm": raises one, waits for the phone nodes, and says what became of it.
import type { StartedTest } from '../../../api/alerts';
import type { LiveNotifier } from '../../../api/notifiers';
import { element } from '../../../editor/dom';
import type { Form } from '../../../editor/form';
import { liveList, unlessPermitted } from '../../../editor/requests';
import { postToEach } from './running';

const POLL_MS = 500;
/** How long the phone nodes are given. The test alarm itself lasts 10 s. */
const WAIT_MS = 8000;

/** These are keys of the locale. `waiting` and `held-back` may yet turn into another. */
type Outcome = 'delivered' | 'no-topic' | 'failing' | 'waiting' | 'held-back';

/** A phone node that the test was sent towards. `since` is the test alarm's. */
interface Recipient extends StartedTest {
  readonly nodeId: string;
}

function outcomeAt({ hasTopic, isDelivering, test }: LiveNotifier, since: number): Outcome {
  const hasArrived = test !== null && test.since >= since;
  if (hasArrived && test.isDelivered) return 'delivered';
  if (!hasTopic) return 'no-topic';
  if (!isDelivering) return 'failing';
  return hasArrived ? 'waiting' : 'held-back';
}

/** Asks until every outcome is known, or the time is up. A failing phone is given that time too, as it may recover. */
async function outcomes(recipients: readonly Recipient[], signal: AbortSignal): Promise<[LiveNotifier, Outcome][]> {
  const giveUpAt = performance.now() + WAIT_MS;
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    const found = (await liveList<LiveNotifier>('notifiers')).flatMap((phone): [LiveNotifier, Outcome][] => {
      const recipient = recipients.find(({ nodeId }) => nodeId === phone.nodeId);
      return recipient ? [[phone, outcomeAt(phone, recipient.since)]] : [];
    });
    const isKnown = found.every(([, outcome]) => outcome === 'delivered' || outcome === 'no-topic');
    if (isKnown || signal.aborted || performance.now() >= giveUpAt) return found;
  }
}

export async function sendTestAlarm({ node, t, signal }: Form): Promise<HTMLElement[]> {
  const tests = await postToEach<StartedTest>(node, 'test');
  const recipients = tests.flatMap(
    ({ running, answer }) => running?.phones.map(({ nodeId }) => ({ nodeId, ...answer })) ?? [],
  );
  const line = (text: string, isBad = false): HTMLElement =>
    element('div', isBad ? { class: 'thermopanel-error' } : {}, text);
  const ending = line(t('test-alarm.ending'));
  if (recipients.length === 0) return [line(t('test-alarm.no-phone')), ending];
  const found = await outcomes(recipients, signal).catch(unlessPermitted);
  if (!found?.length) return [line(t('test-alarm.unknown')), ending];
  const lines = found.map(([{ name }, outcome]) =>
    line((name && `${name}: `) + t(`test-alarm.${outcome}`), outcome !== 'delivered'),
  );
  return [...lines, ending];
}
