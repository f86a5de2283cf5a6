// Makes the objects of one key sequence: by a plain loop, and once it is hot by generated code.
import { setMember, type Members } from './objects.js';

/** What a shape reads its values from. Generated code uses these names. */
export interface ValueSource {
  /** Whether the values are part of a large document. */
  readonly inBulk: boolean;
  /** It differs from one program to the next. */
  readonly serial: number;
  next(): unknown;
  /** The same as `next`, but quicker for a string. */
  text(): unknown;
  /** And for a small integer. */
  integer(): unknown;
}

type Maker = (source: ValueSource) => Members;

/**
 * Generated code is slower than the plain loop until V8 has optimized it. So a shape is compiled
 * once it has come up in so many programs, which promises more, or has made so many objects.
 */
const PROGRAMS_BEFORE_COMPILING = 24;
const OBJECTS_BEFORE_COMPILING = 2048;
/** Assignments by key turn a wider object into a dictionary, which is slow to read. */
export const WIDEST_BY_ASSIGNMENT = 16;
/** The cap on the keys, in characters, of the code that is kept for when shape ids start afresh. */
const MOST_KEPT_CHARACTERS = 1 << 18;

/**
 * If nearly all of a literal's first objects outlive a collection, as in a large document, V8 puts
 * all later ones straight into the old generation. There they keep their strings alive long after
 * their use, which measured twice as slow. So one in four of the first is made only to be dropped.
 */
const WASTEFUL_CALLS = 1 << 13;

const { parse: parseSkeleton, stringify: quote } = JSON;

const kept = new Map<string, Maker>();
let keptCharacters = 0;
let mayGenerate = true;

function readerFor(example: unknown): keyof ValueSource {
  if (typeof example === 'string') return 'text';
  return Number.isInteger(example) && Math.abs(example as number) < 2 ** 28 ? 'integer' : 'next';
}

/**
 * The values come first, so that the object is made in one piece. They are read by calls: with the
 * reading written out, the code measured slower until V8 had optimized it, and no faster after.
 */
function generate(keys: readonly string[], example: Members, inBulk: boolean): Maker {
  const read = (key: string, i: number): string => `const v${i}=s.${readerFor(example[key])}();`;
  // A quoted key is data, but for "__proto__", which only the computed form makes an own member.
  const member = (key: string, i: number): string =>
    `${key === '__proto__' ? `[${quote(key)}]` : quote(key)}:v${i}`;
  const literal = `{${keys.map(member).join()}}`;
  const make = inBulk
    ? `let o;do o=${literal};while(n>0&&(--n&3)===0);return o`
    : `return${literal}`;
  const code = `var n=${WASTEFUL_CALLS};return(function(s){${keys.map(read).join('')}${make}})`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  return (new Function(code) as () => Maker)();
}

function compile(keys: readonly string[], example: Members, inBulk: boolean): Maker | undefined {
  const name = quote(keys);
  let maker = kept.get(name);
  if (maker) return maker;
  try {
    maker = generate(keys, example, inBulk);
  } catch (error) {
    if ((error as Error).name === 'RangeError') throw error;
    mayGenerate = false;
    return undefined;
  }
  if ((keptCharacters += name.length + 64) > MOST_KEPT_CHARACTERS) {
    kept.clear();
    keptCharacters = 0;
  }
  kept.set(name, maker);
  return maker;
}

/** JSON text that has these keys and no data. V8 makes it a fast object, however wide it is. */
function skeletonOf(keys: readonly string[]): string {
  return `{${keys.map((key) => `${quote(key)}:null`).join()}}`;
}

export class Shape {
  maker: Maker | undefined = undefined;
  private objects = 0;
  private programs = 0;
  private lastProgram = -1;
  private readonly skeleton: string | undefined;

  constructor(private readonly keys: readonly string[]) {
    this.skeleton = keys.length > WIDEST_BY_ASSIGNMENT ? skeletonOf(keys) : undefined;
  }

  makePlainly(source: Omit<ValueSource, 'text' | 'integer'>): Members {
    const { keys, skeleton } = this;
    const object = skeleton === undefined ? {} : (parseSkeleton(skeleton) as Members);
    for (let i = 0; i < keys.length; i++) {
      if (skeleton === undefined) setMember(object, keys[i], source.next());
      else object[keys[i]] = source.next();
    }
    if (this.lastProgram !== source.serial) this.programs++;
    this.lastProgram = source.serial;
    if (++this.objects >= OBJECTS_BEFORE_COMPILING || this.programs >= PROGRAMS_BEFORE_COMPILING)
      this.maker ??= mayGenerate ? compile(keys, object, source.inBulk) : undefined;
    return object;
  }
}
