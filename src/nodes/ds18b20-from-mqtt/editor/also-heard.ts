// The dialog's "Also heard" list: the values that the node has left out, each with a button that takes it.
import type { AlsoHeard } from '../../../api/mqtt';
import { byId, element, keyedList, setText, textButton, type View } from '../../../editor/dom';
import { labelsOf } from '../../../editor/red';
import type { RemoteList } from './remote-list';

const t = labelsOf('ds18b20-from-mqtt');
const ID = 'thermopanel-also-heard';

export const alsoHeardFrame = (): HTMLElement =>
  element(
    'details',
    { id: ID, hidden: '' },
    element('summary', { id: `${ID}-title` }),
    element('div', { class: 'thermopanel-note' }, t('also-heard.note')),
    element('div', { id: `${ID}-rows` }),
  );

export class AlsoHeardList {
  private heard: readonly AlsoHeard[] = [];
  private readonly showRows = keyedList<AlsoHeard>(
    byId(`${ID}-rows`),
    ({ id }) => id,
    ({ id }) => this.makeRow(id),
  );

  constructor(private readonly sensors: RemoteList) {}

  /** Values that are plainly not temperatures are listed last. */
  show(heard: readonly AlsoHeard[]): void {
    this.heard = heard;
    const listed = this.sensors.listedIds();
    const rank = ({ reason }: AlsoHeard): number => Number(reason === 'other-quantity');
    const shown = heard
      .filter(({ id }) => !listed.has(id))
      .sort((a, b) => rank(a) - rank(b) || a.id.localeCompare(b.id));
    byId(ID).hidden = shown.length === 0;
    setText(byId(`${ID}-title`), t('also-heard.title', { number: shown.length }));
    this.showRows(shown);
  }

  private makeRow(id: string): View<AlsoHeard> {
    const value = element('span');
    const reason = element('div', { class: 'thermopanel-note' });
    const button = textButton(t('also-heard.take'), () => {
      this.sensors.take(id);
      this.show(this.heard);
    });
    return {
      root: element('div', { role: 'group', 'aria-label': id }, element('div', {}, id, reason), value, button),
      update(heard) {
        setText(value, String(heard.value));
        setText(reason, t(`also-heard.${heard.reason}`));
      },
    };
  }
}
