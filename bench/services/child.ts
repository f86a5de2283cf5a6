// One service in a process of its own: a recipe of the docs, or its baseline. It holds many live
// objects, as a real service does, and answers commands on standard input with a line of JSON.
import { once } from 'node:events';
import { createServer, type IncomingMessage, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { constants, PerformanceObserver } from 'node:perf_hooks';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import type { Client } from '@elastic/elasticsearch' with { 'resolution-mode': 'import' };
import type { FastifyInstance } from 'fastify';
import type { Hono } from 'hono';
import type Koa from 'koa';
import type { ClientBase } from 'pg';
import type { RawData } from 'ws';
import type { Webhook } from '../contender.js';
import { BASELINES } from './baselines.js';
import { operationOf } from './clients.js';
import { REFINED } from './refined.js';
import { REPLIES } from './replies.js';

/** What a recipe exports: one of these. */
export interface Recipe {
  app?: FastifyInstance | Pick<Hono, 'fetch'> | Koa | RequestListener;
  server?: Server;
  rewrite?: (request: IncomingMessage) => Promise<Buffer | string>;
  loadPage?: (url: string) => Promise<{ items: { id: number; text: string }[] }>;
  senderOf?: (data: RawData) => unknown;
  loadEvents?: (client: ClientBase) => Promise<Webhook[]>;
  connect?: (node: string) => Client;
}

/** The totals of the process so far. */
export interface Usage {
  /** In microseconds, of all threads. */
  readonly cpu: number;
  readonly fullCollections: number;
  readonly resident: number;
}

/** What a round of requests gave. */
export interface Round {
  readonly latencies: number[];
  /** The first few answers, which both sides must agree on. */
  readonly answers: unknown[];
}

const CLIENT_CONCURRENCY = 4;

async function serverOf({ app, server, rewrite }: Recipe): Promise<Server | undefined> {
  // The rewritten body goes back to the load generator, which stands in for the upstream server.
  if (rewrite)
    return createServer(
      (request, response) => void rewrite(request).then((body) => response.end(body)),
    );
  if (!app || typeof app === 'function') return app ? createServer(app) : server;
  if ('callback' in app) return createServer(app.callback() as RequestListener);
  if ('fetch' in app) return (await import('@hono/node-server')).createAdaptorServer(app) as Server;
  await app.ready();
  return app.server;
}

async function runClient(operation: () => Promise<unknown>, count: number): Promise<Round> {
  const round: Round = { latencies: [], answers: [] };
  async function loop(): Promise<void> {
    while (count-- > 0) {
      const start = performance.now();
      const answer = await operation();
      if (round.latencies.push(performance.now() - start) === 1) round.answers.push(answer);
    }
  }
  await Promise.all(Array.from({ length: CLIENT_CONCURRENCY }, loop));
  return round;
}

/** `module` is empty for the baseline. */
async function recipeOf(name: string, module: string): Promise<Recipe> {
  if (name in REFINED) return REFINED[name](module !== '');
  if (name in REPLIES) return REPLIES[name](module !== '');
  return module === '' ? BASELINES[name]() : ((await import(pathToFileURL(module).href)) as Recipe);
}

async function main(name: string, module: string, liveObjects: number, url: string): Promise<void> {
  const live = Array.from({ length: liveObjects }, (_, id) => ({ id, name: `user ${id}` }));
  Object.assign(globalThis, { live });
  let fullCollections = 0;
  new PerformanceObserver((list) => {
    for (const { detail } of list.getEntries() as { detail?: { kind: number } }[])
      if (detail?.kind === constants.NODE_PERFORMANCE_GC_MAJOR) fullCollections++;
  }).observe({ entryTypes: ['gc'] });

  const recipe = await recipeOf(name, module);
  const server = await serverOf(recipe);
  const operation = server ? undefined : await operationOf(recipe, url);
  if (server) {
    server.keepAliveTimeout = 0;
    await once(server.listen(0, '127.0.0.1'), 'listening');
  }
  console.log((server?.address() as AddressInfo | undefined)?.port ?? 0);

  let resident = 0;
  setInterval(() => (resident = Math.max(resident, process.memoryUsage.rss())), 20).unref();
  for await (const line of createInterface(process.stdin)) {
    const { user, system } = process.cpuUsage();
    const usage: Usage = { cpu: user + system, fullCollections, resident };
    if (line === 'reset') resident = 0;
    const isRun = operation && /^\d+$/.test(line);
    console.log(JSON.stringify(isRun ? await runClient(operation, Number(line)) : usage));
  }
  process.exit();
}

void main(process.argv[2], process.argv[3], Number(process.argv[4]), process.argv[5]);
