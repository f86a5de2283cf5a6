// npm start [file]: parses a real file, and shows the kernel, a few values and the speed.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { inspect } from 'node:util';
import { activeImplementation, decoder, parse, Parser } from 'tapejson';

const SHOWN = 5;

/** The milliseconds of one call, in the quickest of a few slices. */
function time(work: () => unknown): number {
  const slices = Array.from({ length: 8 }, () => {
    const start = performance.now();
    let calls = 0;
    for (; performance.now() - start < 60; calls++) work();
    return (performance.now() - start) / calls;
  });
  return Math.min(...slices);
}

const argument = process.argv[2];
const file = argument ? resolve(process.env.INIT_CWD ?? '', argument) : 'package-lock.json';
const parser = new Parser();
const root = parser.load(file);
if (root.error) {
  console.error(root.error.message);
  process.exit(1);
}

const bytes = readFileSync(file);
console.log(`${file}: ${bytes.length} bytes, kernel ${activeImplementation()}\n`);
if (root.type === 'object' || root.type === 'array') {
  const keys = root.type === 'object' ? root.keys() : undefined;
  let position = 0;
  for (const child of root) {
    if (position === SHOWN) break;
    console.log(`  ${inspect(keys?.next().value ?? position)}: ${inspect(child)}`);
    position++;
  }
} else {
  console.log(`  ${inspect(root)}`);
}

// Of a package lock, this gives a value of the type { name?: string | null; lockfileVersion?: … }.
const Lock = decoder({ name: 'string', lockfileVersion: 'number' });
const picked = Lock.tryParse(bytes);
if (picked.ok)
  console.log(`\ndecoder({ name: 'string', lockfileVersion: 'number' }): ${inspect(picked.value)}`);

const contenders: [string, () => unknown][] = [
  ...(picked.ok ? [['decoder', () => Lock.parse(bytes)] as [string, () => unknown]] : []),
  ['parser.parse', () => parser.parse(bytes)],
  ['parse', () => parse(bytes)],
];
const speed = (milliseconds: number): string =>
  `${(bytes.length / milliseconds / 1000).toFixed(0).padStart(6)} MB/s`;
let baseline: number | undefined;
try {
  baseline = time(() => JSON.parse(bytes.toString()));
  console.log(`\n${'JSON.parse'.padEnd(13)}${speed(baseline)}`);
} catch {
  console.log('\nJSON.parse cannot read this file.');
}
for (const [name, work] of contenders) {
  const milliseconds = time(work);
  const ratio = baseline === undefined ? '' : `  ${(baseline / milliseconds).toFixed(1)}x`;
  console.log(`${name.padEnd(13)}${speed(milliseconds)}${ratio}`);
}
