// What the tab holds. It asks the runtime for what it already knows, and only while it can be seen.
import type { LiveDisplay } from '../../api/displays';
import { sleep, systemClock } from '../../common/clock';
import { messageOf } from '../../common/problem';
import { element, keyedList, setText, type View } from '../dom';
import type { Translate } from '../red';
import { liveList, poll } from '../requests';
import { alarmView } from './alarm-view';
import type { StandingAlarm } from './alarms';
import { displayView } from './display-view';
import { askFacts } from './facts';
import { problemView, sharedProblems, type SharedProblem } from './problem-view';
import { sensorNodeView, type ShownSensorNode } from './sensor-node-view';

// Faster than a step of scrolling.
const DISPLAYS_MS = 250;
const FACTS_MS = 750;
/** A long list is work for the Pi, so it is asked for less often. */
const MS_PER_REMOTE_SENSOR = 3;
const AFTER_ERROR_MS = 2000;
const PRESSED = ':is(button, summary, a):active';
const PRESSED_MS = 50;

/** With no items it shows `whenEmpty`, or without that nothing at all; as it does with undefined, for unknown. */
function section<Item>(
  title: string,
  keyOf: (item: Item) => string,
  make: (item: Item) => View<Item>,
  whenEmpty?: string,
): View<Item[] | undefined> {
  const [list, note] = [element('div'), element('p', { class: 'thermopanel-note' })];
  const root = element('section', { hidden: '', 'aria-label': title }, element('h3', {}, title), note, list);
  const show = keyedList(list, keyOf, make);
  return {
    root,
    update(items) {
      show(items ?? []);
      root.hidden = !items || (items.length === 0 && !whenEmpty);
      setText(note, items?.length === 0 ? (whenEmpty ?? '') : '');
    },
  };
}

export function sidebarContent(t: Translate, signal: AbortSignal): HTMLElement {
  let said: string[] = [];
  const alarms = section<StandingAlarm>(
    t('sidebar.alarms'),
    ({ alertId }) => alertId,
    (first) => alarmView(first, t),
  );
  const problems = section<SharedProblem>(
    t('sidebar.problems'),
    ({ message }) => message,
    (first) => problemView(first, t),
  );
  const displays = section<LiveDisplay>(
    t('sidebar.displays'),
    ({ simulated, bus, address }) => `${simulated} ${bus} ${address}`,
    () => displayView(t, (problem) => said.includes(problem)),
    t('sidebar.no-displays'),
  );
  const sensorSection = (title: string, foldsMany: boolean, whenEmpty?: string): View<ShownSensorNode[] | undefined> =>
    section<ShownSensorNode>(
      title,
      ({ nodeId }) => nodeId,
      (first) => sensorNodeView(first, t, foldsMany),
      whenEmpty,
    );
  const local = sensorSection(t('sidebar.sensors'), false, t('sidebar.no-sensors'));
  const remote = sensorSection(t('sidebar.remote'), true);
  const trouble = element('p', { class: 'thermopanel-error', role: 'alert' });
  const parts = [alarms, problems, displays, local, remote].map(({ root }) => root);
  const content = element('div', { class: 'thermopanel-sidebar' }, trouble, ...parts);

  const failures = new Map<unknown, string>();
  function keepFresh(sections: View<undefined>[], everyMs: number, refresh: () => Promise<void>): void {
    poll(content, everyMs, signal, async () => {
      failures.delete(refresh);
      await refresh().catch((error) => {
        // Values that can't be refreshed must not pass for live ones.
        for (const each of sections) each.update(undefined);
        failures.set(refresh, messageOf(error));
      });
      setText(trouble, [...failures.values()][0] ?? '');
      if (failures.has(refresh)) await sleep(systemClock, AFTER_ERROR_MS);
    });
  }

  /** A card that comes or goes would move a pressed button from under the pointer, and the click would be lost. */
  async function onceReleased<Answer>(asked: Promise<Answer>): Promise<Answer> {
    const answer = await asked;
    while (content.querySelector(PRESSED)) await sleep(systemClock, PRESSED_MS);
    return answer;
  }

  keepFresh([displays], DISPLAYS_MS, async () => displays.update(await onceReleased(liveList('displays'))));
  keepFresh([alarms, problems, local, remote], FACTS_MS, async () => {
    const facts = await onceReleased(askFacts());
    said = facts.problems.map(({ message }) => message);
    alarms.update(facts.alarms);
    problems.update(sharedProblems(facts.problems));
    local.update(facts.local.length === 0 && facts.remote.length > 0 ? undefined : facts.local);
    remote.update(facts.remote);
    await sleep(systemClock, MS_PER_REMOTE_SENSOR * facts.remote.flatMap(({ sensors }) => sensors).length);
  });
  return content;
}
