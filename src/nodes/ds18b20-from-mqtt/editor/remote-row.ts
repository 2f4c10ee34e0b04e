import type { LiveRemoteSensor } from '../../../api/sensors';
import { isBlank, text } from '../../../common/fields';
import type { Unit } from '../../../common/messages';
import { element, iconButton, setText } from '../../../editor/dom';
import { meaningQuestion } from '../../../editor/meanings';
import type { Translate, Values } from '../../../editor/red';
import { temperatureText } from '../../../editor/temperature';
import { receiverFields } from '../../../mqtt/receiving/settings';

/** A sensor in the dialog: its row in the settings if it has one, and what the running node says of it. */
export interface Remote {
  readonly key: string;
  row?: Values;
  live?: LiveRemoteSensor;
}

export interface RemoteActions {
  edited(remote: Remote, change: Values): void;
  remove(remote: Remote): void;
}

export const idOf = ({ row, live }: Remote): string => live?.id ?? text.read(row?.id) ?? '';

const shortTime = (seconds: number): string =>
  seconds >= 7200
    ? `${Math.round(seconds / 3600)} h`
    : seconds >= 120
      ? `${Math.round(seconds / 60)} min`
      : `${seconds} s`;

export class RemoteRow {
  readonly root: HTMLElement;
  private readonly inputs: Record<'id' | 'name' | 'interval', HTMLInputElement>;
  private readonly now = element('span', { class: 'thermopanel-remote-now' });
  private readonly details = element('div', { class: 'thermopanel-note' });
  private readonly button: HTMLButtonElement;

  constructor(
    remote: Remote,
    private readonly t: Translate,
    actions: RemoteActions,
  ) {
    const input = (key: string): HTMLInputElement => {
      const made = element('input', { type: 'text', 'aria-label': t(`list.${key}`), placeholder: t(`list.${key}`) });
      made.value = isBlank(remote.row?.[key]) ? '' : (text.read(remote.row?.[key]) ?? '');
      made.addEventListener('input', () => actions.edited(remote, { [key]: made.value }));
      return made;
    };
    const { id, name, interval } = (this.inputs = {
      id: input('id'),
      name: input('name'),
      interval: input('interval'),
    });
    this.button = iconButton('times', t('list.remove'), () => actions.remove(remote));
    const question = meaningQuestion(interval, receiverFields.interval);
    const attributes = { class: 'thermopanel-remote', role: 'group' };
    this.root = element('div', attributes, name, this.now, interval, this.button, id, this.details, question);
  }

  update(remote: Remote): void {
    const { live } = remote;
    const { inputs, t } = this;
    const isFaulty = !!live?.state && live.state !== 'ok';
    this.root.setAttribute('aria-label', idOf(remote));
    inputs.id.hidden = live !== undefined && document.activeElement !== inputs.id;
    if (live) inputs.name.placeholder = live.name;
    inputs.interval.placeholder = live ? shortTime(live.interval) : '';
    setText(this.now, live ? this.nowOf(live, live.unit) : '');
    this.now.classList.toggle('thermopanel-faulty', isFaulty);
    setText(this.details, live ? [live.id, live.hint].filter(Boolean).join(': ') : '');
    const action = t(live ? 'list.forget' : 'list.remove');
    for (const attribute of ['title', 'aria-label']) this.button.setAttribute(attribute, action);
  }

  private nowOf({ value, state, simulated }: LiveRemoteSensor, unit: Unit): string {
    if (value === null) return state ?? this.t('list.waiting');
    return `${simulated ? `${this.t('list.simulated')} ` : ''}${temperatureText(value, unit)}`;
  }
}
