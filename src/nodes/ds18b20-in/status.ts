import { unitSymbol } from '../../common/messages';
import { round } from '../../common/numbers';
import { isFaulty, type ProbeStatus } from '../../standing/source';
import type { Reporter } from '../support/reporter';

export function showSensorStatus(reporter: Reporter, probes: readonly ProbeStatus[], isSimulated: boolean): void {
  const show = (fill: 'red' | 'yellow' | 'green' | 'grey', text: string, whenSimulated = text): void =>
    isSimulated
      ? reporter.status(fill === 'green' ? 'blue' : fill, `simulated ${whenSimulated}`)
      : reporter.status(fill, text);

  const faulty = probes.filter((probe) => isFaulty(probe) || probe.isUnreliable);
  const ok = probes.filter(({ state, isUnreliable }) => state === 'ok' && !isUnreliable);
  if (faulty[0]) {
    const summary =
      probes.length > 1
        ? `${faulty.length} of ${probes.length} faulty`
        : faulty[0].isUnreliable
          ? 'unreliable'
          : `${faulty[0].state}`;
    return show(ok.length > 0 ? 'yellow' : 'red', summary, `${faulty.length} faulty`);
  }
  const [only] = probes.length === 1 ? ok : [];
  if (only && only.value !== null) show('green', `${round(only.value, 2)} ${unitSymbol(only.subject.unit)}`);
  else if (ok.length > 0) show('green', `${ok.length} ${ok.length === 1 ? 'sensor' : 'sensors'} ok`, `${ok.length} ok`);
  else show('grey', 'waiting');
}
