// The routes that list what the running nodes of one type say, and what each lists. The verdict is made from these.
import type { LiveAlertNode } from './alerts';
import type { LiveNotifier } from './notifiers';
import type { LiveRemoteNode, LiveSensorNode } from './sensors';
import type { LiveThermostat } from './thermostats';

export interface LiveLists {
  'live/sensors': LiveSensorNode[];
  'live/remote-sensors': LiveRemoteNode[];
  'live/alerts': LiveAlertNode[];
  'live/notifiers': LiveNotifier[];
  'live/thermostats': LiveThermostat[];
}
