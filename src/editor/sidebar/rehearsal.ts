// The slider and the fault switch on a simulated probe's card.
import type { LiveSensor } from '../../api/sensors';
import { SIMULATED_FAULTS, SIMULATED_RANGE } from '../../simulator/rehearsal';
import { element, iconButton, type View } from '../dom';
import { notifyError } from '../red';
import { post } from '../requests';
import { t } from './parts';

const SEND_EVERY_MS = 150;
/** For this long after a touch, an answer that is already on its way must not move the controls back. */
const SETTLE_MS = 1500;

export function rehearsalView(id: string): View<LiveSensor> {
  const { min, max } = SIMULATED_RANGE;
  const slider = element('input', { type: 'range', min: `${min}`, max: `${max}`, step: '0.5' });
  const options = SIMULATED_FAULTS.map((fault) => element('option', { value: fault }, t(`state.${fault}`)));
  const faults = element('select', {}, element('option', { value: '' }, t('sidebar.no-fault')), ...options);
  let celsius: number | null = null;
  let touchedAt = -Infinity;
  let sending: number | undefined;

  const send = (): void => {
    touchedAt = performance.now();
    sending ??= window.setTimeout(() => {
      sending = undefined;
      post(`simulated-sensors/${id}`, { celsius, fault: faults.value }).catch(notifyError);
    }, SEND_EVERY_MS);
  };
  const hold = (value: number | null): void => {
    celsius = value;
    send();
  };
  const release = iconButton('undo', t('sidebar.drift'), () => hold(null));
  slider.addEventListener('input', () => hold(slider.valueAsNumber));
  faults.addEventListener('change', send);

  return {
    root: element('div', { class: 'thermopanel-line thermopanel-rehearsal' }, slider, release, faults),
    update(sensor) {
      slider.setAttribute('aria-label', `${t('sidebar.slider')}: ${sensor.name}`);
      faults.setAttribute('aria-label', `${t('sidebar.fault')}: ${sensor.name}`);
      if (sending !== undefined || performance.now() - touchedAt < SETTLE_MS) return;
      celsius = sensor.rehearsal?.celsius ?? null;
      slider.valueAsNumber = celsius ?? sensor.celsius ?? slider.valueAsNumber;
      const fault = sensor.rehearsal?.fault ?? '';
      if (faults.value !== fault) faults.value = fault;
    },
  };
}
