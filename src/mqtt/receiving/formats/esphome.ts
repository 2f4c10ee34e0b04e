// ESPHome: one number on DEVICE/COMPONENT/NAME/state. Only the name says what it measures.
import { judgeName, saysNothing, shortName } from './names';
import { isNumberOrNone, NOTHING, resultOf, type Format, type Habit, type Sample } from './report';

/** The default update_interval is 60 s, and filters often send less. */
const HABIT: Habit = { usual: 300, mayBeIrregular: true };

const SENSOR = /^(.+)\/sensor\/([^/]+)\/state$/;
const CLIMATE = /^(.+)\/climate\/([^/]+)\/(\w+)\/(?:state|command)$/;
const OTHER_COMPONENT =
  /^(.+)\/(?:(?:binary_sensor|switch|light|number|select)\/[^/]+\/\w+|(?:text_sensor|fan|cover|valve|lock|button|text)\/[^/]+\/(?:\w+\/)?(?:state|command))$/;

export const esphome: Format = (topic, content) => {
  const report = (device: string, name: string, judged: Pick<Sample, 'doubt' | 'naming'>): ReturnType<Format> => {
    const sample = { id: topic, name, model: 'ESPHome', habit: HABIT, result: resultOf(content), ...judged };
    // Text sensors have topics of the same shape, and a command comes from someone else.
    return { device, samples: isNumberOrNone(content) ? [sample] : [], isSignOfLife: topic.endsWith('/state') };
  };

  const [, device, sensor] = SENSOR.exec(topic) ?? [];
  if (device && sensor) {
    // Other firmware sends JSON on such topics.
    if (typeof content === 'object' && content !== null) return undefined;
    const name = sensor.replace(/[_-]temp(erature)?$/, '');
    return report(device, saysNothing(name) ? shortName(device) : name, judgeName(sensor));
  }

  const [, thermostat, climate, property = ''] = CLIMATE.exec(topic) ?? [];
  if (thermostat && climate) {
    const doubt = judgeName(property).doubt ?? 'other-quantity';
    return report(thermostat, climate, property === 'current_temperature' ? {} : { doubt });
  }

  const [, owner] = OTHER_COMPONENT.exec(topic) ?? [];
  if (owner)
    return report(owner, shortName(topic), { doubt: topic.includes('/number/') ? 'set-point' : 'other-quantity' });
  return /\/debug$|^esphome\/discover/.test(topic) ? NOTHING : undefined;
};
