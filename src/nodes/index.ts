// The entry of the runtime bundle. Every node type's file loads it, so all share the same buses, displays and registry.
import { register as alertNode } from './ds18b20-alert';
import { register as fromMqttNode } from './ds18b20-from-mqtt';
import { register as historyNode } from './ds18b20-history';
import { register as sensorNode } from './ds18b20-in';
import { register as notifyNode } from './ds18b20-notify';
import { register as thermostatNode } from './ds18b20-thermostat';
import { register as toMqttNode } from './ds18b20-to-mqtt';
import { register as displayNode } from './lcd1602-display';
import { register as outputNode } from './lcd1602-out';

export const nodeTypes = {
  'ds18b20-in': sensorNode,
  'ds18b20-alert': alertNode,
  'ds18b20-notify': notifyNode,
  'ds18b20-thermostat': thermostatNode,
  'ds18b20-history': historyNode,
  'ds18b20-to-mqtt': toMqttNode,
  'ds18b20-from-mqtt': fromMqttNode,
  'lcd1602-out': outputNode,
  'lcd1602-display': displayNode,
};

// For npm start, which looks for hardware and mirrors the displays in the terminal.
export { scan } from '../lcd/bus/diagnosis';
export { i2cDev } from '../lcd/bus/i2c-dev';
export { textOf } from '../lcd/characters/decode';
export { hardwareBuses } from './ds18b20-in/buses';
export { displays } from './support/displays';
