// A body that is refused must cost a server time and memory in step with its size, and get a short answer.
import { ok, strictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createAdaptorServer } from '@hono/node-server';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { decoder } from 'tapejson';
import { json } from 'tapejson/express';
import plugin from 'tapejson/fastify';
import { json as honoJson } from 'tapejson/hono';
import { readJson } from 'tapejson/http';
import { z } from 'zod';
import { checkGrowth, peak, quickest } from './growth.mjs';

/** zod overflows its own stack from about 120,000 issues on, which is a 500. */
const SIZE = 40_000;
/** 100 issues, each with a pointer and a message of 256 characters. */
const LONGEST_ANSWER = 60_000;

const shown = ({ message, issues }) => JSON.stringify({ message, issues });
const ENTRIES = {
  async Fastify(options) {
    const app = Fastify().register(plugin, options);
    await app.post('/', () => '').ready();
    return app.server;
  },
  Express: (options) =>
    createServer(
      express()
        .use(json(options))
        // eslint-disable-next-line no-unused-vars
        .use((error, _, response, next) => response.status(error.status).end(shown(error))),
    ),
  Hono: ({ decoder, ...options }) =>
    createAdaptorServer(new Hono().post('/', honoJson(decoder, options))),
  'node:http': (options) =>
    createServer((request, response) =>
      readJson(request, options).catch((error) =>
        response.writeHead(error.status).end(shown(error)),
      ),
    ),
};

const list = (item, size) => `[${Array(Math.floor(size / (item.length + 1))).fill(item)}]`;
const underLongKey = (item) => (size) => `{"${'k'.repeat(size / 2)}":${list(item, size / 2)}}`;
const listsOf = (item) => z.record(z.string(), z.array(item));
const BODIES = {
  'issues under a long key': [listsOf(z.string()), underLongKey('1')],
  'fractions for bigints': [listsOf(z.bigint()), underLongKey('1.5')],
  'large exponents': [z.array(z.bigint()), (size) => list('1e4095', size)],
  'unknown keys': [
    z.strictObject({}),
    (size) => `{${Array.from({ length: size / 10 }, (_, i) => `"${i + 1e5}":1`)}}`,
  ],
  'a late syntax error': [true, (size) => `${list('{}', size)}]`],
};

/** Prints the time, the rise of the peak memory, and the answer's length, for a fresh process. */
export async function printCost(entry, name, scale) {
  const [source, make] = BODIES[name];
  const server = await ENTRIES[entry]({ decoder: decoder(source), limit: '2mb' });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  let length;
  async function post(body) {
    const url = `http://127.0.0.1:${server.address().port}`;
    const headers = { 'content-type': 'application/json' };
    const response = await fetch(url, { method: 'POST', headers, body });
    strictEqual(response.status, 400);
    ({ length } = await response.text());
  }
  await post('?');
  const before = peak();
  const time = await quickest(post, make(SIZE * scale));
  console.log(JSON.stringify({ time, memory: peak() - before, length }));
  server.close().closeAllConnections();
}

function costOf(...parameters) {
  const script = `import(${JSON.stringify(import.meta.url)}).then((m) => m.printCost(...${JSON.stringify(parameters)}))`;
  return JSON.parse(execFileSync(process.execPath, ['--max-old-space-size=400', '-e', script]));
}

export function refusals() {
  for (const entry of Object.keys(ENTRIES))
    for (const name of Object.keys(BODIES)) {
      const [small, large] = [1, 10].map((scale) => costOf(entry, name, scale));
      const what = `${entry}, ${name}, answered in ${small.length} and ${large.length} characters`;
      checkGrowth(what, large.time / small.time, [small.memory, large.memory]);
      ok(large.length < LONGEST_ANSWER, what);
    }
}
