// One use of each part of the addon, on every kernel that the CPU has. Prints the default kernel.
import { deepStrictEqual, throws } from 'node:assert';
import * as tapejson from 'tapejson';
import { proveOwnWay } from '../support/copies.mjs';

proveOwnWay();
const chosen = tapejson.activeImplementation();
const row = {
  id: 1,
  ratio: -0.25,
  'a key of more than thirty-two bytes': 'plain text of more than thirty-two bytes',
  text: 'é ж € 😀 "\n',
  list: [1, 2, null],
};
const rows = Array(3000).fill(row);
const text = JSON.stringify(rows, null, 1);

for (const { name, supported } of tapejson.implementations()) {
  if (!supported) {
    throws(() => tapejson.setActiveImplementation(name), { code: 'UNSUPPORTED_IMPLEMENTATION' });
    continue;
  }
  tapejson.setActiveImplementation(name);
  deepStrictEqual(tapejson.parse(Buffer.from(text)), rows);
  deepStrictEqual(tapejson.parse(Buffer.from(JSON.stringify(row))), row);
  deepStrictEqual(tapejson.decoder([{ id: 'bigint' }]).parse(text), Array(3000).fill({ id: 1n }));
  deepStrictEqual(await tapejson.parseAsync(text), rows);
  deepStrictEqual(tapejson.parse(Buffer.from('[-0,9007199254740993]'), { numbers: 'bigint' }), [
    -0,
    9007199254740993n,
  ]);
  deepStrictEqual(tapejson.prettify(tapejson.minify(text), { indent: 1 }), text);
  deepStrictEqual(tapejson.parseDocument(text).query('$[-1].ratio')[0].raw(), '-0.25');
  deepStrictEqual(tapejson.validate('[1,\n]').error.code, 'TRAILING_COMMA');
  deepStrictEqual(String(tapejson.edit('[1] // c', { syntax: 'jsonc' }).push(2)), '[1,2] // c');
  const streamed = [];
  await tapejson.streamArray(text).forEach((element) => streamed.push(element.value()));
  deepStrictEqual(streamed, rows);
}
console.log(chosen);
