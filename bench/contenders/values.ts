import { minify, parse, prettify } from 'tapejson';
import { contender, peer, plainParse, type Contender, type Contenders } from '../contender.js';

/** Touches every key and value, and both ends of every string. */
function readAll(value: unknown): number {
  if (typeof value === 'string')
    return value.length === 0 ? 0 : value.charCodeAt(0) + value.charCodeAt(value.length - 1);
  if (typeof value !== 'object' || value === null) return Number(value);
  let sum = 0;
  if (Array.isArray(value)) for (const item of value) sum += readAll(item);
  else for (const key in value) sum += readAll((value as Record<string, unknown>)[key]);
  return sum;
}

const KEY = /"([^"\\]*)"(?=\s*:)/g;

/** Gives each slice documents whose keys this process has never met. */
function unseen(run: (bytes: Buffer) => unknown, everyKey: boolean): Contender<unknown> {
  let originals: string[] | undefined;
  let stamp = 0;
  return contender({
    run,
    beforeSlice(inputs: Buffer[]) {
      originals ??= inputs.map((input) => JSON.stringify(plainParse(input)));
      stamp++;
      for (const [i, text] of originals.entries()) {
        inputs[i] = Buffer.from(
          text.replace(
            KEY,
            (_, key: string) => `"${key}_${(everyKey ? stamp++ : stamp).toString(36)}"`,
          ),
        );
      }
      gc!();
    },
  });
}

const decoded = (run: (text: string) => unknown): Contender<unknown> =>
  contender({ prepare: (bytes) => bytes.toString(), run });
const withOptions = (options: object): Contender<unknown> =>
  contender({ run: (bytes: Buffer) => parse(bytes, options) });

/** Two texts count as the same answer if they have the same value, and the same lines. */
const layout = (run: (bytes: Buffer) => Buffer): Contender<unknown> =>
  contender({ run, answer: (text) => [plainParse(text), text.toString().split('\n').length] });

export const values: Contenders = {
  parse: () => contender({ run: (bytes: Buffer) => parse(bytes) }),
  'JSON.parse(string)': () => decoded((text) => JSON.parse(text)),
  'parse(string)': () => decoded((text) => parse(text)),
  'read JSON.parse': () => contender({ run: (bytes: Buffer) => readAll(plainParse(bytes)) }),
  'read parse': () => contender({ run: (bytes: Buffer) => readAll(parse(bytes)) }),
  'new keys JSON.parse': () => unseen(plainParse, true),
  'new keys parse': () => unseen(parse, true),
  'first JSON.parse': () => unseen(plainParse, false),
  'first parse': () => unseen(parse, false),
  'json-bigint': () => {
    const library = peer<(options: object) => JSON>('json-bigint')({ useNativeBigInt: true });
    return contender({ run: (bytes: Buffer): unknown => library.parse(bytes.toString()) });
  },
  'parse bigint': () => withOptions({ numbers: 'bigint' }),
  'secure-json-parse': () => {
    const library = peer<{ parse(bytes: Buffer): unknown }>('secure-json-parse');
    return contender({ run: (bytes: Buffer) => library.parse(bytes) });
  },
  'parse protoKeys': () => withOptions({ protoKeys: 'error' }),
  'JSON minify': () => layout((bytes) => Buffer.from(JSON.stringify(plainParse(bytes)))),
  minify: () => layout((bytes) => minify(bytes)),
  'JSON prettify': () => layout((bytes) => Buffer.from(JSON.stringify(plainParse(bytes), null, 2))),
  prettify: () => layout((bytes) => prettify(bytes)),
};
