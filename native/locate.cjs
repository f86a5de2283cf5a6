// @ts-check
// Tells binding.gyp and CMakeLists.txt what to compile, so that the two builds cannot drift apart.
// It is plain JavaScript because it runs in source installs, where there is no TypeScript.
const { readdirSync } = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..');

/**
 * Relative, because gyp splits an absolute path at its spaces.
 * @param {string} folder
 */
const fromRoot = (folder) => path.relative(root, folder).replaceAll('\\', '/');

/** @param {string} name */
const packageFolder = (name) => path.dirname(require.resolve(`${name}/package.json`));

const sources = () =>
  readdirSync(__dirname, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.cpp'))
    .map((name) => fromRoot(path.join(__dirname, name)))
    .sort();

/** @type {Record<string, () => string[]>} */
const answers = {
  sources,
  simdjson: () => [
    fromRoot(process.env.SIMDJSON_DIR || path.join(packageFolder('@nozbe/simdjson'), 'src')),
  ],
  'node-addon-api': () => [fromRoot(packageFolder('node-addon-api'))],
  defines: () => [
    'NDEBUG',
    'NAPI_VERSION=8',
    'NAPI_DISABLE_CPP_EXCEPTIONS',
    'NODE_API_NO_EXTERNAL_BUFFERS_ALLOWED',
    // Without it, a throw in a terminating worker kills the process.
    'NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS',
    // Without it, arm64 builds drop the fallback kernel.
    'SIMDJSON_IMPLEMENTATION_FALLBACK=1',
    'SIMDJSON_EXCEPTIONS=0',
  ],
};

console.log(answers[process.argv[2]]().join('\n'));
