// Does a job on the first documents of a fresh process, unpinned. It prints the CPU time of all the
// process's threads once the package is loaded, and after each of the counts.
import { createRequire } from 'node:module';
import { setTimeout } from 'node:timers/promises';
import type * as Tapejson from 'tapejson';
import { plainParse, threeOf, THREE_FIELDS } from './contender.js';
import { readDocuments } from './exchange.js';

const [file, job, ...counts] = process.argv.slice(2);
const documents = readDocuments(file);

const JOBS: Record<string, (library: typeof Tapejson) => (bytes: Buffer) => unknown> = {
  'JSON parse': () => plainParse,
  'tapejson parse':
    ({ parse }) =>
    (bytes) =>
      parse(bytes),
  'JSON fields': () => (bytes) => threeOf(plainParse(bytes)),
  'tapejson fields': ({ decoder }) => {
    const Three = decoder(THREE_FIELDS);
    return (bytes) => threeOf(Three.parse(bytes));
  },
};

async function main(): Promise<unknown> {
  // What Node's own start has left for its other threads is no one's cost.
  await setTimeout(50);
  const start = process.cpuUsage();
  const times: number[] = [];
  const note = (): number =>
    times.push(process.cpuUsage(start).user + process.cpuUsage(start).system);
  const library = (!job.startsWith('bare') &&
    createRequire(__filename)('tapejson')) as typeof Tapejson;
  note();
  const run = JOBS[job.replace('bare ', '')](library);
  let last: unknown;
  let done = 0;
  for (const count of counts.map(Number)) {
    for (; done < count; done++) last = run(documents[done % documents.length]);
    note();
  }
  console.log(JSON.stringify(times));
  return last;
}

void main();
