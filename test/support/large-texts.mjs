// Every kind of call that makes a string or a list as large as its input. Each runs in a child
// process, from its source text, with the library and these makers of input:
//   long(before, after)        a text around one long run of letters
//   many(before, unit, after)  a text around many copies of `unit`
export const CALLS = {
  asString: (t) => t.parseDocument(t.long('"', '"')).asString(),
  raw: (t) => t.parseDocument(t.long('["', '"]')).raw(),
  toString: (t) => t.parseDocument(t.long('["', '"]')).toString(),
  prettify: (t) => t.parseDocument(t.long('["', '"]')).prettify(),
  value: (t) => t.parseDocument(t.long('["', '"]')).value(),
  'value of a small share': (t) =>
    t
      .parseDocument(t.long('[["', `"]${',0'.repeat(99)}]`))
      .at(0)
      .value(),
  'value of many strings in a small share': (t) =>
    t
      .parseDocument(t.many('[[', `"${'x'.repeat(1e5)}",`, `0]${',0'.repeat(1e5)}]`))
      .at(0)
      .value(),
  toJSON: (t) => t.parseDocument(t.long('["', '"]')).toJSON('key'),
  keep: (t) => t.parseDocument(t.long('[["', '"]]')).at(0).keep(),
  keys: (t) => [...t.parseDocument(t.long('{"', '":0}')).keys()],
  entries: (t) => [...t.parseDocument(t.long('{"', '":0}')).entries()],
  pointer: (t) => t.parseDocument(t.long('{"', '":0}')).query('$.*')[0].pointer.at(-1),
  'pointer with escapes': (t) =>
    t.parseDocument(t.many('{"', 'a/b~cdef', '":0}')).query('$.*')[0].pointer,
  'a wrong type under a key': (t) =>
    t.parseDocument(t.long('{"', '":0}')).query('$.*')[0].tryString(),
  'a missing key': (t) => t.parseDocument(t.long('{"', '":0}')).get('a').error,
  inspect: (t) => t.inspect([t.parseDocument(t.long('{"', '":0}')), t.edit(t.long('"', '"'))]),
  'query by comparison': (t) => t.parseDocument(t.long('["', '"]')).query('$[?@>"a"&&length(@)>1]'),
  'query by pattern': (t) => t.parseDocument(t.long('["', '"]')).query('$[?search(@,"x")]'),
  'query results': (t) => t.parseDocument(t.many('[', '0,      ', '0]')).query('$..*'),
  parse: (t) => t.parse(t.long('["', '"]')),
  parseAsync: (t) => t.parseAsync(t.long('["', '"]')),
  'parse of a key': (t) => t.parse(t.long('{"', '":0}')),
  'parse of JSON5': (t) => t.parse(t.long("{a:'", "'}"), { syntax: 'json5' }),
  'parse of a string': (t) => t.parse(t.text('["', '"]')),
  'parse with a reviver': (t) => t.parse(t.long('["', '"]'), (key, value) => value),
  'minify of a string': (t) => t.minify(t.text('[ "', '"]')),
  'prettify of a string': (t) => t.prettify(t.text('["', '"]')),
  'minify of JSON5': (t) =>
    t.parseDocument(t.many("'", '"       ', "'"), { syntax: 'json5' }).minify(),
  'number text': (t) => t.parse(t.many('[0.', '1', ']'), { numbers: 'string' }),
  'a long number': (t) => t.parse(t.many('[+0.', '1', ']'), { syntax: 'json5' }),
  asBigInt: (t) => t.parseDocument(t.many('1.', '0', '')).asBigInt(),
  "a decoder's raw": (t) => t.decoder({ a: 'raw' }).parse(t.long('{"a":["', '"]}')),
  "a decoder's string": (t) => t.decoder({ a: 'string' }).parse(t.long('{"a":"', '"}')),
  "a decoder's skipped key": (t) => t.decoder({ a: 'string' }).tryParse(t.long('{"', '":0}')),
  'a repeated key': (t) => t.validate(t.long('{"', '":0,"a":0,"a":0}'), { duplicateKeys: 'error' }),
  diagnose: (t) => t.diagnose(t.long('{"', '":[1,,]}')),
  'diagnose of a word': (t) => t.diagnose(t.long('[', ']')),
  formatFailure: (t, bytes = t.long('["', '",]')) =>
    t.formatFailure(t.validate(bytes).error, bytes),
  "a node's value": (t) => t.edit(t.long('["', '"]')).set(1, 0).value(),
  "a node's toString": (t) => t.edit(t.long('["', '"]')).push(0).toString(),
  "a node's keys": (t) => [...t.edit(t.long('{"', '":0}')).set('a', 0).keys()],
  "a node's format": (t) =>
    t.edit(t.long('{"', '":0,"a":0}')).format({ sortKeys: true }).toString(),
  "a node's comments": (t) => t.edit(t.long('[/*', '*/0]'), { syntax: 'jsonc' }).get(0).comments,
  'an edit beside blank lines': (t) =>
    t
      .edit(t.many('[0,', '\n', '0]'))
      .push(0)
      .toString(),
  'an edit beside comment lines': (t) =>
    t
      .edit(t.many('[0,/*', ' a\n', '*/0]'), { syntax: 'jsonc' })
      .push(0)
      .format()
      .toString(),
  'an edit beside many comments': (t) =>
    t.edit(t.many('[0,', '/*       */ ', '0]'), { syntax: 'jsonc' }).get(1).comments,
  'a node in another': (t) =>
    t
      .edit('{\n "a": 0\n}')
      .set('b', t.edit(t.long('["', '"]')))
      .toString(),
  PartialParser: (t) => new t.PartialParser().push(t.long('["', '')),
  'PartialParser of a key': (t) => new t.PartialParser().push(t.long('{"', '":0')),
  'a row': (t) => t.all(t.streamMany(t.long('["', '"]\n'), t.unlimited).values()),
  'an item': (t) => t.all(t.streamArray(t.long('["', '"]'), t.unlimited).values()),
  "an entry's key": (t) => t.all(t.streamObject(t.long('{"', '":0}'), t.unlimited).values()),
  "an event's data": (t) => t.all(t.streamEvents(t.long('data: "', '"\n\n'), t.unlimited).values()),
  "an event's ID": (t) =>
    t.all(t.streamEvents(t.long('id: ', '\ndata: 0\n\n'), t.unlimited).values()),
};

/** Runs in the child process. Returns 'works' or an error code. */
export async function outcomeOf(library, { source, size, last }) {
  const many = (before, unit, after) =>
    Buffer.concat(
      [before, Buffer.alloc(size - (size % unit.length), unit), after].map((part) =>
        Buffer.from(part),
      ),
    );
  const long = (before, after) => many(before, 'x', last + after);
  // A large string that Node decodes from UTF-16 lies outside the heap.
  const text = (before, after) => {
    const [head, tail] = [before, last + after].map((part) => Buffer.from(part, 'utf16le'));
    return Buffer.concat([head, Buffer.alloc(size * 2, 'x\0'), tail]).toString('utf16le');
  };
  const all = async (stream) => {
    const rows = [];
    for await (const row of stream) rows.push(row);
    return rows;
  };
  const { inspect } = process.getBuiltinModule('node:util');
  const unlimited = { maxCapacity: 2 ** 30 };
  try {
    const result = await eval(source)({ ...library, many, long, text, all, inspect, unlimited });
    // V8 lets a new string exceed the limit, and aborts at the next collection.
    globalThis.gc();
    globalThis.gc();
    return result === undefined ? 'nothing' : 'works';
  } catch (error) {
    return error.code ?? error.message;
  }
}
