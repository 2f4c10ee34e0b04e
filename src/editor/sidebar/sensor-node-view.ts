import type { LiveSensorNode } from '../../api/sensors';
import { element, keyedList, setText, type View } from '../dom';
import type { Translate } from '../red';
import { nodeLink } from './parts';
import { needsAttention, sensorView, type ShownSensor } from './sensor-view';

export interface ShownSensorNode extends LiveSensorNode {
  sensors: ShownSensor[];
}

/** A hub may have a thousand. */
const MAX_UNFOLDED = 8;
const MAX_CARDS = 100;

/** A node's probes. Where `foldsMany`, a long list is a summary until it is opened, with those in trouble first. */
export function sensorNodeView({ nodeId }: ShownSensorNode, t: Translate, foldsMany: boolean): View<ShownSensorNode> {
  const [title, summary, list] = [nodeLink(nodeId, t), element('summary'), element('div')];
  const rest = element('p', { class: 'thermopanel-note' });
  const fold = element('details', {}, summary, list, rest);
  const show = keyedList<ShownSensor>(
    list,
    ({ id, simulated }) => `${id} ${simulated}`,
    (sensor) => sensorView(sensor, t),
  );
  let wasLong: boolean | undefined;
  return {
    root: element('div', {}, element('h4', {}, title.root), fold),
    update({ name, problem, sensors }) {
      title.update({ name });
      const isLong = foldsMany && sensors.length > MAX_UNFOLDED;
      if (wasLong !== isLong) fold.open = !isLong;
      wasLong = isLong;
      summary.hidden = !isLong;
      const troubled = sensors.filter(needsAttention);
      setText(summary, t('sidebar.summary', { number: sensors.length, troubled: troubled.length }));
      const all = isLong ? [...troubled, ...sensors.filter((each) => !needsAttention(each))] : sensors;
      const shown = fold.open ? all.slice(0, isLong ? MAX_CARDS : undefined) : [];
      setText(
        rest,
        fold.open && shown.length < all.length ? t('sidebar.more', { number: all.length - shown.length }) : '',
      );
      // The node's problem is said once, among the problems, and not under every sensor.
      show(problem ? shown.map((sensor) => ({ ...sensor, hint: '' })) : shown);
    },
  };
}
