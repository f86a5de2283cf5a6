// A strict program that is type-checked against each install. It is never run.
import type { IncomingMessage } from 'node:http';
import {
  decoder,
  edit,
  ErrorCode,
  JsonError,
  loadMany,
  minify,
  parse,
  parseAsync,
  parseFile,
  Parser,
  rawJson,
  stringify,
  tryParse,
  type JsonValue,
  type RawJson,
  type StandardSchemaV1,
} from 'tapejson';
import * as core from 'tapejson/core';
import { json } from 'tapejson/express';
import { readDocument, readJson } from 'tapejson/http';

type Same<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
export declare function typeOf<A>(value: A): {
  is<B>(...proof: Same<A, B> extends true ? [] : [never]): void;
};

interface Order {
  id: bigint;
}

declare const orderSchema: StandardSchemaV1<Order>;

export async function program(request: IncomingMessage): Promise<void> {
  typeOf(parse('1')).is<JsonValue>();
  typeOf(parse('1', { numbers: 'bigint' })).is<JsonValue<number | bigint>>();
  typeOf(parse('1', { numbers: 'string' })).is<JsonValue<string>>();
  typeOf(parse('1', { numbers: (text) => new Date(text) })).is<JsonValue<Date>>();
  typeOf(parse('1', (_key, value: unknown) => value)).is<unknown>();
  typeOf(parse('1', { reviver: (_key, _value, { source }) => source })).is<unknown>();
  typeOf(minify(String(1))).is<string>();
  typeOf(minify(new Uint8Array(1))).is<Buffer<ArrayBuffer>>();
  typeOf(edit('1').convert('bigint')).is<bigint>();
  typeOf(await readJson(request, { numbers: 'bigint', limit: '1mb' })).is<
    JsonValue<number | bigint>
  >();
  for await (const row of loadMany('rows').values()) typeOf(row).is<JsonValue>();

  typeOf(parse('1', { numbers: 'bigintString' })).is<JsonValue<number | string>>();
  typeOf(parse<Order>('1')).is<Order>();
  typeOf(parse<Order>('1', { numbers: 'bigint' })).is<Order>();
  typeOf(parse<Order[]>('1', (_key, value: unknown) => value)).is<Order[]>();
  typeOf(tryParse<Order>('1').value).is<Order | undefined>();
  typeOf(parseFile<Order>('order.json')).is<Order>();
  typeOf(await parseAsync<Order>('1')).is<Order>();
  typeOf(await readJson<Order>(request, { limit: 1 })).is<Order>();
  typeOf(parse<'bigint'>('1', { numbers: 'bigint' })).is<JsonValue<number | bigint>>();
  typeOf(parse<'number', undefined>('1')).is<JsonValue>();
  typeOf(new JsonError({ code: 'DEPTH', message: '' }).reason).is<string>();

  const stored = rawJson(new Uint8Array(1), { maxDepth: 8, maxCapacity: 1e6 });
  typeOf(stored).is<RawJson>();
  typeOf(stringify({ stored })).is<string>();
  edit('{}').set('stored', stored);
  // @ts-expect-error Only `rawJson` makes one.
  typeOf<RawJson>({ toJSON: () => 1 });
  // @ts-expect-error It takes only plain JSON.
  rawJson('1', { syntax: 'json5' });

  const result = tryParse('1');
  if (result.ok) typeOf(result.value).is<JsonValue>();
  else if (result.error.code === ErrorCode.DEPTH)
    typeOf(result.error.line).is<number | undefined>();

  const Row = decoder({
    level: 'string',
    user: { id: 'bigint' },
    items: [{ price: 'raw' }],
    all: true,
  });
  type Row = {
    level?: string | null;
    user?: { id?: bigint | null } | null;
    items?: ({ price?: string | null } | null)[] | null;
    all?: JsonValue;
  };
  typeOf(Row.parse('')).is<Row>();
  typeOf(Row.tryParse('').value).is<Row | undefined>();
  typeOf(await Row.parseAsync('')).is<Row>();
  typeOf(new Parser().parse('').value(Row)).is<Row>();
  typeOf(await readJson(request, { decoder: Row, limit: 1 })).is<Row>();
  for await (const rows of loadMany('rows').batches(Row)) typeOf(rows).is<Row[]>();
  typeOf(decoder(['number'], { numbers: 'bigint' }).parse('')).is<(number | bigint | null)[]>();
  typeOf(decoder(orderSchema, { fields: { id: 'bigint' } }).parse('')).is<Order>();
  // @ts-expect-error There is no such type.
  decoder({ id: 'integer' });

  const isSigned = (signature: unknown, bytes: Buffer): boolean => signature === bytes.length;
  await readJson(request, { verify: ({ socket }, bytes) => isSigned(socket.remotePort, bytes) });
  await readJson<Order>(request, { verify: ({ socket }) => Promise.resolve(socket.readable) });
  await readJson(request, { decoder: Row, verify: ({ socket }) => ({ socket }) });
  await readDocument(request, { verify: ({ socket }) => void socket });
  await readJson(new Request(''), { verify: ({ url }) => url !== '' });
  await readJson(request, { verify: async () => {} });
  await readJson(request, {
    verify: (r, bytes) => !!r.headers.sig && isSigned(r.headers.sig, bytes),
  });
  // @ts-expect-error With no header it gives `undefined`, which would pass.
  await readJson(request, { verify: (r, bytes) => r.headers.s && isSigned(r.headers.s, bytes) });
  // @ts-expect-error The same, later.
  await readDocument(request, { verify: (r) => Promise.resolve(r.url?.startsWith('/')) });

  json({ decoder: Row, required: true });
  json({ lazy: true, strict: false });
  // @ts-expect-error There is no such option.
  new Parser({ maxdepth: 1 });
  // @ts-expect-error There is no such option.
  parse('1', { numbers: 'bigint', number: 1 });
}

// Under `required`, Express's `verify` must always give a verdict, or never.
type Middleware = ReturnType<typeof json>;
export const signed: Middleware[] = [
  json({ required: true, verify: ({ headers }) => headers.sig === 'ok' }),
  json({ required: true, verify: (_request, _response, bytes) => void bytes.length }),
  json({ verify: ({ headers }) => headers.sig && headers.sig === 'ok' }),
  // @ts-expect-error It gives `undefined` for a missing header.
  json({ required: true, verify: ({ headers }) => headers.sig && headers.sig === 'ok' }),
];

typeOf(core.parse).is<typeof parse>();
typeOf(core.tryParse).is<typeof tryParse>();
typeOf(core.decoder).is<typeof decoder>();
typeOf(core.JsonError).is<typeof JsonError>();
