import { createReadStream } from 'node:fs';
import { Readable, Writable, type Duplex } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import {
  createParseStream,
  createStringifyStream,
  rawJson,
  stringify,
  stringifyBytes,
} from 'tapejson';
import { contender, peer, plainParse, type Contender, type Contenders } from '../contender.js';
import { oddShapes } from '../generate.js';
import { loadMixed } from '../workloads.js';
import { fieldsOfValue, sumEvents } from './streams.js';

type Prepare = (bytes: Buffer) => unknown;

/** A service writes many kinds of value, so no writer is timed while it knows only a few shapes. */
function showOtherShapes(write: (value: unknown) => unknown): void {
  const values = [...loadMixed().map((bytes) => plainParse(bytes)), ...oddShapes()];
  for (let round = 0; round < 3; round++) for (const value of values) write(value);
}

/** A string counts as written once it is flat, which reading a character makes it. */
function writer(write: (value: unknown) => string, prepare: Prepare): Contender<unknown> {
  showOtherShapes(write);
  return contender({
    prepare,
    run(value) {
      const text = write(value);
      return text.charCodeAt(text.length >> 1) >= 0 && text;
    },
    answer: (text) => String(text).replace(/\\u\w{4}|[^ -~]/g, ''),
  });
}

function toBytes(
  write: (value: unknown) => Buffer,
  prepare: Prepare = plainParse,
): Contender<unknown> {
  showOtherShapes(write);
  return contender({ prepare, run: write, answer: String });
}

const builtInBytes = (value: unknown): Buffer => Buffer.from(JSON.stringify(value));

/** As `pg` makes them: each is a copy of one empty row, filled column by column. */
function asDriverRows(bytes: Buffer): unknown {
  const records = plainParse<Record<string, unknown>[]>(bytes);
  const empty = { ...Object.fromEntries(Object.keys(records[0]).map((name) => [name, null])) };
  const rows = records.map((record) => {
    const row: Record<string, unknown> = { ...empty };
    for (const [name, value] of Object.entries(record)) {
      if (typeof value !== 'string') row[name] = value;
      else row[name] = name.endsWith('_at') ? new Date(value) : Buffer.from(value).toString();
    }
    return row;
  });
  return { rows, total: 5000 };
}

function rowsBySchema(): Contender<unknown> {
  const [integer, string] = [{ type: 'integer' }, { type: 'string' }];
  const time = { type: 'string', format: 'date-time' };
  const properties = {
    id: integer,
    account_id: integer,
    name: string,
    email: string,
    status: string,
    balance: { type: 'number' },
    is_verified: { type: 'boolean' },
    note: { type: 'string', nullable: true },
    created_at: time,
    updated_at: time,
  };
  const rows = { type: 'array', items: { type: 'object', properties } };
  const compile = peer<(schema: object) => (value: unknown) => string>('fast-json-stringify');
  const write = compile({ type: 'object', properties: { rows, total: integer } });
  // Its code is generated for one schema, and so never sees another shape.
  return contender({
    prepare: asDriverRows,
    run: (page) => Buffer.from(write(page)),
    answer: String,
  });
}

function inEnvelope(
  write: (value: unknown) => Buffer,
  read: (stored: Buffer) => unknown,
): Contender<unknown> {
  showOtherShapes(write);
  return contender({
    run: (stored) => write({ id: 7, cached: true, data: read(stored) }),
    answer: String,
  });
}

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
  'JSON.stringify bytes': () => toBytes(builtInBytes),
  stringifyBytes: () => toBytes((value) => stringifyBytes(value)),
  'JSON.stringify rows': () => toBytes(builtInBytes, asDriverRows),
  'stringifyBytes rows': () => toBytes((value) => stringifyBytes(value), asDriverRows),
  'fast-json-stringify rows': rowsBySchema,
  'JSON.stringify indented': () => toBytes((value) => Buffer.from(JSON.stringify(value, null, 2))),
  'stringifyBytes indented': () => toBytes((value) => stringifyBytes(value, { indent: 2 })),
  'JSON.parse envelope': () => inEnvelope(builtInBytes, plainParse),
  'rawJson envelope': () =>
    inEnvelope(
      (value) => stringifyBytes(value),
      (stored) => rawJson(stored),
    ),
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
