import type { NodeAPI, NodeDef } from 'node-red';
import { warningsAbout } from '../../common/fields';
import { asProblem } from '../../common/problem';
import { displayFields, parseDisplaySettings } from '../../lcd/settings';
import type { DisplayNode } from '../support/displays';
import { addDisplayRoutes } from './routes';

export function register(RED: NodeAPI): void {
  function Lcd1602Display(this: DisplayNode, config: NodeDef): void {
    RED.nodes.createNode(this, config);
    try {
      this.parsed = parseDisplaySettings(config);
      for (const warning of warningsAbout(displayFields, config)) this.warn(warning);
    } catch (error) {
      this.parsed = asProblem(error);
    }
  }

  RED.nodes.registerType('lcd1602-display', Lcd1602Display);
  addDisplayRoutes(RED);
}
