// Checks a PartialParser against `parse`, step by step.
import { deepStrictEqual, ok, strictEqual } from 'node:assert';
import { ErrorCode, parse, PartialParser } from 'tapejson';

const isContainer = (value) => typeof value === 'object' && value !== null;

export function outcomeOf(read) {
  try {
    return { value: read() };
  } catch (error) {
    if (!(error.code in ErrorCode)) throw error;
    const { name, code, offset, line, column } = error;
    return { name, code, offset, line, column };
  }
}

/** A copy that also remembers which container each part was. */
const snapshot = (value) => ({
  value,
  children: isContainer(value) ? Object.entries(value).map(([k, v]) => [k, snapshot(v)]) : [],
});

const isHalfOfPair = (text, at) => at > 0 && text.codePointAt(at - 1) > 0xffff;

function expectGrowth({ value: before, children }, after) {
  if (typeof before === 'string') {
    ok(after.startsWith(before) && !isHalfOfPair(after, before.length));
  } else if (before !== undefined) {
    strictEqual(after, before);
    for (const [key, child] of children) {
      ok(Object.hasOwn(after, key));
      expectGrowth(child, after[key]);
    }
  }
}

/** The pieces must lead to what `parse` gives. Unless a key is repeated, each value grows into the next. */
export function expectAsParse(input, pieces, options) {
  const repeats = outcomeOf(() => parse(input, { ...options, duplicateKeys: 'error' })).code;
  const parser = new PartialParser(options);
  let last = snapshot(undefined);
  const step = (value) => {
    if (!repeats) expectGrowth(last, value);
    last = snapshot(value);
    return value;
  };
  deepStrictEqual(
    outcomeOf(() => {
      for (const piece of pieces) step(parser.push(piece));
      return step(parser.end());
    }),
    outcomeOf(() => parse(input, options)),
  );
}
