// The thermostat's settings and message options. The editor validates with these too.
import { degrees, duration, field, hysteresis, oneOf, optional, seconds, text, type Parsed } from '../common/fields';
import { payloadFields } from './payloads';

export const thermostatFields = {
  sensor: optional('sensor', text),
  target: optional('target', degrees),
  minTarget: optional('minTarget', degrees),
  maxTarget: optional('maxTarget', degrees),
  hysteresis,
  heatDelay: field('heatDelay', seconds, 0),
  coolDelay: field('coolDelay', seconds, '3 min'),
  noProgressAfter: optional(
    'noProgressAfter',
    duration('or 0 for never', (amount) => amount >= 0),
  ),
  noProgress: field('noProgress', oneOf(['alarm', 'off']), 'alarm'),
  // Unlike on the alert node, this can't be 0 for "never": a heater would then run on after the last reading.
  staleSeconds: optional(
    'staleSeconds',
    duration('from 1 s up', (amount) => amount >= 1),
  ),
  ...payloadFields,
};

export type ThermostatSettings = Parsed<typeof thermostatFields>;
