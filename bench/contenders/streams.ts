// Here a workload's one document is the path of a file. Each contender sums up two fields a row.
import { createReadStream, readFileSync } from 'node:fs';
import type { Duplex } from 'node:stream';
import { finished } from 'node:stream/promises';
import {
  loadMany,
  parse,
  parseDocument,
  Parser,
  streamArray,
  type DocumentStream,
  type JsonElement,
} from 'tapejson';
import { contender, peer, type Contender, type Contenders, type Webhook } from '../contender.js';

type Row = Webhook | { home_team: string; home_score: number };

export function fieldsOfValue(value: unknown): number {
  const row = value as Row;
  return 'sender' in row
    ? row.sender.login.length + row.repository.id
    : row.home_team.length + row.home_score;
}

const fieldsOfRow = (row: JsonElement): number =>
  row.get('home_team').asString().length + (row.get('home_score').tryNumber().value ?? 0);
const fieldsOfWebhook = (row: JsonElement): number =>
  row.get('sender').get('login').asString().length + row.get('repository').get('id').asNumber();

const onFile = (run: (path: string) => Promise<number>): Contender<unknown> =>
  contender({ prepare: String, run });

function split(path: string): Duplex {
  return createReadStream(path).pipe(
    peer<(map: (line: string) => unknown) => Duplex>('split2')(JSON.parse),
  );
}

export async function sumEvents<T>(stream: Duplex, fields: (item: T) => number): Promise<number> {
  let sum = 0;
  await finished(stream.on('data', (item: T) => (sum += fields(item))));
  return sum;
}

async function sumValues(values: AsyncIterable<unknown>): Promise<number> {
  let sum = 0;
  for await (const value of values) sum += fieldsOfValue(value);
  return sum;
}

async function sumBatches(stream: DocumentStream): Promise<number> {
  let sum = 0;
  for await (const batch of stream.batches())
    for (const value of batch) sum += fieldsOfValue(value);
  return sum;
}

export const streams: Contenders = {
  split2: () => onFile((path) => sumEvents(split(path), fieldsOfValue)),
  'split2 for await': () => onFile((path) => sumValues(split(path))),
  forEach: () =>
    onFile(async (path) => {
      const fields = path.includes('webhooks') ? fieldsOfWebhook : fieldsOfRow;
      let sum = 0;
      await loadMany(path).forEach((row) => void (sum += fields(row)));
      return sum;
    }),
  batches: () => onFile((path) => sumBatches(loadMany(path))),
  values: () => onFile((path) => sumValues(loadMany(path).values())),
  'stream-json': () => {
    const { streamArray: streamer } = peer<{ streamArray: { withParserAsStream(): Duplex } }>(
      'stream-json/streamers/stream-array.js',
    );
    return onFile((path) =>
      sumEvents(
        createReadStream(path).pipe(streamer.withParserAsStream()),
        (item: { value: unknown }) => fieldsOfValue(item.value),
      ),
    );
  },
  streamArray: () => onFile((path) => sumBatches(streamArray(createReadStream(path)))),
  'parse each item': () => {
    let items: Buffer[] | undefined;
    return onFile(async (path) => {
      items ??= Array.from(parseDocument(readFileSync(path)), (item) => item.bytes());
      await finished(createReadStream(path).resume());
      return items.reduce((sum, item) => sum + fieldsOfValue(parse(item)), 0);
    });
  },
  'parse each line': () => {
    const parser = new Parser();
    return contender({
      prepare: (path) => readFileSync(String(path)),
      run(bytes) {
        let sum = 0;
        for (let start = 0, end; (end = bytes.indexOf(10, start)) >= 0; start = end + 1) {
          sum += parser.parse(bytes.subarray(start, end)).size;
        }
        return sum;
      },
    });
  },
  parseMany: () => {
    const parser = new Parser();
    return contender({
      prepare: (path) => readFileSync(String(path)),
      run(bytes) {
        let sum = 0;
        for (const row of parser.parseMany(bytes)) sum += row.size;
        return sum;
      },
    });
  },
};
