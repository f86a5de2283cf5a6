// The documents that are measured: from the corpus where TAPEJSON_CORPUS names it, else generated.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  answerChunks,
  arcs,
  chatRequest,
  GENERATED,
  order,
  packageListing,
  shortReply,
  tablePage,
  toolArguments,
} from './generate.js';

export const corpus = process.env.TAPEJSON_CORPUS || undefined;

export const minified = (value: unknown): Buffer => Buffer.from(JSON.stringify(value));

export function readCorpus(path: string): Buffer {
  return readFileSync(join(corpus!, path));
}

function jsonFiles(folder: string): string[] {
  const names = readdirSync(join(corpus!, folder)).filter((name) => name.endsWith('.json'));
  return names.sort().map((name) => `${folder}/${name}`);
}

function rotation(...folders: string[]): Buffer[] {
  return folders
    .flatMap(jsonFiles)
    .map((path) => minified(JSON.parse(readCorpus(path).toString())));
}

function fromCorpus(): Record<string, () => Buffer[]> {
  const files = jsonFiles('bench').map(
    (path) => [path.slice('bench/'.length, -'.json'.length), () => [readCorpus(path)]] as const,
  );
  return {
    ...Object.fromEntries(files),
    'package-lock': () => [readCorpus('real/package-lock/underscore.package-lock.json')],
    'ru-RU': () => [readCorpus('real/i18n/ru-RU.json')],
    webhooks: () => rotation('real/github-webhooks'),
    requests: () => rotation('real/otlp', 'real/openrtb', 'real/aws-lambda'),
    rows: () =>
      (JSON.parse(readCorpus('real/records/football.json').toString()) as unknown[]).map(minified),
  };
}

const standard = corpus
  ? fromCorpus()
  : Object.fromEntries(
      Object.entries(GENERATED).map(([name, make]) => [name, () => make().map(minified)]),
    );

export const STANDARD = Object.keys(standard);
export const ROTATIONS = ['webhooks', 'requests', 'rows'];

export function loadStandard(name: string): Buffer[] {
  return standard[name]();
}

function everyFileIn(folder: string): Buffer[] {
  const names = readdirSync(join(corpus!, folder), { recursive: true, encoding: 'utf8' });
  return names
    .filter((name) => name.endsWith('.json'))
    .sort()
    .map((name) => minified(JSON.parse(readCorpus(`${folder}/${name}`).toString())));
}

/** Mixed traffic: the payloads of many services, in rotation. */
export function loadMixed(): Buffer[] {
  return corpus
    ? everyFileIn('real/mixed')
    : ROTATIONS.flatMap((name) => loadStandard(name).slice(0, 20));
}

/** The GitHub webhooks among those. */
export function loadWebhooks(): Buffer[] {
  return corpus ? everyFileIn('real/mixed/webhooks/github') : loadStandard('webhooks');
}

export const loadOrders = (): Buffer[] => Array.from({ length: 16 }, () => minified(order()));

export const loadArcs = (): Buffer[] => [minified(arcs())];

/** About 10 MB. */
export const loadListing = (): Buffer[] => [minified(packageListing(3500))];

/** Requests of 50 KB. */
export const loadChats = (): Buffer[] =>
  Array.from({ length: 8 }, () => minified(chatRequest(5e4)));

const linesOf = (path: string): string[] => readCorpus(path).toString().trim().split('\n');

function stringsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value ? Object.values(value).flatMap(stringsIn) : [];
}

/** Eight conversations of 48 messages: word problems, source code, Russian and a model's answer. */
export function loadConversations(): Buffer[] {
  if (!corpus) return loadChats();
  const problems = linesOf('real/ndjson/gsm8k-test.jsonl').map((line) =>
    stringsIn(JSON.parse(line)),
  );
  const russian = stringsIn(JSON.parse(readCorpus('real/i18n/ru-RU.json').toString()));
  const answer = linesOf('real/llm-chunks/openai-text.chunks.txt')
    .map((line) => JSON.parse(line) as { choices: { delta: { content?: string } }[] })
    .map(({ choices }) => choices[0]?.delta.content ?? '')
    .join('');
  const sources = readdirSync('bench/groups')
    .sort()
    .map((name) => readFileSync(`bench/groups/${name}`, 'utf8').slice(0, 3000));
  const exchange = (i: number): string[] => [
    ...problems[2 * i],
    problems[2 * i + 1][0],
    `${problems[2 * i + 1][1]}\n\n\`\`\`ts\n${sources[i % sources.length]}\n\`\`\``,
    russian.slice(10 * i, 10 * i + 10).join('. '),
    answer,
  ];
  return Array.from({ length: 8 }, (_, chat) => {
    const texts = Array.from({ length: 8 }, (_, i) => exchange(8 * chat + i)).flat();
    const messages = texts.map((content, i) => ({ role: i % 2 ? 'assistant' : 'user', content }));
    return minified({ model: 'default', messages });
  });
}

export const loadTablePages = (hasDates: boolean): Buffer[] =>
  Array.from({ length: 8 }, () => minified(tablePage(hasDates)));

export const loadShortReplies = (): Buffer[] =>
  Array.from({ length: 64 }, () => minified(shortReply()));

export const loadDoubles = (): Buffer[] => loadStandard(corpus ? 'canada' : 'floats');

export const loadToolArguments = (...wish: Parameters<typeof toolArguments>): Buffer[] => [
  minified(toolArguments(...wish)),
];

/** The recorded answers of models, as one event stream. Data with a `type` is sent under that name. */
export function loadEvents(): Buffer[] {
  const folder = 'real/llm-chunks';
  const lines = corpus
    ? readdirSync(join(corpus, folder))
        .filter((name) => name.endsWith('.txt'))
        .flatMap((name) => linesOf(`${folder}/${name}`))
    : answerChunks(750).map((chunk) => JSON.stringify(chunk));
  const events = lines.map((line) => {
    const { type } = JSON.parse(line) as { type?: string };
    return `${type ? `event: ${type}\n` : ''}data: ${line}\n\n`;
  });
  return [Buffer.from(`${events.join('')}data: [DONE]\n\n`)];
}

/** The documents over and over, each with `separator` after it, up to about `size` bytes. */
export function repeated(documents: readonly Buffer[], separator: string, size: number): Buffer {
  const round = Buffer.concat(documents.flatMap((document) => [document, Buffer.from(separator)]));
  return Buffer.alloc(Math.ceil(size / round.length) * round.length, round);
}

export function arrayOf(documents: readonly Buffer[], size: number): Buffer {
  return Buffer.concat([
    Buffer.from('['),
    repeated(documents, ',', size).subarray(0, -1),
    Buffer.from(']'),
  ]);
}
