import type { Node, NodeAPI, NodeDef } from 'node-red';
import { doubtsAbout, fieldProblem, isBlank } from '../../common/fields';
import { asProblem, Problem, quote } from '../../common/problem';
import { displayFields, parseDisplaySettings, type DisplaySettings } from '../../lcd/settings';
import { withSimulation } from '../../simulator/switch';
import { addDisplayRoutes } from './routes';

/** A configuration node has no status and no flow, so its users report its problem. */
interface DisplayNode extends Node {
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

export function register(RED: NodeAPI): void {
  function Lcd1602Display(this: DisplayNode, config: NodeDef): void {
    RED.nodes.createNode(this, config);
    try {
      this.parsed = parseDisplaySettings(config);
      for (const doubt of doubtsAbout(displayFields, config)) this.warn(doubt);
    } catch (error) {
      this.parsed = asProblem(error);
    }
  }

  RED.nodes.registerType('lcd1602-display', Lcd1602Display);
  addDisplayRoutes(RED);
}
