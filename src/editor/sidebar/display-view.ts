import type { LiveDisplay } from '../../api/displays';
import { element, setText, type View } from '../dom';
import { Glass } from '../glass';
import type { Translate } from '../red';

export function displayView(t: Translate, isSaidAbove: (problem: string) => boolean): View<LiveDisplay> {
  const glass = new Glass();
  const title = element('span', { class: 'thermopanel-name' });
  const simulatedBadge = element('span', { class: 'thermopanel-badge' }, t('sidebar.simulated'));
  const awayBadge = element('span', { class: 'thermopanel-badge thermopanel-bad' }, t('sidebar.away'));
  const trouble = element('p', { class: 'thermopanel-error' });
  const heading = element('div', { class: 'thermopanel-line' }, title, simulatedBadge, awayBadge);
  const root = element('div', { class: 'thermopanel-card' }, heading, glass.root, trouble);
  return {
    root,
    update({ bus, address, simulated, problem, frame, rom }) {
      setText(title, t('sidebar.display', { address, bus }));
      simulatedBadge.hidden = !simulated;
      awayBadge.hidden = problem === null;
      root.classList.toggle('thermopanel-away', problem !== null);
      setText(trouble, problem === null || isSaidAbove(problem) ? '' : problem);
      glass.draw(frame, rom);
    },
  };
}
