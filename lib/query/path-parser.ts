// A recursive-descent parser for JSONPath (RFC 9535), which also checks the types in filters. No
// library is used, because number literals must keep every digit, and deep nesting must be rejected
// before it overflows the stack.
import { toError } from '../base/errors.js';
import { READ_DEFAULTS } from '../base/options.js';
import type { ValueRef } from '../document/compare.js';
import { readValidText } from '../document/owned.js';
import { invalidPath } from '../document/simple-path.js';
import { encodeKey, type Key } from '../tape/children.js';
import { encodeText } from '../text/encode.js';
import { START_OF_STRING } from '../text/origin.js';
import { quote as quoteString } from '../write/quote.js';

const MAX_NESTING_DEPTH = 64;

const SPACE = /[ \t\n\r]*/y;
const NAME = /[A-Za-z_\x80-\ud7ff\ue000-\u{10ffff}][\w\x80-\ud7ff\ue000-\u{10ffff}]*/uy;
const INTEGER = /0|-?[1-9]\d*/y;
const LITERAL = /(?:true|false|null)(?![\w(])|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const OPERATOR = /==|!=|<=|>=|<|>/y;
const FUNCTION = /[a-z][a-z0-9_]*(?=\()/y;
const UNESCAPED = /[ -[\]-\ud7ff\ue000-\u{10ffff}]/uy;
const ESCAPE =
  /\\(?:[bfnrt/\\]|u[dD][89abAB][\da-fA-F]{2}\\u[dD][c-fC-F][\da-fA-F]{2}|u(?![dD][89a-fA-F])[\da-fA-F]{4})/y;

type Term = Operand | (Test & { kind: 'match' | 'search' });

type MakeError = (reason: string, offset: number) => Error;

class PathParser {
  #at = 0;
  #depth = 0;

  constructor(
    private readonly path: string,
    private readonly makeError: MakeError,
  ) {}

  parse(): Query {
    if (!this.#take('$')) this.#fail("expected '$'");
    const query = this.#query(true);
    if (this.#at < this.path.length) this.#fail("expected '.', '[' or the end");
    return query;
  }

  #fail(reason: string, at = this.#at): never {
    throw this.makeError(reason, at);
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.path)?.[0];
    this.#at += found?.length ?? 0;
    return found;
  }

  #take(text: string): boolean {
    const found = this.path.startsWith(text, this.#at);
    if (found) this.#at += text.length;
    return found;
  }

  /** Consumes `text` and the white space around it. Consumes nothing if `text` is not next. */
  #takeSpaced(text: string): boolean {
    const start = this.#at;
    this.#match(SPACE);
    if (this.#take(text)) return this.#match(SPACE) !== undefined;
    this.#at = start;
    return false;
  }

  #close(text: string, expected = `'${text}'`): void {
    this.#match(SPACE);
    if (!this.#take(text)) this.#fail(`expected ${expected}`);
  }

  #nested<T>(read: () => T): T {
    if (++this.#depth > MAX_NESTING_DEPTH)
      this.#fail(`it is nested more than ${MAX_NESTING_DEPTH} deep`);
    this.#match(SPACE);
    const result = read();
    this.#depth--;
    return result;
  }

  #query(fromRoot: boolean): Query {
    const segments: Segment[] = [];
    for (;;) {
      const start = this.#at;
      this.#match(SPACE);
      const descends = this.#take('..');
      if (this.#take('[')) segments.push({ descends, selectors: this.#bracketed() });
      else if (descends || this.#take('.'))
        segments.push({ descends, selectors: [this.#dotted()] });
      else {
        this.#at = start;
        break;
      }
    }
    const isSingular = segments.every(
      ({ descends, selectors }) =>
        !descends && selectors.length === 1 && /name|index/.test(selectors[0].kind),
    );
    return { kind: 'query', fromRoot, segments, isSingular };
  }

  #dotted(): Selector {
    if (this.#take('*')) return { kind: 'wildcard' };
    const name = this.#match(NAME) ?? this.#fail("expected a name or '*'");
    return { kind: 'name', key: encodeKey(name) };
  }

  #bracketed(): Selector[] {
    this.#match(SPACE);
    const selectors = [this.#selector()];
    while (this.#takeSpaced(',')) selectors.push(this.#selector());
    this.#close(']', "',' or ']'");
    return selectors;
  }

  #selector(): Selector {
    if (this.#take('*')) return { kind: 'wildcard' };
    if (this.#take('?')) return { kind: 'filter', test: this.#nested(() => this.#or()) };
    const name = this.#string();
    if (name !== undefined) return { kind: 'name', key: encodeKey(name) };
    const start = this.#integer();
    if (!this.#takeSpaced(':'))
      return { kind: 'index', index: start ?? this.#fail('expected a selector') };
    const end = this.#integer();
    const step = this.#takeSpaced(':') ? this.#integer() : undefined;
    return { kind: 'slice', start, end, step: step ?? 1 };
  }

  #integer(): number | undefined {
    const start = this.#at;
    const digits = this.#match(INTEGER);
    if (digits === undefined) return undefined;
    if (!Number.isSafeInteger(Number(digits))) this.#fail('an index is beyond 2^53 - 1', start);
    return Number(digits);
  }

  #string(): string | undefined {
    const quote = this.path[this.#at];
    if (quote !== '"' && quote !== "'") return undefined;
    let text = '';
    for (this.#at++; !this.#take(quote);) {
      const escape = this.#match(ESCAPE);
      if (escape) text += JSON.parse(`"${escape}"`) as string;
      else if (this.#take(`\\${quote}`)) text += quote;
      else
        text +=
          this.#match(UNESCAPED) ??
          this.#fail('expected a character of a string, a valid escape or the closing quote');
    }
    return text;
  }

  #or(): Test {
    return this.#joined('or', '||', () => this.#joined('and', '&&', () => this.#basic()));
  }

  #joined(kind: 'or' | 'and', operator: string, read: () => Test): Test {
    const tests = [read()];
    while (this.#takeSpaced(operator)) tests.push(read());
    return tests.length === 1 ? tests[0] : { kind, tests };
  }

  #basic(): Test {
    if (this.#takeSpaced('!'))
      return { kind: 'not', test: this.#group() ?? this.#asTest(this.#at, this.#term()) };
    const group = this.#group();
    if (group) return group;
    const start = this.#at;
    const term = this.#term();
    this.#match(SPACE);
    const operator = this.#match(OPERATOR) as Operator | undefined;
    if (!operator) return this.#asTest(start, term);
    this.#match(SPACE);
    const left = this.#asOperand(start, term);
    return { kind: 'compare', operator, left, right: this.#operand() };
  }

  #group(): Test | undefined {
    if (!this.#take('(')) return undefined;
    const test = this.#nested(() => this.#or());
    this.#close(')');
    return test;
  }

  #asTest(start: number, term: Term): Test {
    if (term.kind === 'query' || term.kind === 'match' || term.kind === 'search') return term;
    return this.#fail('a value must be compared with something', start);
  }

  #asOperand(start: number, term: Term): Operand {
    if (term.kind === 'match' || term.kind === 'search')
      this.#fail(`${term.kind}() gives no value`, start);
    if (term.kind === 'query' && !term.isSingular)
      this.#fail('this query may select more than one value', start);
    return term as Operand;
  }

  #operand(): Operand {
    return this.#asOperand(this.#at, this.#term());
  }

  #term(): Term {
    const start = this.#at;
    if (this.#take('@') || this.#take('$')) return this.#query(this.path[start] === '$');
    const name = this.#match(FUNCTION);
    if (name !== undefined) {
      this.#at++;
      const call = this.#nested(() => this.#call(name, start));
      this.#close(')');
      return call;
    }
    const text = this.#string();
    const json = text === undefined ? this.#match(LITERAL) : quoteString(text);
    if (json === undefined) this.#fail('expected a query, a literal or a function');
    // A literal gets a tape of its own, so it is compared exactly like a value in the document.
    const document = readValidText(encodeText(json), START_OF_STRING, READ_DEFAULTS);
    return { kind: 'literal', value: { document, index: document.root } };
  }

  #call(name: string, start: number): Term {
    if (name === 'length') return { kind: name, of: this.#operand() };
    if (name === 'count' || name === 'value') {
      const at = this.#at;
      const of = this.#term();
      return of.kind === 'query' ? { kind: name, of } : this.#fail(`${name}() takes a query`, at);
    }
    if (name !== 'match' && name !== 'search')
      this.#fail(`there is no function ${name.slice(0, 40)}()`, start);
    const text = this.#operand();
    if (!this.#takeSpaced(',')) this.#fail(`${name}() takes a second argument, so expected ','`);
    return { kind: name, text, pattern: this.#operand() };
  }
}

/** For a syntax error, throws what `makeError` returns, which by default is INVALID_PATH. */
export function parsePath(path: string, makeError?: MakeError): Query {
  makeError ??= (reason, offset) => toError(invalidPath(path, offset, reason));
  return new PathParser(path, makeError).parse();
}

// The syntax tree of a JSONPath (RFC 9535).

export interface Query {
  readonly kind: 'query';
  /** True if the query starts with `$`, false for `@`. */
  readonly fromRoot: boolean;
  readonly segments: readonly Segment[];
  /** Whether the query has only single names and indexes, and so selects at most one value. */
  readonly isSingular: boolean;
}

export interface Segment {
  /** True for a descendant segment, `..`. */
  readonly descends: boolean;
  readonly selectors: readonly Selector[];
}

export type Selector =
  | { readonly kind: 'name'; readonly key: Key }
  | { readonly kind: 'index'; readonly index: number }
  | { readonly kind: 'wildcard' }
  | Slice
  | { readonly kind: 'filter'; readonly test: Test };

export interface Slice {
  readonly kind: 'slice';
  readonly start: number | undefined;
  readonly end: number | undefined;
  readonly step: number;
}

export type Operator = '==' | '!=' | '<' | '<=' | '>' | '>=';

/** A logical expression in a filter. A query is true if it selects anything. */
export type Test =
  | Query
  | { readonly kind: 'or' | 'and'; readonly tests: readonly Test[] }
  | { readonly kind: 'not'; readonly test: Test }
  | {
      readonly kind: 'compare';
      readonly operator: Operator;
      readonly left: Operand;
      readonly right: Operand;
    }
  | { readonly kind: 'match' | 'search'; readonly text: Operand; readonly pattern: Operand };

/** An expression with at most one value. A query used as an operand must be singular. */
export type Operand =
  | Query
  | { readonly kind: 'literal'; readonly value: ValueRef }
  | { readonly kind: 'length'; readonly of: Operand }
  | { readonly kind: 'count' | 'value'; readonly of: Query };
