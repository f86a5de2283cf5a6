import { fileURLToPath } from 'node:url';
import { configDefaults, defineConfig } from 'vitest/config';

// Runs the tests themselves under another Node, such as one in an emulator.
process.execPath = process.env.TAPEJSON_TEST_NODE ?? process.execPath;

const root = fileURLToPath(new URL('.', import.meta.url)).replaceAll('\\', '/');
const inRoot = (...patterns) => patterns.map((pattern) => root + pattern);

export default defineConfig({
  // What a build or a test writes must not start another run.
  server: { watch: { ignored: inRoot('dist/**', 'build/**', 'build-*/**', '.cache/**') } },
  test: {
    include: ['test/**/*.test.mjs'],
    // These are about simdjson's kernels, and the tape that they write.
    exclude: process.env.TAPEJSON_ADDON === 'none' ? ['test/{kernels,tape}.test.mjs'] : [],
    tags: [{ name: 'long', description: 'Too slow for `npm test`; `npm run test:long` runs it.' }],
    globalSetup: ['test/support/rebuild.mjs'],
    setupFiles: [
      'test/support/require-build.mjs',
      'test/support/seed.mjs',
      'test/support/one-addon.mjs',
    ],
    // The tests import only the build, so vitest cannot know that they depend on these.
    forceRerunTriggers: [
      ...configDefaults.forceRerunTriggers,
      ...inRoot('lib/**', 'native/**', 'types/**', 'binding.gyp', 'rolldown.config.mts'),
    ],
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
