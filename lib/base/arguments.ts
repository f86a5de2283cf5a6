// Argument checks. Each message has the argument's name, what was expected, and what was received.
import { describeValue, withCommas } from './wording.js';

export function badArgument(
  name: string,
  expected: string,
  value: unknown,
  kind: TypeErrorConstructor | RangeErrorConstructor = TypeError,
): Error {
  return new kind(`Expected ${name} to be ${expected}, but got ${describeValue(value)}.`);
}

export function checkString(value: unknown, name: string): string {
  if (typeof value !== 'string') throw badArgument(name, 'a string', value);
  return value;
}

export function checkBoolean(value: unknown, name: string): boolean {
  if (typeof value !== 'boolean') throw badArgument(name, 'true or false', value);
  return value;
}

export function checkFunction<T>(value: T, name: string): T {
  if (typeof value !== 'function') throw badArgument(name, 'a function', value);
  return value;
}

export function checkInteger(
  value: unknown,
  name: string,
  min = -Infinity,
  max = Infinity,
): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max)
    return value;
  let expected = 'an integer';
  if (min > -Infinity) expected += ` from ${min}`;
  if (max < Infinity) expected += ` to ${withCommas(max)}`;
  throw badArgument(name, expected, value, typeof value === 'number' ? RangeError : TypeError);
}

export function checkChoice<T extends string>(
  value: unknown,
  name: string,
  choices: readonly T[],
): T {
  if (choices.includes(value as T)) return value as T;
  const expected = `one of ${choices.map((choice) => `'${choice}'`).join(', ')}`;
  throw badArgument(name, expected, value, typeof value === 'string' ? RangeError : TypeError);
}
