import { createReadStream } from 'node:fs';
import { Readable, Writable, type Duplex } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createParseStream, createStringifyStream, stringify, stringifyBytes } from 'tapejson';
import { contender, peer, plainParse, type Contender, type Contenders } from '../contender.js';
import { fieldsOfValue, sumEvents } from './streams.js';

/** A string counts as written once it is flat, which reading a character makes it. */
const writer = (
  write: (value: unknown) => string,
  prepare: (bytes: Buffer) => unknown,
): Contender<unknown> =>
  contender({
    prepare,
    run(value) {
      const text = write(value);
      return text.charCodeAt(text.length >> 1) >= 0 && text;
    },
    answer: (text) => String(text).replace(/\\u\w{4}|[^ -~]/g, ''),
  });

const toBytes = (write: (value: unknown) => Buffer): Contender<unknown> =>
  contender({ prepare: plainParse, run: write, answer: String });

/** As `parse` gives it: spreading would make a wide object a dictionary. */
function withBigInt(bytes: Buffer): unknown {
  const value = plainParse<object>(bytes);
  const copy = JSON.parse(JSON.stringify({ id: 0, ...value })) as { id: unknown };
  copy.id = 2n ** 62n + BigInt(bytes.length);
  return copy;
}

/** The one document is an array of the rows. */
const throughStream = (make: () => Duplex): Contender<unknown> =>
  contender({
    prepare: plainParse<unknown[]>,
    async run(rows) {
      let size = 0;
      const count = new Writable({
        write: (chunk: Buffer, _, done) => done(void (size += chunk.length)),
      });
      await pipeline(Readable.from(rows), make(), count);
      return size;
    },
  });

export const writing: Contenders = {
  'JSON.stringify': () => writer((value) => JSON.stringify(value), plainParse),
  stringify: () => writer((value) => stringify(value), plainParse),
  'JSON.stringify bytes': () => toBytes((value) => Buffer.from(JSON.stringify(value))),
  stringifyBytes: () => toBytes((value) => stringifyBytes(value)),
  'json-bigint stringify': () => {
    const library = peer<(options: object) => JSON>('json-bigint')({ useNativeBigInt: true });
    return writer((value) => library.stringify(value), withBigInt);
  },
  'stringify bigint': () => writer((value) => stringify(value), withBigInt),
  'ndjson stringify': () =>
    throughStream(() => peer<{ stringify(): Duplex }>('ndjson').stringify()),
  createStringifyStream: () => throughStream(createStringifyStream),
  createParseStream: () =>
    contender({
      prepare: String,
      run: (path) => sumEvents(createReadStream(path).pipe(createParseStream()), fieldsOfValue),
    }),
};
