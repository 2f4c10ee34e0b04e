// The process's pool of displays, and the way from an lcd1602-out node to its display's settings.
import type { Node, NodeAPI } from 'node-red';
import { probeClock } from '../../common/clock';
import { fieldProblem, isBlank } from '../../common/fields';
import { Problem, quote } from '../../common/problem';
import { gpioDev } from '../../lcd/bus/gpio-dev';
import { i2cDev } from '../../lcd/bus/i2c-dev';
import { DisplayPool } from '../../lcd/display-pool';
import { parseDisplaySettings, type DisplaySettings } from '../../lcd/settings';
import { simulatedDisplayPort } from '../../simulator/display';
import { withSimulation } from '../../simulator/switch';

/** It runs on `probeClock`, because a display compares its own time with that of a reading to mark it stale. */
export const displays = new DisplayPool(
  { hardware: { ...i2cDev, ...gpioDev }, simulated: simulatedDisplayPort },
  probeClock,
);

/** A configuration node has no status and no flow, so the nodes that use it report a bad setting. */
export interface DisplayNode extends Node {
  parsed?: DisplaySettings | Problem;
}

/** The settings of the display that `reference` names; every default where it is blank. Throws a Problem. */
export function displaySettingsFor(RED: NodeAPI, reference: unknown): DisplaySettings {
  const node: DisplayNode | null = typeof reference === 'string' ? RED.nodes.getNode(reference) : null;
  const parsed = isBlank(reference) ? parseDisplaySettings({}) : node?.parsed;
  if (parsed instanceof Problem) throw parsed;
  if (parsed) return withSimulation(parsed, 'display');
  throw fieldProblem(
    'display',
    `names ${quote(reference)}, which is missing or disabled. Choose a display, or none for the defaults.`,
  );
}
