// A string has to be encoded before simdjson can read it. For a short string, and for one that is
// mostly text, that costs more than simdjson saves, so `JSON.parse` gets it.
import type { ParseSettings } from '../options/value.js';

const SHORT = 512;
/** A longer string is built under the watch on the heap. */
const LONGEST = 1 << 22;
const CHARACTERS_PER_CONTAINER = 150;
const MOST_SAMPLES = 12;
const IN_TEXT = /[^]{0,31}?[^\0-\xff]|[^",]{96}/y;

const { parse } = JSON;

function agreesWithJsonParse(settings: ParseSettings): boolean {
  return (
    settings.syntax === 'json' &&
    settings.numbers === 'number' &&
    settings.duplicateKeys === 'last' &&
    settings.protoKeys === 'keep' &&
    !settings.strict &&
    !settings.containerRoot
  );
}

/**
 * Whether half of the places sampled stand in a long string, or close to a character past Latin-1.
 */
function isMostlyText(text: string): boolean {
  const samples = Math.min(MOST_SAMPLES, Math.ceil(text.length / SHORT));
  let found = 0;
  for (let i = 0; i < samples; i++) {
    IN_TEXT.lastIndex = Math.floor((text.length * (i + 0.5)) / samples);
    if (IN_TEXT.test(text)) found++;
  }
  return found * 2 >= samples;
}

/** Whether the text has at most so many opening brackets, which also bounds its depth. */
function hasFewContainers(text: string, most: number): boolean {
  for (const bracket of '{[') {
    for (let at = text.indexOf(bracket); at >= 0; at = text.indexOf(bracket, at + 1)) {
      if (--most < 0) return false;
    }
  }
  return true;
}

/** The value, if `JSON.parse` is the quicker way to the same result; else `undefined`. */
export function handOver(text: string, settings: ParseSettings): unknown {
  const { length } = text;
  if (length > LONGEST || length * 3 > settings.maxCapacity || !agreesWithJsonParse(settings))
    return undefined;
  const suits =
    length <= SHORT
      ? length <= settings.maxDepth * 2
      : isMostlyText(text) &&
        hasFewContainers(text, Math.min(settings.maxDepth, length / CHARACTERS_PER_CONTAINER));
  try {
    return suits ? parse(text) : undefined;
  } catch {
    // The usual way finds the same mistake, and gives it a code and a place.
    return undefined;
  }
}
