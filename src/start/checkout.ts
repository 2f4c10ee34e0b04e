import { createRequire } from 'node:module';
import { join } from 'node:path';

// This runs as .cache/start.js.
export const ROOT = join(__dirname, '..');

export const requireFromCheckout = createRequire(join(ROOT, 'package.json'));
