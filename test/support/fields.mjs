// The rule for a decoder's fields, written out over plain values, and fields to try it with.
import fc from 'fast-check';
import { parse, parseDocument } from 'tapejson';
import { textsWith } from './arbitraries.mjs';
import { define, placeOf } from './elements.mjs';

const NAMES = [
  'a',
  'b',
  'id',
  '',
  'é',
  'a\n',
  '0',
  '__proto__',
  'constructor',
  'prototype',
  'x'.repeat(40),
];
const spellings = (name) => [
  JSON.stringify(name),
  JSON.stringify(name).replace(
    /[a_é]/,
    (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`,
  ),
];

/** Texts whose keys are often those that the fields name, in any spelling. */
export const textsForFields = textsWith({
  keys: fc.constantFrom(
    ...NAMES.flatMap(spellings),
    ...Array(12).fill('"a"'),
    ...Array(8).fill('"b"'),
  ),
});

export const anyFields = fc.letrec((tie) => ({
  fields: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(true, true, 'raw', 'string', 'number', 'boolean', 'bigint'),
    fc.tuple(tie('fields')),
    fc
      .array(fc.tuple(fc.constantFrom(...NAMES, 'a', 'b'), tie('fields')), { maxLength: 4 })
      .map(Object.fromEntries),
  ),
})).fields;

/** Fields that suit the value, so that most cases get past the types. `dice` vary them. */
export function fieldsFor(value, dice) {
  let rolls = 0;
  const roll = (sides) => dice[rolls++ % dice.length] % sides;
  const make = (part) => {
    if (roll(6) === 0 || part === null || part === undefined) return roll(2) ? true : 'raw';
    if (Array.isArray(part)) return [part.length > 1 && roll(2) ? 'raw' : make(part[0])];
    if (typeof part !== 'object')
      return typeof part === 'number' && roll(2) ? 'bigint' : typeof part;
    return Object.fromEntries(
      Object.entries(part)
        .filter(() => roll(3))
        .map(([key, each]) => [key, make(each)]),
    );
  };
  return make(value);
}

function pick(fields, value, element, isRoot) {
  const refuse = (code = 'INCORRECT_TYPE') => {
    throw { code, ...element.location };
  };
  if (fields === true) return value;
  if (fields === 'raw') return element.raw();
  if (value === null && !isRoot) return null;
  if (fields === 'bigint')
    return element.tryBigInt().value ?? refuse(element.tryBigInt().error.code);
  if (typeof fields === 'string') return element.type === fields ? value : refuse();
  if (element.type !== (Array.isArray(fields) ? 'array' : 'object')) refuse();
  if (Array.isArray(fields)) return value.map((item, i) => pick(fields[0], item, element.at(i)));
  return Object.keys(fields)
    .filter((key) => Object.hasOwn(value, key))
    .sort((a, b) => element.get(a).location.offset - element.get(b).location.offset)
    .reduce(
      (object, key) => define(object, key, pick(fields[key], value[key], element.get(key))),
      {},
    );
}

/** The value, or the code and the place of the failure. */
export function outcomeOf(work) {
  try {
    return { value: work() };
  } catch (error) {
    if (!/^[A-Z_]+$/.test(error.code)) throw error;
    return placeOf(error);
  }
}

export function byTheRule(fields, input, { numbers, ...read } = {}) {
  return outcomeOf(() =>
    pick(fields, parse(input, { ...read, numbers }), parseDocument(input, read), true),
  );
}
