// The thermostat's settings and message options. The editor validates with these too.
import {
  degrees,
  duration,
  field,
  hysteresis,
  optional,
  seconds,
  text,
  trueOrFalse,
  type Parsed,
} from '../common/fields';

export const thermostatFields = {
  sensor: optional('sensor', text),
  target: optional('target', degrees),
  hysteresis,
  coolDelay: field('coolDelay', seconds, '3 min'),
  // Unlike on the alert node, this can't be 0 for "never": a heater would then run on after the last reading.
  staleSeconds: optional(
    'staleSeconds',
    duration('from 1 s up', (amount) => amount >= 1),
  ),
  invert: field('invert', trueOrFalse, false),
};

export type ThermostatSettings = Parsed<typeof thermostatFields>;
