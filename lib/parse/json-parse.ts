// Delegates to `JSON.parse` where that is cheaper and has the same result. The fallback does so
// whenever it can, so this module must not import the addon. With the addon, there are two cases.
//
// A cold thread. Our own path is fast only once V8 has optimized the runner and the hot shapes,
// which costs about 200 ms of CPU on mixed traffic. So a thread delegates its first short texts: a
// short-lived thread pays nothing, and one that gets past them is likely to earn the cost back.
//
// A string that is short or mostly text. Encoding it for simdjson costs more than simdjson saves.
import { mayBeMisread } from '../base/host.js';
import type { ParseSettings } from '../base/options.js';
import { heapHeadroom, MIN_GUARDED_SIZE } from '../memory/heap.js';

/** A thread is cold until it has parsed this many texts, or this many bytes. */
const COLD_TEXTS = 12_000;
const COLD_BYTES = 64e6;
/** A longer text has enough values to repay the warm-up by itself. */
const MAX_COLD_LENGTH = 1 << 17;

const MAX_SHORT_LENGTH = 512;
/** An input with fewer characters per object or array than this is not mostly text. */
const MIN_CHARACTERS_PER_CONTAINER = 150;
/** The most heap that `JSON.parse` takes for a character of a text with few containers. */
const MAX_HEAP_PER_CHARACTER = 16;
const MAX_SAMPLES = 12;
const LOOKS_LIKE_TEXT = /[^]{0,31}?[^\0-\xff]|[^",]{96}/y;

/** What is left of this thread's cold phase. */
let coldTexts = process.env.TAPEJSON_WARM === '1' ? 0 : COLD_TEXTS;
let coldBytes = COLD_BYTES;

/** Whether to delegate a text because the thread is cold. If so, counts it toward warming up. */
export function isCold(length: number): boolean {
  if (coldTexts === 0 || length > MAX_COLD_LENGTH) return false;
  coldTexts = (coldBytes -= length) > 0 ? coldTexts - 1 : 0;
  return true;
}

function agreesWithJsonParse(settings: ParseSettings): boolean {
  return (
    // Under a dialect a text often is not plain JSON, and JSON.parse takes long to throw.
    settings.syntax === 'json' &&
    settings.numbers === 'number' &&
    settings.protoKeys === 'keep' &&
    !settings.strict &&
    !settings.containerRoot
  );
}

/** Whether at least half of the samples are in a long string, or near a character past Latin-1. */
function isMostlyText(text: string): boolean {
  const samples = Math.min(MAX_SAMPLES, Math.ceil(text.length / MAX_SHORT_LENGTH));
  let found = 0;
  for (let i = 0; i < samples; i++) {
    LOOKS_LIKE_TEXT.lastIndex = Math.floor((text.length * (i + 0.5)) / samples);
    if (LOOKS_LIKE_TEXT.test(text)) found++;
  }
  return found * 2 >= samples;
}

/** Whether the text has at most `max` opening brackets. */
function hasFewContainers(text: string, max: number): boolean {
  for (const bracket of '{[') {
    for (let at = text.indexOf(bracket); at >= 0; at = text.indexOf(bracket, at + 1)) {
      if (--max < 0) return false;
    }
  }
  return true;
}

/** A cheap proof that valid JSON nests at most `maxDepth` levels. `JSON.parse` has no such limit. */
export function isShallow(text: string, maxDepth: number): boolean {
  return text.length <= maxDepth * 2 || hasFewContainers(text, maxDepth);
}

/** Whether `JSON.parse` is the cheaper path, and the text cannot be deeper than `maxDepth`. */
function shouldDelegate(text: string, maxDepth: number): boolean {
  const { length } = text;
  if (length <= MAX_SHORT_LENGTH || isCold(length)) return isShallow(text, maxDepth);
  if (length >= MIN_GUARDED_SIZE && length * MAX_HEAP_PER_CHARACTER > heapHeadroom()) return false;
  const maxContainers = Math.min(maxDepth, length / MIN_CHARACTERS_PER_CONTAINER);
  return isMostlyText(text) && hasFewContainers(text, maxContainers);
}

/** Returns the value, or `undefined` to bail out. */
export function tryJsonParse(text: string): unknown {
  try {
    return mayBeMisread(text) ? undefined : JSON.parse(text);
  } catch {
    // The slow path finds the same error, and reports its code and position.
    return undefined;
  }
}

/** Returns the value, or `undefined` to bail out. Requires `canUseWalk(settings)`. */
export function delegateString(text: string, settings: ParseSettings): unknown {
  // A UTF-16 unit takes at most three bytes of UTF-8.
  if (text.length * 3 > settings.maxCapacity || !agreesWithJsonParse(settings)) return undefined;
  return shouldDelegate(text, settings.maxDepth) ? tryJsonParse(text) : undefined;
}
