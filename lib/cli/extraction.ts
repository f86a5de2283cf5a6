// Turns the path of `get` or `query`, and `--where`, into what to extract from a document.
import type { Failure } from '../../types/failure.js';
import { quote } from '../base/wording.js';
import type { Document } from '../document/document.js';
import { followPath, followPointer } from '../document/navigate.js';
import { splitPointer } from '../document/pointer.js';
import { NO_INDEX, splitPath, stepOfToken, type PathStep } from '../document/simple-path.js';
import { Evaluation } from '../query/evaluation.js';
import { parsePath, type Query, type Segment, type Test } from '../query/path-parser.js';
import { filterHint } from './hints.js';

/** An extraction in the form that can be streamed: a fixed path, then an optional loop. */
export interface Route {
  readonly steps: readonly PathStep[];
  /** Whether a missing value is a failure (`get`), or just no result (`query`). */
  readonly mustExist: boolean;
  /**
   * For a wildcard or a filter after `steps`: the filter, and the rest of the query, which runs on
   * each child that passes it.
   */
  readonly each?: { readonly test: Test | undefined; readonly rest: Query };
}

export interface Extraction {
  /** Returns the tape indexes of the results. */
  select(document: Document, root: number): number[] | Failure;
  /** `undefined` if the whole document must be in memory. */
  readonly route: Route | undefined;
}

export const WHOLE_DOCUMENT: Extraction = {
  select: (_, root) => [root],
  route: { steps: [], mustExist: true },
};

function orThrow<T>(parsed: T[] | Failure): T[] {
  if (!Array.isArray(parsed)) throw new Error(parsed.reason);
  return parsed;
}

const asResults = (found: number | Failure): number[] | Failure =>
  typeof found === 'number' ? [found] : found;

/** `given` is a JSON Pointer, or a jq-style path, which begins with a dot. */
export function extractionOfGet(given: string): Extraction {
  if (given === '.') return WHOLE_DOCUMENT;
  if (!given.startsWith('.')) {
    const steps = orThrow(splitPointer(given)).map(stepOfToken);
    return {
      select: (document, root) => asResults(followPointer(document, root, given)),
      route: { steps, mustExist: true },
    };
  }
  // Rewrite jq's `."a b"` and `.[0]` as `["a b"]` and `[0]`, skipping over quoted names.
  const path = given.replace(
    /\.?\[(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')?|\.("(?:[^"\\]|\\.)*")/g,
    (piece, name?: string) => (name ? `[${name}]` : piece.replace(/^\./, '')),
  );
  const steps = orThrow(splitPath(path));
  const hasNegativeIndex = steps.some(({ key, index }) => key === undefined && index < 0);
  return {
    select: (document, root) => asResults(followPath(document, root, path)),
    route: hasNegativeIndex ? undefined : { steps, mustExist: true },
  };
}

/** `undefined` unless the segment is a single name or a non-negative index. */
function stepOf({
  descends,
  selectors: [selector, secondSelector],
}: Segment): PathStep | undefined {
  if (descends || secondSelector) return undefined;
  if (selector.kind === 'name') return { key: selector.key.text, index: NO_INDEX };
  return selector.kind === 'index' && selector.index >= 0
    ? { key: undefined, index: selector.index }
    : undefined;
}

/** Whether a filter in this part of the syntax tree refers to `$`. */
function usesRoot(part: unknown): boolean {
  if (typeof part !== 'object' || part === null) return false;
  const { kind, fromRoot } = part as { kind?: string; fromRoot?: boolean };
  return (
    fromRoot === true ||
    (kind !== 'literal' && kind !== 'name' && Object.values(part).some(usesRoot))
  );
}

function routeOf(query: Query): Route | undefined {
  const { segments } = query;
  const all = segments.map(stepOf);
  const length = all.includes(undefined) ? all.indexOf(undefined) : all.length;
  const route = { steps: all.slice(0, length) as PathStep[], mustExist: false };
  if (length === all.length) return route;
  const { descends, selectors } = segments[length];
  const [selector, secondSelector] = selectors;
  const takesChildren = selector.kind === 'wildcard' || selector.kind === 'filter';
  if (descends || secondSelector || !takesChildren || usesRoot(segments)) return undefined;
  const rest = {
    ...query,
    fromRoot: false,
    segments: segments.slice(length + 1),
    isSingular: false,
  };
  return { ...route, each: { test: selector.kind === 'filter' ? selector.test : undefined, rest } };
}

export function extractionOfQuery(path: string): Extraction {
  const query = parsePath(path);
  return {
    select: (document, root) => new Evaluation(document, root).select(query, root),
    route: routeOf(query),
  };
}

/** Parses `$[?filter]`. Error offsets count from the start of `filter`, which the user typed. */
function parseFilter(filter: string): Query {
  return parsePath(`$[?${filter}]`, (reason, offset) => {
    const at = Math.min(Math.max(offset - '$[?'.length, 0), filter.length);
    const hint = filterHint(filter) || ` One is written like '@.level == "error"'.`;
    return new Error(`${quote(filter)} is no valid filter: ${reason} at offset ${at}.${hint}`);
  });
}

/** Keeps only the documents that match `filter`, in which `@` and `$` are both the document. */
export function onlyWhere(filter: string, extraction: Extraction): Extraction {
  const { segments } = parseFilter(filter);
  const [selector, secondSelector] = segments[0].selectors;
  if (secondSelector || segments.length > 1 || selector.kind !== 'filter')
    throw new Error(`Expected one filter after --where, but got ${quote(filter)}.`);
  return {
    select: (document, root) =>
      new Evaluation(document, root).test(selector.test, root)
        ? extraction.select(document, root)
        : [],
    route: undefined,
  };
}
