// Builds the objects of one key sequence: with a loop at first, and with generated code once hot.
import { mayBeMisread } from '../../base/host.js';
import { MAX_ASSIGNED_KEYS, setMember, type Members } from './objects.js';

/** A shape seen this often is likely to recur. A higher threshold measured no better. */
const OBJECTS_BEFORE_COMPILING = 24;

/**
 * Compiling a maker takes as long as building thousands of members with the loop, so a text full of
 * new shapes would block the event loop. So compiling spends credit. Each member that the loop builds
 * earns one, and each program earns a maker's worth, so a service's shapes do not wait for long.
 */
const CREDIT_PER_MAKER = 1536;
const CREDIT_PER_KEY = 48;
const MAX_COMPILE_CREDIT = 8 * CREDIT_PER_MAKER;
let compileCredit = MAX_COMPILE_CREDIT;

export function earnCompileCredit(amount = CREDIT_PER_MAKER): void {
  if (compileCredit < MAX_COMPILE_CREDIT) compileCredit += amount;
}

/**
 * JSON with these keys and null values. `JSON.parse` turns it into a fast-mode object to fill in,
 * even with more keys than `MAX_ASSIGNED_KEYS`.
 */
function skeletonOf(keys: readonly string[]): string | undefined {
  const text = `{${keys.map((key) => `${JSON.stringify(key)}:null`).join()}}`;
  return mayBeMisread(text) ? undefined : text;
}

export class Shape {
  readonly size: number;
  private maker: Maker | undefined = undefined;
  private caller: Caller | undefined = undefined;
  private objects = 0;
  private readonly skeleton: string | undefined;

  constructor(private readonly keys: readonly string[]) {
    this.size = keys.length;
    this.skeleton = keys.length > MAX_ASSIGNED_KEYS ? skeletonOf(keys) : undefined;
  }

  /** Builds an object from the values in `v` from `at` on. */
  make(v: unknown[], at: number, inLargeDocument: boolean): Members {
    const { maker, size } = this;
    if (maker === undefined) return this.makeByLoop(v, at, inLargeDocument);
    if (size <= 2) return maker(v[at], v[at + 1]);
    if (size <= 4) return maker(v[at], v[at + 1], v[at + 2], v[at + 3]);
    return this.caller!(maker, v, at);
  }

  private makeByLoop(values: unknown[], at: number, inLargeDocument: boolean): Members {
    const { keys, skeleton } = this;
    const object = skeleton === undefined ? {} : (JSON.parse(skeleton) as Members);
    for (let i = 0; i < keys.length; i++) {
      if (skeleton === undefined) setMember(object, keys[i], values[at + i], keys.length);
      else object[keys[i]] = values[at + i];
    }
    earnCompileCredit(keys.length);
    if (++this.objects >= OBJECTS_BEFORE_COMPILING && compileCredit > 0) {
      const maker = compile(keys, inLargeDocument);
      this.caller = maker && callerFor(keys.length);
      this.maker = maker;
    }
    return object;
  }
}

/**
 * The generated function of a hot shape. It only returns an object literal of its parameters,
 * because V8 optimizes each maker on other threads, which costs CPU time.
 */
type Maker = (...values: unknown[]) => Members;

/** Calls a maker with the values from `at` on. Shapes of similar size share one caller. */
type Caller = (maker: Maker, values: unknown[], at: number) => Members;

/** The cache of makers is cleared when their keys total this many characters. */
const MAX_CACHED_CHARACTERS = 1 << 18;

/**
 * If nearly all of a literal's first objects survive a collection, as in a large document, V8
 * pretenures it: later objects go straight to the old generation and keep their strings alive,
 * which measured twice as slow. To prevent that, one in four of the first objects is discarded.
 * https://github.com/v8/v8/blob/main/src/heap/pretenuring-handler.cc
 */
const WARM_UP_OBJECTS = 1 << 13;

const cache = new Map<string, Maker>();
let cachedCharacters = 0;
let mayGenerate = true;
const callers = new Map<number, Caller>();

// eslint-disable-next-line @typescript-eslint/no-implied-eval
const evaluate = <T>(code: string): T => (new Function(code) as () => T)();

function generate(keys: readonly string[], inLargeDocument: boolean): Maker {
  // Quoting makes any key safe, except "__proto__": only the computed form defines an own property.
  const member = (key: string, i: number): string =>
    `${key === '__proto__' ? '["__proto__"]' : JSON.stringify(key)}:v${i}`;
  const literal = `{${keys.map(member).join()}}`;
  const body = inLargeDocument
    ? `let o;do o=${literal};while(n>0&&(--n&3)===0);return o`
    : `return${literal}`;
  const parameters = keys.map((_, i) => `v${i}`).join();
  const code = `var n=${WARM_UP_OBJECTS};return(function(${parameters}){${body}})`;
  const maker = evaluate<Maker>(code);
  // Generalize each field's representation now, so that V8 never deprecates this map:
  // https://v8.dev/blog/react-cliff
  for (const value of [null, 0]) maker(...keys.map(() => value));
  return maker;
}

/** Returns `undefined` if the host forbids code generation. */
function compile(keys: readonly string[], inLargeDocument: boolean): Maker | undefined {
  if (!mayGenerate) return undefined;
  const name = JSON.stringify(keys);
  let maker = cache.get(name);
  if (maker) return maker;
  compileCredit -= CREDIT_PER_MAKER + keys.length * CREDIT_PER_KEY;
  try {
    maker = generate(keys, inLargeDocument);
  } catch (error) {
    if ((error as Error).name === 'RangeError') throw error; // A stack overflow is temporary.
    mayGenerate = false;
    return undefined;
  }
  if ((cachedCharacters += name.length + 64) > MAX_CACHED_CHARACTERS) {
    cache.clear();
    cachedCharacters = 0;
  }
  cache.set(name, maker);
  return maker;
}

/**
 * The caller for shapes of `size` keys. To share callers, the size is rounded up to 6, 8, 12, 16,
 * 24 and so on. The maker ignores the extra arguments.
 */
function callerFor(size: number): Caller {
  const power = 2 ** Math.ceil(Math.log2(size));
  const count = size <= power * 0.75 ? power * 0.75 : power;
  let caller = callers.get(count);
  if (!caller) {
    const values = Array.from({ length: count }, (_, i) => `v[i+${i}]`);
    caller = evaluate<Caller>(`return(function(f,v,i){return f(${values.join()})})`);
    callers.set(count, caller);
  }
  return caller;
}
