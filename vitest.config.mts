import { readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';

/** Imports host-side scripts as text, as the build does. */
const scriptsAsText = {
  name: 'scripts-as-text',
  load: (id: string) => (/\.(sh|py)$/.test(id) ? `export default ${JSON.stringify(readFileSync(id, 'utf8'))}` : null),
};

export default defineConfig({
  plugins: [scriptsAsText],
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // One more than two cores, since many tests wait for a server or a time limit.
    maxWorkers: 3,
    maxConcurrency: 2,
  },
});
