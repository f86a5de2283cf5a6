import { defineConfig } from 'vitest/config';

// Runs the tests themselves under another Node, such as one in an emulator.
process.execPath = process.env.TAPEJSON_TEST_NODE ?? process.execPath;

export default defineConfig({
  test: {
    include: ['test/**/*.test.mjs'],
    setupFiles: ['test/support/seed.mjs'],
    // Otherwise a new process hands its first short texts to JSON.parse.
    env: { TAPEJSON_WARM: '1' },
    testTimeout: 600_000,
    maxWorkers: 2,
    // Node loads the built package itself, as it does for a user.
    server: { deps: { external: [/\/dist\//] } },
  },
});
