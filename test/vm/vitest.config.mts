import { defineConfig } from 'vitest/config';

const HALF_AN_HOUR = 1_800_000;

export default defineConfig({
  test: { include: ['test/vm/*.vm.ts'], testTimeout: HALF_AN_HOUR, hookTimeout: HALF_AN_HOUR, maxWorkers: 1 },
});
