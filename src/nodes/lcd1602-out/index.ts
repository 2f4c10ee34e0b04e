import type { Node, NodeAPI, NodeDef } from 'node-red';
import { warningsAbout } from '../../common/fields';
import { outputFields, parseOutputSettings } from '../../lcd/content/settings';
import { disagreements } from '../../lcd/display-pool';
import { displays, displaySettingsFor } from '../support/displays';
import { trackDeploys } from '../support/registry';
import { startOrExplain } from '../support/reporter';
import { OutputNode } from './output-node';

export function register(RED: NodeAPI): void {
  trackDeploys(RED);

  function Lcd1602Out(this: Node, config: NodeDef & { display?: unknown }): void {
    RED.nodes.createNode(this, config);
    startOrExplain(this, (reporter) => {
      const wanted = displaySettingsFor(RED, config.display);
      const settings = parseOutputSettings(config, wanted.geometry);
      const lease = displays.lease(wanted);
      new OutputNode(this, settings, lease, reporter);
      for (const warning of warningsAbout(outputFields, config)) this.warn(warning);

      const overruled = disagreements(lease.display.settings, wanted, [
        'pageSeconds',
        'refreshSeconds',
        'onClose',
        'maxWriteBytes',
      ]);
      if (overruled.length > 0) {
        this.warn(
          `Another node has opened this display with a different ${overruled.join(' and ')}, which applies. Choose the same display in both.`,
        );
      }
    });
  }

  RED.nodes.registerType('lcd1602-out', Lcd1602Out);
}
