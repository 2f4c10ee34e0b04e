// What the words in a topic or a key say about its number, and the short name that a probe gets from its topic.
import type { Sample } from './report';

const anyOf = (words: string): string => `(?:${words.trim().split(/\s+/).join('|')})`;

const TEMPERATURE = /^(temp[cf]?|temperat\w*|celsius|fahrenheit)$/;
/** Words that don't say "temperature", but almost always name a thermometer. */
const THERMOMETER =
  /\b(ds ?18\w*|dallas|thermo(meter|couple)|probe|ntc|pt ?1000?|freezer|fridge|(0x)?[0-9a-f]{12,16})\b/;
/** Long words also count inside others, as in "wifisignal". Short ones must stand alone. */
const OTHER_QUANTITY = new RegExp(
  anyOf(`humid feucht pressure battery voltage energy rssi signal uptime linkquality illuminance moisture percent
    frequency brightness distance speed consumption precipitation luminos conductivity duration timestamp heap
    interval`) +
    `|^${anyOf(`hum rh baro hpa batt? volts? vcc vbat current amps? power watts? k?wh dbm? snr lqi wifi lux e?co
      t?voc pm aqi ppm ph tds level soc rpm rain wind gust uv weight gravity count(er)? pulses total memory mem ram load
      position state status mode relay switch button motion contact progress duty pwm version id channel time seconds
      errors? colou?r dew(point)? index`)}$`,
);
const SET_POINT = new RegExp(`^${anyOf('set setpoint target desired soll cmnd cmd command config settings?')}$`);
/** Words for a limit or a derived value. They don't count above the "temperature" level: "max" may be a child. */
const DERIVED = new RegExp(
  `^${anyOf('min(imum)? max(imum)? offset calibration correction threshold limit hysteresis delta colou?r dew(point)?')}$`,
);
const CHIP = /^(cpu|gpu|mcu|soc|chip|processor)$/;
const OWN_CHIP = /^(esp\w* )?(internal|device) temp\w*$/;
/** In "power_room" and "battery_shed", the first word names a place and not a quantity. */
const PLACE = /\w+ (room|shed|house|cabinet|cupboard|closet)\b/g;
/** Levels that many topics have, and that tell no device from another. */
const FILLER = /^(state|value|sensors?|data|json|[cf])$/i;
const PLAIN_TEMPERATURE = /^(temp(erature)?(_?[cf])?|celsius|fahrenheit)$/i;
const MAX_JUDGED = 300;

/** "roomTemp2" and "room_temp_2" both give "room" and "temp". */
function wordsIn(level: string): string[] {
  const spaced = level
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/temperatur[ea]?|temp(?![a-z])/g, ' $& ')
    .replace(/[^\p{L}\p{N}]+/gu, ' ');
  const words = spaced.replace(PLACE, 'place').split(' ');
  return words.map((word) => word.replace(/^([a-z]*)\d{1,2}$/, '$1')).filter((word) => word !== '');
}

/**
 * Judges a topic, or a topic with a key after it. The last word for a quantity decides: "battery/temperature" is a
 * temperature, and "temp_sensor/battery" is not.
 */
export function judgeName(name: string): Pick<Sample, 'doubt' | 'naming'> {
  // By convention a level that begins with $ describes the device or the broker, as in $SYS and Homie's $stats.
  if (/(^|\/)\$/.test(name)) return { doubt: 'other-quantity' };
  const levels = name
    .slice(-MAX_JUDGED)
    .split('/')
    .filter((level) => !FILLER.test(level))
    .map(wordsIn)
    .filter((words) => words.length > 0);
  const isTemperature = (word: string): boolean => TEMPERATURE.test(word);
  const saidAt = levels.findLastIndex((words) => words.some(isTemperature));
  // Levels further up name the place or the device, once a level has said "temperature".
  const near = levels.slice(Math.max(0, saidAt - 1)).flat();
  const own = levels.slice(saidAt).flat();
  const last = levels.at(-1) ?? [];
  const after = near.slice(near.findLastIndex(isTemperature) + 1);

  if (levels[0]?.[0] === 'cmnd' || near.some((word) => SET_POINT.test(word))) return { doubt: 'set-point' };
  if (after.some(isOtherQuantity)) return { doubt: 'other-quantity' };
  if (own.some((word) => DERIVED.test(word))) return { doubt: 'set-point' };
  if (near.some((word) => CHIP.test(word)) || OWN_CHIP.test(own.join(' '))) return { doubt: 'chip' };
  if (last.some(isTemperature)) return { naming: 'temperature' };
  return THERMOMETER.test(last.join(' ')) ? {} : { naming: 'vague' };

  function isOtherQuantity(word: string): boolean {
    // These words also structure topics: "home/level1/attic" may be a temperature, but "tank/level" is not.
    const isStructure = /^(state|status|id|channel|wifi|level)$/.test(word) && word !== last.at(-1);
    return OTHER_QUANTITY.test(word) && !isStructure;
  }
}

export const saysNothing = (level: string): boolean => FILLER.test(level) || PLAIN_TEMPERATURE.test(level);

/** The last level that tells one device from another. A level that is only a number needs the one before it too. */
export function shortName(topic: string): string {
  const levels = topic.split('/').filter((level) => level !== '' && !saysNothing(level));
  return levels.slice(/^\d+$/.test(levels.at(-1) ?? '') ? -2 : -1).join(' ') || topic;
}
