import { activeImplementation, implementations, Parser, setActiveImplementation } from 'tapejson';
import { expect, it } from 'vitest';
import { kernels, thrown } from './support/elements.mjs';
import { isolated } from './support/processes.mjs';

it('lists every kernel of this architecture', () => {
  const expected =
    process.arch === 'x64' ? ['icelake', 'haswell', 'westmere', 'fallback'] : ['arm64', 'fallback'];
  expect(implementations().map((kernel) => kernel.name)).toEqual(expected);
});

it('starts with the fastest one, or the one that the environment names', () => {
  const active = (name) =>
    isolated((library) => library.activeImplementation(), {
      env: { TAPEJSON_IMPLEMENTATION: name },
    });
  expect([active(''), active('fallback')]).toEqual([kernels[0], 'fallback']);
});

it('changes for the thread, but not for a parser that exists', () => {
  const before = activeImplementation();
  const parser = new Parser();
  setActiveImplementation('fallback');
  expect([activeImplementation(), new Parser().implementation, parser.implementation]).toEqual([
    'fallback',
    'fallback',
    before,
  ]);
  setActiveImplementation(before);
});

it('refuses one that is unknown or that the CPU lacks', () => {
  const lacking = implementations().filter((kernel) => !kernel.supported);
  for (const name of ['ppc64', ...lacking.map((kernel) => kernel.name)]) {
    expect(thrown(() => setActiveImplementation(name)).code).toBe('UNSUPPORTED_IMPLEMENTATION');
    expect(thrown(() => new Parser({ implementation: name })).code).toBe(
      'UNSUPPORTED_IMPLEMENTATION',
    );
  }
  const message = isolated(
    ({ parseDocument }) => {
      try {
        return parseDocument('1').type;
      } catch (error) {
        return error.message;
      }
    },
    { env: { TAPEJSON_IMPLEMENTATION: 'ppc64' } },
  );
  expect(message).toMatch(/"ppc64", named by TAPEJSON_IMPLEMENTATION.*fallback/);
});
