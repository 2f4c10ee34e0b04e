import type * as Runtime from '../nodes';
import { requireFromCheckout } from './checkout';

/** The very bundle that Node-RED loads, and no copy: its displays and buses are the nodes' own. */
export const runtime = requireFromCheckout('./nodes/lib/runtime') as typeof Runtime;
