// The functions that programs pass as callbacks, as they do `JSON.parse` and `JSON.stringify`.
import axios from 'axios';
import * as t from 'tapejson';
import { expect, it } from 'vitest';
import { temporaryFiles } from './support/processes.mjs';

const file = temporaryFiles();
const texts = ['[ 1 ]', '{"a":2}', '3'];
const paths = texts.map((text, i) => file(`${i}.json`, text));
const { parse, tryParse } = t.decoder(true);

it.each([
  ...['parse', 'tryParse', 'parseDocument', 'validate', 'diagnose', 'minify', 'edit'],
  ...['parseAsync', 'parseDocumentAsync', 'validateAsync', 'stringify', 'stringifyBytes'],
  ...['parseFile', 'validateFile'],
])('%s ignores the index that map passes', async (name) => {
  const inputs = name.endsWith('File') ? paths : texts;
  const show = async (results) => t.stringify(await Promise.all(results));
  const expected = await show(inputs.map((input) => t[name](input)));
  expect(await show(inputs.map(t[name]))).toBe(expected);
  expect(await show(Array.from(inputs, t[name]))).toBe(expected);
});

it('maps as the built-in functions do', () => {
  const values = texts.map(JSON.parse);
  expect([texts.map(t.parse), texts.map(parse)]).toEqual([values, values]);
  expect(texts.map(tryParse).map(({ value }) => value)).toEqual(values);
  expect(values.map(t.stringify)).toEqual(values.map(JSON.stringify));
});

it('works as a transform of axios, and takes no header for an option', async () => {
  const echo = (headers) =>
    axios.create({
      adapter: async ({ data }) => ({ data, headers, status: 200 }),
      transformRequest: [t.stringify],
      transformResponse: [t.parse],
    });
  const { data } = await echo({ etag: 'a', numbers: 'string' }).post('/', { id: 1n });
  expect(data).toEqual({ id: 1 });
  await expect(
    echo({ syntax: 'json5' }).post('/', '{a:1}', { transformRequest: [] }),
  ).rejects.toThrow(t.JsonSyntaxError);
});

it('still refuses a mistyped option', () => {
  for (const third of [undefined, 200])
    expect(() => t.parse('1', { number: 'bigint' }, third)).toThrow(/Unknown option/);
  for (const options of ['jsonc', true, -1, 0.5])
    expect(() => t.parse('1', options)).toThrow(TypeError);
  expect(() => t.prettify('1', 4)).toThrow(TypeError);
});
