import { createRequire } from 'node:module';
import * as imported from 'tapejson';
import { expect, it } from 'vitest';

it('gives import and require the same objects', () => {
  const required = createRequire(import.meta.url)('tapejson');
  expect(Object.keys(imported).sort()).toEqual(Object.keys(required).sort());
  for (const name of Object.keys(required)) expect(imported[name]).toBe(required[name]);
});

it.each(['http', 'express', 'hono'])('gives import and require the same %s entry', async (name) => {
  const entry = `tapejson/${name}`;
  const required = createRequire(import.meta.url)(entry);
  expect({ ...(await import(entry)) }).toEqual({ ...required });
  expect(Object.keys(required)).toEqual(
    name === 'http'
      ? ['readDocument', 'readJson']
      : ['json', ...(name === 'hono' ? ['replies'] : [])],
  );
});

it('names each error code by itself', () => {
  expect(Object.keys(imported.ErrorCode)).toHaveLength(35);
  for (const [name, code] of Object.entries(imported.ErrorCode)) expect(code).toBe(name);
});

it('gives the Fastify plugin to import and to require', async () => {
  const required = createRequire(import.meta.url)('tapejson/fastify');
  expect([(await import('tapejson/fastify')).default, required.default]).toEqual([
    required,
    required,
  ]);
});
