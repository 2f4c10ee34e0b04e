// The top of the thermostat's dialog: the target and the probe, and what the flow and the running node say of them.
import type { LiveThermostat } from '../../../api/thermostats';
import { isEnvReference } from '../../../common/fields';
import { modelOf } from '../../../common/ids';
import type { Unit } from '../../../common/messages';
import { NO_KNOWN_NAMES, probesCalled, type KnownNames } from '../../../common/probe-names';
import { toDegrees, type Degrees } from '../../../common/quantities';
import { differenceInUnit } from '../../../common/units';
import { byId, element, setText } from '../../../editor/dom';
import type { Form } from '../../../editor/form';
import type { FormRows } from '../../../editor/form-rows';
import { probesWiredTo, type WiredProbe } from '../../../editor/known-probes';
import { loadNames, oldNameNote } from '../../../editor/old-names';
import { labelsOf, notifyError } from '../../../editor/red';
import { liveList, poll, post } from '../../../editor/requests';
import { parsedOrDefault, textOf } from '../../../editor/rows';
import { keptUnit } from '../../../editor/temperature';
import { thermostatFields } from '../../../thermostat/settings';
import { canMeasure, spell } from '../../../thermostat/target';

const ID = 'thermopanel-thermostat';
const POLL_MS = 2000;
const t = labelsOf('ds18b20-thermostat');

const question = (name: string, ...content: HTMLElement[]): HTMLElement =>
  element('div', { id: `${ID}-${name}`, class: 'thermopanel-question thermopanel-indent', role: 'status' }, ...content);

export function probeAndTargetRows(row: FormRows): HTMLElement[] {
  const clear = { type: 'button', id: `${ID}-clear`, class: 'red-ui-button red-ui-button-small' };
  const byMessage = question(
    'by-message',
    element('span', { id: `${ID}-by-message-text` }),
    element('button', clear, t('by-message.clear')),
  );
  byMessage.hidden = true;
  return [
    row.short('target', 'bullseye', { after: [question('range'), byMessage, row.note(`${ID}-band`)] }),
    row.text('sensor', 'thermometer-half', {
      after: [element('datalist', { id: `${ID}-probes` }), question('sensor'), row.note(`${ID}-old-name`)],
    }),
  ];
}

/** Empty where `typed` means one of the probes, or where nothing is known of them, as in a subflow. */
function doubtAboutSensor(
  typed: string,
  probes: readonly WiredProbe[],
  knownNames: KnownNames,
  running: readonly LiveThermostat[],
): string {
  if (probes.length === 0 || isEnvReference(typed)) return '';
  const fitting = typed === '' ? probes : probesCalled(typed, probes, knownNames);
  const names = (all: readonly WiredProbe[]): string => all.map(({ name }) => name).join(', ');
  if (fitting.length > 1) return t(typed === '' ? 'sensor.choose' : 'sensor.several', { names: names(fitting) });
  const isArrivingTopic = running.some(({ probe, value }) => probe === typed && value !== null);
  return fitting.length === 1 || isArrivingTopic ? '' : t('sensor.unknown', { typed, names: names(probes) });
}

/** The temperatures at which it switches, for the sides that are wired. With no wire yet, for both. */
function describeBand(form: Form, target: Degrees, readingsUnit: Unit | undefined): string {
  const hysteresis = parsedOrDefault(thermostatFields.hysteresis, form.values().hysteresis);
  const unit = target.unit ?? readingsUnit;
  if (hysteresis.unit && !unit) return '';
  const margin = differenceInUnit(hysteresis.amount, hysteresis.unit ?? readingsUnit, unit);
  const at = (offset: number): string => spell({ amount: target.amount + offset, unit }).replace(' ', '\u00a0');
  const ports = new Set<number>();
  RED.nodes.eachLink(({ source, sourcePort }) => void (source.id === form.node.id && ports.add(sourcePort)));
  const sides = [t('band.heats', { from: at(-margin), to: at(0) }), t('band.cools', { from: at(margin), to: at(0) })];
  return sides.filter((_, port) => ports.size === 0 || ports.has(port)).join(' ');
}

export function prepareProbeAndTarget(form: Form): void {
  const { node } = form;
  let probes: WiredProbe[] = [];
  let knownNames = NO_KNOWN_NAMES;
  /** A node in a subflow runs once for each instance. */
  let running: LiveThermostat[] = [];

  function refresh(): void {
    const values = form.values();
    const sensor = textOf(values.sensor).trim();
    const [probe] = sensor === '' ? probes : probesCalled(sensor, probes, knownNames);
    const typed = toDegrees(values.target);
    const unit = (running[0] && keptUnit([[typed, running[0].target]], running[0].unit)) ?? probe?.unit;
    const isOutOfRange =
      typed && !canMeasure({ unit, ...typed }, probe !== undefined && modelOf(probe.id) === 'MAX31850');
    setText(byId(`${ID}-range`), isOutOfRange ? t('out-of-range') : '');
    setText(byId(`${ID}-sensor`), doubtAboutSensor(sensor, probes, knownNames, running));
    setText(byId(`${ID}-old-name`), oldNameNote(sensor, probes, knownNames));

    // Editing the target ends a message's, from the next deploy.
    const isEdited = JSON.stringify(typed) !== JSON.stringify(toDegrees(node.target));
    const live = isEdited ? undefined : running.find(({ isTargetFromMessage }) => isTargetFromMessage);
    const byMessage = live && live.target !== null ? { amount: live.target, unit: live.unit ?? undefined } : undefined;
    const notes = [
      ...(byMessage ? [t('by-message.target', { target: spell(byMessage) })] : []),
      ...(running.some(({ state }) => state === 'disabled') ? [t('by-message.disabled')] : []),
    ];
    byId(`${ID}-by-message`).hidden = notes.length === 0;
    setText(byId(`${ID}-by-message-text`), notes.join(' '));
    const target = byMessage ?? typed;
    setText(byId(`${ID}-band`), target && !isOutOfRange ? describeBand(form, target, unit) : '');
  }

  async function askRuntime(): Promise<void> {
    const all = await liveList<LiveThermostat>('thermostats').catch(() => []);
    running = all.filter(({ nodeId }) => nodeId === node.id || nodeId.endsWith(`-${node.id}`));
    if (!form.signal.aborted) refresh();
  }

  /** A probe is offered by its name, and by its id where the name is not unique. */
  async function offerProbes(): Promise<void> {
    [probes, knownNames] = await Promise.all([probesWiredTo(node), loadNames()]);
    if (form.signal.aborted) return;
    const options = probes.map(({ id, name }) =>
      element('option', { value: probesCalled(name, probes).length === 1 ? name : id, label: name }),
    );
    byId(`${ID}-probes`).replaceChildren(...options);
    refresh();
  }

  form.input('sensor')?.setAttribute('list', `${ID}-probes`);
  form.onChange(refresh);
  void offerProbes();
  poll(form.row('target'), POLL_MS, form.signal, askRuntime);
  byId(`${ID}-clear`).addEventListener('click', () => {
    const requests = running.map(({ nodeId }) => post(`thermostats/${encodeURIComponent(nodeId)}/clear-messages`));
    Promise.all(requests).then(askRuntime, notifyError);
  });
}
