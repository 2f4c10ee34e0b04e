// The thermostat's settings and message options. The editor validates with these too.
import {
  degrees,
  duration,
  field,
  optional,
  seconds,
  text,
  trueOrFalse,
  type Kind,
  type Parsed,
} from '../common/fields';
import type { Degrees } from '../common/quantities';

const margin: Kind<Degrees> = {
  takes: 'a number of degrees, 0 or more',
  read: (raw) => [degrees.read(raw)].find((each) => each && each.amount >= 0),
};

export const thermostatFields = {
  sensor: optional('sensor', text),
  target: optional('target', degrees),
  hysteresis: field('hysteresis', margin, 0.5),
  coolDelay: field('coolDelay', seconds, '3 min'),
  // Unlike on the alert node, this can't be 0 for "never": a heater would then run on after the last reading.
  staleSeconds: optional(
    'staleSeconds',
    duration('from 1 s up', (amount) => amount >= 1),
  ),
  invert: field('invert', trueOrFalse, false),
};

export type ThermostatSettings = Parsed<typeof thermostatFields>;
