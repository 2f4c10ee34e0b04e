import type { LiveRemoteSensor } from '../../../api/sensors';
import { isBlank, isEnvReference } from '../../../common/fields';
import { messageOf } from '../../../common/problem';
import { byId, keyedList, setText } from '../../../editor/dom';
import type { Widget } from '../../../editor/form';
import { notify, type Translate, type Values } from '../../../editor/red';
import { post } from '../../../editor/requests';
import { rowsIn } from '../../../editor/rows';
import { idOf, RemoteRow, type Remote, type RemoteActions } from './remote-row';

/** A hub may have a thousand. */
const MAX_SHOWN = 50;

/** The dialog's list: the node's own rows, and after them the other sensors that it has heard. */
export class RemoteList implements Widget, RemoteActions {
  readonly root = byId('thermopanel-remotes');
  private readonly search = byId<HTMLInputElement>('thermopanel-remotes-search');
  private readonly note = byId('thermopanel-remotes-note');
  private readonly addButton = byId('thermopanel-remotes-add');
  private readonly show: (remotes: Remote[]) => void;
  private remotes: Remote[] = [];
  private keys = 0;
  private isEdited = false;

  constructor(
    private readonly nodeId: string,
    private readonly stored: unknown,
    private readonly t: Translate,
    private readonly changed: () => void,
  ) {
    this.show = keyedList<Remote>(
      this.root,
      ({ key }) => key,
      (remote) => new RemoteRow(remote, t, this),
    );
    for (const row of rowsIn(stored, 'id')) this.add({ row });
    this.search.addEventListener('input', () => this.render());
    this.addButton.addEventListener('click', () => {
      this.search.value = '';
      this.remotes.unshift({ key: String(this.keys++), row: { id: '' } });
      this.render();
      this.root.querySelectorAll('input')[2]?.focus();
    });
    this.render();
  }

  value(): unknown {
    if (!this.isEdited) return this.stored;
    return this.remotes.flatMap(({ row }) => (row && !Object.values(row).every(isBlank) ? row : []));
  }

  showLive(sensors: readonly LiveRemoteSensor[]): void {
    const unmatched = new Map(sensors.map((sensor) => [sensor.id, sensor]));
    for (const remote of this.remotes) {
      remote.live = unmatched.get(idOf(remote));
      unmatched.delete(remote.live?.id ?? '');
    }
    this.remotes = this.remotes.filter(({ row, live }) => row ?? live);
    for (const live of [...unmatched.values()].sort((a, b) => a.name.localeCompare(b.name))) this.add({ live });
    this.render();
  }

  edited(remote: Remote, change: Values): void {
    remote.row = { id: idOf(remote), ...remote.row, ...change };
    if ('id' in change) remote.live = undefined;
    this.isEdited = true;
    this.changed();
  }

  remove(remote: Remote): void {
    const drop = (): void => {
      this.isEdited ||= remote.row !== undefined;
      this.remotes = this.remotes.filter((each) => each !== remote);
      this.addButton.focus();
      this.render();
      this.changed();
    };
    if (!remote.live) return drop();
    post(`remote-sensor-nodes/${encodeURIComponent(this.nodeId)}/forget`, { id: remote.live.id }).then(drop, (error) =>
      notify(messageOf(error), 'error'),
    );
  }

  private add(remote: Omit<Remote, 'key'>): void {
    this.remotes.push({ key: String(this.keys++), ...remote });
  }

  private render(): void {
    const { remotes, t, stored } = this;
    const wanted = this.search.value.trim().toLowerCase();
    const found = remotes.filter((each) => `${idOf(each)} ${each.live?.name}`.toLowerCase().includes(wanted));
    const isWell = ({ live }: Remote): number => Number(live !== undefined && (live.state ?? 'ok') === 'ok');
    const shown = found.length > MAX_SHOWN ? found.sort((a, b) => isWell(a) - isWell(b)).slice(0, MAX_SHOWN) : found;
    this.show(shown);
    this.search.hidden = remotes.length <= 10 && wanted === '';
    if (isEnvReference(stored)) setText(this.note, `${t('list.from-variable')} ${stored}`);
    else if (shown.length < remotes.length)
      setText(this.note, t('list.some', { shown: shown.length, all: remotes.length }));
    else setText(this.note, remotes.length === 0 ? t('list.empty') : '');
  }
}
