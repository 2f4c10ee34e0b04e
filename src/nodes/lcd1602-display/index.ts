// The lcd1602-display configuration node, and the admin routes behind its dialog and the sidebar's displays.
import type { NodeAPI, NodeDef } from 'node-red';
import type { FoundDisplays, LiveDisplay } from '../../api/displays';
import { systemClock } from '../../common/clock';
import { source, warningsAbout } from '../../common/fields';
import { asProblem, type Problem } from '../../common/problem';
import { formatAddress } from '../../lcd/address';
import { scan } from '../../lcd/bus/diagnosis';
import { i2cDev } from '../../lcd/bus/i2c-dev';
import type { Display } from '../../lcd/display';
import { darkFrame } from '../../lcd/frame';
import { asSeen } from '../../lcd/light';
import { displayFields, parseDisplaySettings } from '../../lcd/settings';
import { withSimulation } from '../../simulator/switch';
import { displays, type DisplayNode } from '../support/displays';
import { routesFor } from '../support/routes';

/** Not declared by `registerNodeType`: a configuration node has no status, input or state, and only holds settings. */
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

const TEST_PATTERN_MS = 20_000;

function liveView({ activeSettings, problem, frame }: Display): LiveDisplay {
  const { chip, bus, address, rom, geometry } = activeSettings;
  return {
    chip,
    bus,
    address: chip === 'gpio' ? 'GPIO' : formatAddress(address),
    rom,
    simulated: activeSettings.source === 'simulated',
    problem: problem?.message ?? null,
    frame: asSeen(frame ?? darkFrame(geometry), activeSettings),
  };
}

function addDisplayRoutes(RED: NodeAPI): void {
  const routes = routesFor(RED, 'lcd1602-display');

  routes.get('live/displays', () => displays.all().map(liveView));

  routes.get('displays', async ({ query }): Promise<FoundDisplays> => {
    const bus = displayFields.bus.parse(query.bus);
    const simulated = withSimulation({ source: source.parse(query.source) }, 'display').source === 'simulated';
    return { simulated, addresses: simulated ? [] : (await scan(i2cDev, bus)).map(formatAddress) };
  });

  routes.post('test-pattern', async ({ body }) => {
    const settings = withSimulation(parseDisplaySettings({ ...body, onClose: 'off' }), 'display');
    const lease = displays.borrow(settings);
    const problem = await new Promise<Problem | undefined>((resolve) =>
      lease.display.showTestPattern(settings, TEST_PATTERN_MS, resolve),
    );
    if (problem) {
      lease.display.endTestPattern();
      await lease.release();
      throw problem;
    }
    systemClock.at(systemClock.now() + TEST_PATTERN_MS, () => void lease.release());
    return { seconds: TEST_PATTERN_MS / 1000, simulated: settings.source === 'simulated' };
  });
}
