import type { Node, NodeAPI, NodeDef } from 'node-red';
import { disagreements } from '../../lcd/display-pool';
import { doubtsAbout } from '../../common/fields';
import { outputFields, parseOutputSettings } from '../../lcd/content/settings';
import { displaySettingsFor } from '../lcd1602-display';
import { displays } from '../lcd1602-display/pool';
import { startOrExplain } from '../support/reporter';
import { followDeploys } from '../support/standing';
import { OutputNode } from './output-node';

export function register(RED: NodeAPI): void {
  followDeploys(RED);

  function Lcd1602Out(this: Node, config: NodeDef & { display?: unknown }): void {
    RED.nodes.createNode(this, config);
    startOrExplain(this, (reporter) => {
      const wanted = displaySettingsFor(RED, config.display);
      const settings = parseOutputSettings(config, wanted.geometry);
      const lease = displays.lease(wanted);
      new OutputNode(this, settings, lease, reporter);
      for (const doubt of doubtsAbout(outputFields, config)) this.warn(doubt);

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
