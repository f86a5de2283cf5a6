// Does one job once, in a fresh process, and prints one figure: peak memory, or the longest stall.
import { readFileSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { setTimeout } from 'node:timers/promises';
import {
  decoder,
  parse,
  parseAsync,
  parseDocumentAsync,
  Parser,
  streamArray,
  streamEvents,
  streamMany,
  stringifyStream,
} from 'tapejson';
import { readDocument } from 'tapejson/http';
import { plainParse, THREE_FIELDS } from './contender.js';

const [figure, job, file, size] = process.argv.slice(2);
const input = readFileSync(file);

/** The input again and again, up to `size` bytes. */
// eslint-disable-next-line @typescript-eslint/require-await
async function* repeat(first: string, last: string): AsyncGenerator<Buffer> {
  yield Buffer.from(first);
  for (let sent = 0; sent < Number(size); sent += input.length) yield input;
  yield Buffer.from(last);
}

/** The items of the input again and again, until they make `size` bytes. */
// eslint-disable-next-line @typescript-eslint/require-await
async function* items(): AsyncGenerator<unknown> {
  const all = plainParse<unknown[]>(input);
  for (let sent = 0; sent < Number(size); sent += input.length) yield* all;
}

const NO_NULLS = decoder({
  '~standard': {
    version: 1,
    vendor: 'bench',
    validate(value: unknown) {
      const index = (value as unknown[]).indexOf(null);
      return index < 0 ? { value } : { issues: [{ message: 'null', path: [index] }] };
    },
  },
});

/** Settles when `work` does, even if the input is refused. Any other error is passed on. */
const evenIfRefused = (work: Promise<unknown>): Promise<unknown> =>
  work.catch((error: Error) => {
    if (!('line' in error || 'statusCode' in error)) throw error;
  });

function request(): IncomingMessage {
  const headers = { 'content-type': 'application/json', 'content-length': String(input.length) };
  return Object.assign(Readable.from([input]), { headers }) as IncomingMessage;
}

const JOBS: Record<string, () => unknown> = {
  nothing: () => input,
  'JSON.parse': () => plainParse(input),
  decoder: () => decoder([THREE_FIELDS]).parse(input),
  parse: () => parse(input),
  'parser.parse': () => new Parser().parse(input).orThrow(),
  parseAsync: () => parseAsync(input),
  parseDocumentAsync: async () => (await parseDocumentAsync(input)).orThrow(),
  readDocument: () => evenIfRefused(readDocument(request())),
  schema: () => evenIfRefused(NO_NULLS.parseAsync(input)),
  streamEvents: () => streamEvents(input).forEach((event) => event),
  write: () => finished(stringifyStream({ items: items() }).resume()),
  lines: () => streamMany(repeat('', '')).forEach((row) => row.size),
  array: () => streamArray(repeat('[', '{}]')).forEach((row) => row.size),
};

async function longestStall(work: () => unknown): Promise<number> {
  let longest = 0;
  let last = performance.now();
  const timer = setInterval(() => {
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
  }, 1);
  await setTimeout(20);
  await work();
  await setTimeout(5);
  clearInterval(timer);
  return longest;
}

async function peakMemory(work: () => unknown): Promise<number> {
  await work();
  // The system's own high-water mark would include the parent's, from before the fork.
  const status = process.platform === 'linux' ? readFileSync('/proc/self/status', 'utf8') : '';
  return Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS) * 1024;
}

void (figure === 'stall' ? longestStall : peakMemory)(JOBS[job]).then(console.log);
