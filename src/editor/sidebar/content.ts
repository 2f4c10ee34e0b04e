// The sidebar's sections. They ask the runtime only for what it already knows, and only while they can be seen.
import type { LiveDisplay } from '../../api/displays';
import { sleep, systemClock } from '../../common/clock';
import { messageOf } from '../../common/problem';
import { ownStateOf } from '../../verdict/coverage';
import { isRaised } from '../../verdict/probes';
import { FLOWS_STOPPED } from '../../verdict/verdict';
import { element, keyedList, setText, type View } from '../dom';
import { liveList, poll } from '../requests';
import { alarmCard, displayCard } from './cards';
import { askFacts, type Alarm, type Facts, type Probe, type Thermostat } from './facts';
import { t } from './parts';
import { probeCard } from './probe-card';
import { problemCard, sharedProblems, type SharedProblem } from './problem-card';
import { thermostatCard } from './thermostat-card';

/** Shorter than a step of scrolling text. */
const DISPLAYS_MS = 250;
const FACTS_MS = 750;
/** Each remote probe or series lengthens the wait between requests, as a long list is work for the Pi. */
const MS_PER_REMOTE_PROBE = 3;
const AFTER_ERROR_MS = 2000;
const PRESSED = ':is(button, summary, a):active';
const PRESSED_MS = 50;
/** A central Pi may hear a thousand probes. */
const MAX_UNFOLDED = 8;
const MAX_CARDS = 100;

/** Undefined stands for items that are not known, and hides the section. */
type Section<Item> = View<Item[] | undefined>;

interface SectionOptions {
  /** Shown while there are no items. Without it, an empty section is hidden. */
  readonly whenEmpty?: string;
  /** For a list that scrolls, and so may have items out of sight. */
  readonly isCounted?: boolean;
}

function section<Item>(
  name: string,
  keyOf: (item: Item) => string,
  makeCard: (item: Item) => View<Item>,
  { whenEmpty, isCounted }: SectionOptions = {},
): Section<Item> {
  const title = t(`sidebar.${name}`);
  const [heading, list, note] = [element('h3'), element('div'), element('p', { class: 'thermopanel-note' })];
  const root = element(
    'section',
    { class: `thermopanel-${name}`, hidden: '', 'aria-label': title },
    heading,
    list,
    note,
  );
  const show = keyedList(list, keyOf, makeCard);
  return {
    root,
    update(items) {
      const number = items?.length ?? 0;
      show(items?.slice(0, MAX_CARDS) ?? []);
      root.hidden = !items || (number === 0 && !whenEmpty);
      setText(heading, isCounted && number > 1 ? t('sidebar.counted', { title, number }) : title);
      if (number > MAX_CARDS) setText(note, t('sidebar.more', { number: number - MAX_CARDS }));
      else setText(note, number === 0 ? (whenEmpty ?? '') : '');
    },
  };
}

const isUnwatched = ({ coverage }: Probe): boolean => coverage?.gap !== undefined;

const isInTrouble = ({ coverage, sensor }: Probe): boolean =>
  ['alarm', 'fault', 'pending', 'unseen'].includes((coverage?.state ?? ownStateOf(sensor))?.kind ?? '');

/** The sentence that the history node's overview has too. A long one is cut, as the sections below say the rest. */
function verdictBanner(): View<Facts | undefined> {
  const text = element('span');
  const root = element('p', { class: 'thermopanel-verdict', hidden: '' }, text);
  return {
    root,
    update(facts) {
      const verdict = facts?.verdict;
      root.hidden = !verdict;
      root.classList.toggle('thermopanel-all-well', verdict?.ok === true);
      root.classList.toggle('thermopanel-in-alarm', facts?.alarms.some(isRaised) === true);
      setText(text, verdict?.text ?? '');
      root.title = verdict?.ok === false ? verdict.problems.slice(0, MAX_UNFOLDED).join('\n') : (verdict?.text ?? '');
    },
  };
}

/** A long list is a summary until it is opened, and then has the probes in trouble first. */
function foldingSection(name: string, summaryLabel: string): Section<Probe> {
  const inner = section<Probe>(name, ({ key }) => key, probeCard);
  const [heading, ...rest] = inner.root.children;
  const summary = element('summary');
  const fold = element('details', {}, summary, ...rest);
  inner.root.replaceChildren(heading ?? '', fold);
  let wasLong: boolean | undefined;
  return {
    root: inner.root,
    update(probes = []) {
      const isLong = probes.length > MAX_UNFOLDED;
      if (wasLong !== isLong) fold.open = !isLong;
      wasLong = isLong;
      const troubled = probes.filter(isInTrouble);
      const counts = { number: probes.length, troubled: troubled.length, unwatched: probes.filter(isUnwatched).length };
      summary.hidden = !isLong;
      setText(summary, t(summaryLabel, counts));
      const ordered = isLong ? [...troubled, ...probes.filter((probe) => !isInTrouble(probe))] : probes;
      inner.update(fold.open ? ordered : []);
      inner.root.hidden = probes.length === 0;
    },
  };
}

export function sidebarContent(signal: AbortSignal): HTMLElement {
  let problemMessages: string[] = [];
  let areFlowsStopped = false;
  const verdict = verdictBanner();
  const alarms = section<Alarm>('alarms', ({ alertId }) => alertId, alarmCard, { isCounted: true });
  const problems = section<SharedProblem>('problems', ({ message }) => message, problemCard, { isCounted: true });
  const displays = section<LiveDisplay>(
    'displays',
    ({ simulated, chip, bus, address }) => `${simulated} ${chip} ${bus} ${address}`,
    () => displayCard((problem) => problemMessages.includes(problem)),
    { whenEmpty: t('sidebar.no-displays') },
  );
  const thermostats = section<Thermostat>('thermostats', ({ nodeId }) => nodeId, thermostatCard);
  const local = section<Probe>('sensors', ({ key }) => key, probeCard, { whenEmpty: t('sidebar.no-sensors') });
  const remote = foldingSection('remote', 'sidebar.summary');
  const series = foldingSection('series', 'sidebar.series-summary');
  const trouble = element('p', { class: 'thermopanel-error', role: 'alert' });
  const roots = [verdict, alarms, problems, displays, thermostats, local, remote, series].map(({ root }) => root);
  const content = element('div', { class: 'thermopanel-sidebar' }, trouble, ...roots);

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

  /** An empty section says to deploy a node, which is bad advice while the flows are stopped. */
  const unlessStopped = <Item>(items: Item[]): Item[] | undefined =>
    areFlowsStopped && items.length === 0 ? undefined : items;

  keepFresh([displays], DISPLAYS_MS, async () =>
    displays.update(unlessStopped(await onceReleased(liveList<LiveDisplay>('displays')))),
  );
  keepFresh([verdict, alarms, problems, thermostats, local, remote, series], FACTS_MS, async () => {
    const facts = await onceReleased(askFacts());
    const hasOnlyOthers = facts.local.length === 0 && facts.remote.length + facts.series.length > 0;
    areFlowsStopped = facts.problems.some(({ code }) => code === FLOWS_STOPPED);
    problemMessages = facts.problems.map(({ message }) => message);
    verdict.update(facts);
    alarms.update(facts.alarms);
    problems.update(sharedProblems(facts.problems));
    thermostats.update(facts.thermostats);
    local.update(hasOnlyOthers ? undefined : unlessStopped(facts.local));
    remote.update(facts.remote);
    series.update(facts.series);
    await sleep(systemClock, MS_PER_REMOTE_PROBE * (facts.remote.length + facts.series.length));
  });
  return content;
}
