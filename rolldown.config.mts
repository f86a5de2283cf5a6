// The code in dist/ is CommonJS. `import` gets a thin wrapper over it, so that a program never has two
// copies of a class.
import { resolve } from 'node:path';
import { defineConfig, type Plugin, type RolldownOptions } from 'rolldown';

const PUBLIC = {
  index: 'lib/index.ts',
  core: 'lib/core.ts',
  http: 'lib/server/http.ts',
  express: 'lib/server/express.ts',
  fastify: 'lib/server/fastify.ts',
  hono: 'lib/server/hono.ts',
};

/** The globals that lib/base/globals.ts stands in for. */
const GLOBALS = ['Buffer', 'JSON.parse', 'JSON.stringify', 'Symbol.dispose', 'Promise'];

/** Adds each public entry's ES module, and its declarations for `import` and for `require`. */
const wrappers: Plugin = {
  name: 'wrappers',
  generateBundle(_, bundle) {
    for (const [name, source] of Object.entries(PUBLIC)) {
      const emit = (extension: string, text: string): string =>
        this.emitFile({ type: 'asset', fileName: name + extension, source: `${text}\n` });
      const chunk = bundle[`${name}.js`];
      const types = source.replace(/^lib(.*)\.ts$/, '.$1.js');
      const isPlugin = name === 'fastify';
      const names = isPlugin || chunk.type !== 'chunk' ? 'default' : chunk.exports.join(', ');
      emit('.mjs', `export { ${names} } from './${name}.js';`);
      emit('.d.mts', `export ${isPlugin ? '{ default }' : '*'} from '${types}';`);
    }
  },
};

function bundleOf(input: Record<string, string>, ...plugins: Plugin[]): RolldownOptions {
  const from = resolve('lib/base/globals.ts');
  return {
    input,
    plugins,
    platform: 'node',
    // Packages, and the two files that lib/base/loader.ts requires.
    external: [/^[^./\0](?!:)/, './rest.js', './fallback.js'],
    makeAbsoluteExternalsRelative: false,
    transform: {
      target: 'node20.19',
      inject: Object.fromEntries(GLOBALS.map((name) => [name, [from, name.replace('.', '_')]])),
    },
    output: {
      format: 'cjs',
      cleanDir: 'index' in input,
      strict: true,
      esModule: true,
      sourcemap: true,
      chunkFileNames: 'chunk-[name]-[hash].js',
      codeSplitting: { groups: [{ name: 'installed', test: /lib.addon.installed\.ts$/ }] },
      comments: false,
      // Node reads a file that is all ASCII sooner, and V8 keeps it in one byte for each character.
      minify: {
        compress: false,
        mangle: false,
        codegen: { removeWhitespace: false, asciiOnly: true },
      },
      // V8 checks each use of a top-level `const` inside a function for being initialized.
      topLevelVar: true,
      generatedCode: { symbols: false },
    },
  };
}

export default defineConfig([
  bundleOf({ ...PUBLIC, rest: 'lib/rest.ts' }, wrappers),
  bundleOf({ fallback: 'lib/fallback/index.ts' }),
  bundleOf({ cli: 'lib/cli/main.ts' }),
]);
