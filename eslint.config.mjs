import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

export default defineConfig(
  { ignores: ['dist', 'build', 'build-*', 'bench/.build', '.cache'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  {
    files: ['**/*.ts', '*.mts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      // Tags and characters come out of typed arrays as plain numbers.
      '@typescript-eslint/no-unsafe-enum-comparison': 'off',
    },
  },
  {
    // Test runners fake or remove these. lib/base/ and Node's modules have what to use instead.
    files: ['lib/**/*.ts'],
    ignores: ['lib/cli/**'],
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              group: ['node:*'],
              allowTypeImports: true,
              message: 'Use process.getBuiltinModule: see lib/base/host.ts.',
            },
          ],
        },
      ],
      'no-restricted-globals': [
        'error',
        'setImmediate',
        'setTimeout',
        'queueMicrotask',
        'performance',
        'Date',
        'TextDecoder',
        'TextEncoder',
        'URL',
        'structuredClone',
      ],
    },
  },
  {
    // The ignored code runs once, and not for each request or stream.
    files: ['lib/**/*.ts'],
    ignores: ['lib/cli/**', 'lib/decode/schema/**', 'lib/server/nest.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: ':matches(PropertyDefinition, [left.type=MemberExpression]) > :function',
          message:
            'V8 allocates this closure in the old generation: see "Memory in a service" in docs/architecture.md.',
        },
      ],
    },
  },
);
