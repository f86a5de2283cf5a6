import { defineConfig } from 'vitest/config';

// Runs the tests themselves under another Node, such as one in an emulator.
process.execPath = process.env.TAPEJSON_TEST_NODE ?? process.execPath;

export default defineConfig({
  test: {
    include: ['test/**/*.test.mjs'],
    // These are about simdjson's kernels, and the tape that they write.
    exclude: process.env.TAPEJSON_ADDON === 'none' ? ['test/{kernels,tape}.test.mjs'] : [],
    tags: [{ name: 'long', description: 'Too slow for `npm test`; `npm run test:long` runs it.' }],
    setupFiles: ['test/support/seed.mjs', 'test/support/one-addon.mjs'],
    env: {
      // Otherwise a new process hands its first short texts to JSON.parse.
      TAPEJSON_WARM: '1',
      // The fallback is tested when it is asked for, and never by accident.
      TAPEJSON_ADDON: process.env.TAPEJSON_ADDON || 'required',
    },
    testTimeout: 600_000,
    maxWorkers: 2,
    // Node loads the built package itself, as it does for a user.
    server: { deps: { external: [/\/dist\//] } },
  },
});
