// Each recipe of the docs over real sockets, beside the code that it replaces.
import { chatRequest, eventOfSize, pageOfSize, searchPage } from '../generate.js';
import { goal, settings } from '../measure.js';
import { megabytes, table, times, type Report } from '../report.js';
import { compare, type Scenario, type Totals } from '../services/compare.js';
import { REFINED } from '../services/refined.js';
import { httpUpstream, postgresUpstream, webSocketUpstream } from '../services/upstreams.js';
import { loadOrders, loadStandard, minified } from '../workloads.js';

/** Full collections, p99 and peak memory may be this many times the baseline's. */
const MOST_OVERHEAD = 1.15;

const ENTRIES = {
  Hono: 1.45,
  Fastify: 1.35,
  'Fastify with a decoder': 1.5,
  'Fastify with pick': 1.5,
  Express: 1.25,
  'node:http': 1.25,
};
const OTHER_SERVERS = ['Fastify, lazy', 'Fastify with a signature', 'Koa', 'a redacting proxy'];

type Row = Scenario & { readonly input: string; readonly target: number };

const several = (make: () => unknown): Buffer[] =>
  Array.from({ length: 8 }, () => minified(make()));

function rows(): Row[] {
  const webhooks = { input: 'webhooks', bodies: loadStandard('webhooks'), count: 2000 };
  const small = Object.entries({ '150 bytes': 150, '1 KB': 1000 }).map(([input, size]) => ({
    input,
    bodies: several(() => eventOfSize(size)),
    count: 4000,
  }));
  const page = {
    input: '300 KB',
    bodies: [minified(pageOfSize(3e5))],
    count: 150,
    upstream: httpUpstream,
  };
  const search = {
    input: 'a page of hits',
    bodies: [minified(searchPage())],
    count: 150,
    upstream: httpUpstream,
  };
  const chats = (size: number): Buffer[] => several(() => chatRequest(size));
  const postgres = { ...webhooks, recipe: 'pg', count: 100, upstream: postgresUpstream, target: 1 };
  const query = { bodies: [minified({ page: 3 })] };
  return [
    ...Object.entries(ENTRIES).map(([recipe, target]) => ({ ...webhooks, recipe, target })),
    ...OTHER_SERVERS.map((recipe) => ({ ...webhooks, recipe, target: 1 })),
    ...Object.keys(ENTRIES).flatMap((recipe) =>
      small.map((each) => ({ ...each, recipe, target: 0.98 })),
    ),
    ...Object.keys(REFINED).map((recipe) => ({
      recipe,
      input: 'orders',
      bodies: loadOrders(),
      count: 2000,
      target: 1,
    })),
    { ...query, recipe: 'Express replies with rows', input: 'a page', count: 1000, target: 2.5 },
    { ...query, recipe: 'Fastify replies with rawJson', input: '300 KB', count: 200, target: 2.2 },
    ...['Express replies', 'Fastify replies', 'Hono replies'].map((recipe) => ({
      ...query,
      recipe,
      input: '100 bytes',
      count: 4000,
      target: 0.98,
    })),
    { recipe: 'a proxy', input: '8 KB', bodies: chats(8e3), count: 2000, target: 1.2 },
    { recipe: 'a proxy', input: '250 KB', bodies: chats(25e4), count: 200, target: 1.8 },
    { ...page, recipe: 'fetch', target: 1.3 },
    { ...page, recipe: 'fetch with a decoder', target: 1.6 },
    { ...webhooks, recipe: 'ws', count: 200, upstream: webSocketUpstream, target: 1 },
    { ...search, recipe: 'Elasticsearch', target: 1 },
    ...(process.env.TAPEJSON_POSTGRES ? [postgres] : []),
  ];
}

export async function services(report: Report): Promise<void> {
  if (!process.env.TAPEJSON_POSTGRES)
    console.log('TAPEJSON_POSTGRES is not set, so pg is left out.');
  console.log(
    `Each process holds ${settings.liveObjects} objects. A pair is the baseline's, then ours.`,
  );
  const print = table(
    'recipe'.padEnd(35),
    'ratio',
    'µs of CPU each',
    'full collections',
    'p99 in ms   ',
    'peak resident  ',
  );
  const over = {
    fullCollections: [] as string[],
    p99: [] as string[],
    peakResident: [] as string[],
  };
  for (const row of rows()) {
    const what = `${row.recipe}, ${row.input}`;
    if (!settings.only.test(what)) continue;
    const [theirs, ours, beside] = await compare(row);
    if (beside) report.bound(`${what}, over the other release`, beside.cpu / ours.cpu);
    const pair = (figure: keyof Totals, show: (value: number) => string): string =>
      `${show(theirs[figure])}, ${show(ours[figure])}`;
    print(
      what,
      times(theirs.cpu / ours.cpu),
      pair('cpu', (time) => time.toFixed(1)),
      pair('fullCollections', String),
      pair('p99', (time) => time.toFixed(2)),
      pair('peakResident', megabytes),
    );
    // The targets are for the newest Node with a full heap. Elsewhere a recipe must only not lose.
    const least = Math.min(row.target, 1);
    report.ratio(
      what,
      settings.liveObjects > 0 ? goal(least, row.target) : least,
      theirs.cpu / ours.cpu,
    );
    for (const figure of Object.keys(over) as (keyof typeof over)[])
      if (ours[figure] > theirs[figure] * MOST_OVERHEAD) over[figure].push(what);
  }
  for (const [figure, missed] of Object.entries(over))
    report.figure(
      `rows with ${figure} past ${MOST_OVERHEAD}x`,
      'none',
      missed.join('; ') || 'none',
      missed.length === 0,
    );
}
