// What to tell people when 1-Wire misbehaves: hints for a probe's faults, and errors for an empty bus.
import type { FaultState, SensorInfo } from '../common/messages';
import { Problem } from '../common/problem';
import type { DeviceList } from './port';
import { MADE_UP_IDS } from '../common/ids';
import type { FaultySample } from './scratchpad';

const PULL_UP = 'the 4.7 kΩ pull-up resistor between data and 3.3 V';

const PHANTOM_HINT =
  "The Pi finds devices that don't exist (00-…), so the data line is stuck low. " +
  `Check ${PULL_UP}, that data is on the pin that config.txt names (GPIO 4 by default), and look for a short.`;

const FAULT_HINTS: Record<FaultState, string> = {
  missing: `The Pi can't find this sensor. Check its three wires, ${PULL_UP}, and its id.`,
  'no-response': `The sensor gave no valid answer. Check its wiring and ${PULL_UP}; a long cable may need 2.2 kΩ.`,
  shorted: `The data line reads as all zeros. Look for a short to ground or water in the probe, and check ${PULL_UP}.`,
  'power-on': 'The sensor lost power and sent its start-up value, 85 °C. Check its 3.3 V power wire and ground.',
  undervoltage:
    'The sensor had too little power to measure. Give it its own 3.3 V wire instead of parasite power, or a shorter cable.',
  'out-of-range': 'The sensor sent a value that it cannot measure. Check its power and wiring, or replace it.',
  thermocouple: 'The MAX31850 reports a thermocouple fault. Check both thermocouple wires and their insulation.',
  timeout: 'The read has not returned after 5 s. Check the wiring; if the sensor stays like this, restart the Pi.',
};

export function faultHint({ state, detail }: FaultySample): string {
  return detail ? `${FAULT_HINTS[state]} (Seen: ${detail}.)` : FAULT_HINTS[state];
}

const FORGET_HINT = 'If it is gone for good, press "Forget" on its card in the Thermopanel sidebar.';
const MADE_UP_HINT =
  'It was named while it was simulated. Open the sensor node and press "Replace with…" to give its name to a real probe.';

/** The hint for one of a node's probes, given what else the kernel lists. */
export function probeHint(
  { id, simulated }: SensorInfo,
  fault: FaultySample,
  { problem, hasPhantoms }: DeviceList,
): string {
  if (fault.state !== 'missing') return problem?.message ?? faultHint(fault);
  // A simulated probe's id in a flow that has moved to the Pi is no wiring fault, so it gets its own hint.
  if (!simulated && MADE_UP_IDS.includes(id)) return MADE_UP_HINT;
  const cause = problem?.message ?? (hasPhantoms ? `${faultHint(fault)} ${PHANTOM_HINT}` : faultHint(fault));
  return `${cause} ${FORGET_HINT}`;
}

/** Why the kernel lists no thermometer. */
export function listingProblem(busCount: number, hasPhantoms: boolean): Problem {
  if (busCount === 0) {
    return new Problem(
      'ONEWIRE_OFF',
      '1-Wire is off',
      '1-Wire is not enabled. Add the line dtoverlay=w1-gpio to /boot/firmware/config.txt ' +
        '(/boot/config.txt before Raspberry Pi OS Bookworm) and restart the Pi.',
    );
  }
  if (hasPhantoms) return new Problem('ONEWIRE_PHANTOMS', 'check the pull-up', `No sensor was found. ${PHANTOM_HINT}`);
  return new Problem(
    'NO_SENSORS',
    'no sensor found',
    `1-Wire is on, but no sensor was found. Check the wiring (3.3 V, ground, data to GPIO 4) and ${PULL_UP}. ` +
      'A sensor appears up to 10 s after it is plugged in.',
  );
}

export function onlyReplacedProbes(): Problem {
  const advice = 'To use one again, open the sensor node and give it a name.';
  return new Problem(
    'NO_SENSORS',
    'no sensor in use',
    `The only sensors that are found were replaced, so they are not read. ${advice}`,
  );
}

export function unreadableListing(cause: string): Problem {
  const advice = 'Let the user that runs Node-RED read /sys/bus/w1/devices.';
  return new Problem(
    'ONEWIRE_UNREADABLE',
    "can't read 1-Wire",
    `The sensors could not be listed (${cause}). ${advice}`,
  );
}
