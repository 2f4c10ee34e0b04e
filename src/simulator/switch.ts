// Applies THERMOPANEL_SIMULATE, the environment variable that turns simulation on for every node.
import { oneOf, optional } from '../common/fields';

const variable = optional('THERMOPANEL_SIMULATE', oneOf(['sensors', 'display', 'all', 'none']));

/** Simulation is never a fallback: only a node's own setting or the environment turns it on. */
export function withSimulation<S extends { source: 'hardware' | 'simulated' }>(
  settings: S,
  part: 'sensors' | 'display',
): S {
  const chosen = variable.parse(process.env.THERMOPANEL_SIMULATE);
  return chosen === 'all' || chosen === part ? { ...settings, source: 'simulated' } : settings;
}
