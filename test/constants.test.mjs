// The constants that are written in both TypeScript and C++ must agree. This reads both sources.
import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { describe, expect, it } from 'vitest';
import { root } from './support/processes.mjs';

const read = (path) => readFileSync(`${root}/${path}`, 'utf8').replace(/\/\*[^]*?\*\/|\/\/.*/g, '');
const ts = (path) => read(`lib/${path}.ts`);
const cpp = (path) => read(`native/${path}`);

/** The pattern's first group. A declaration that has moved or changed its form fails the test. */
function find(source, pattern) {
  const match = new RegExp(pattern).exec(source);
  if (match === null) throw new Error(`Nothing matches ${pattern}`);
  return match[1];
}

const withCharacterCodes = (code) => code.replace(/'(.)'/g, (_, each) => each.charCodeAt(0));

/** Evaluates an integer expression of either language. Names are looked up in `source`. */
function evaluate(expression, source = '') {
  const script = expression
    .replace(/\w+_t\{(\w+)\}/g, '$1')
    .replace(/\b(?:k[A-Z]\w*|[A-Z][A-Z_]+)\b/g, (name) => constant(source, name));
  return runInNewContext(script);
}

function constant(source, name) {
  return evaluate(find(source, `\\b${name}(?:: number)? = ([^;,]+)[;,]`), source);
}

/** The enum of this name, or the first in the struct of this name. `kName` becomes `Name`. */
function enumOf(source, name) {
  const body = find(
    withCharacterCodes(source),
    `(?:enum|class|struct) ${name}\\b[^}]*\\{([^{}]*)\\}`,
  ).replaceAll('static constexpr uint32_t', '');
  const members = {};
  let next = 0;
  for (const member of body.split(/[,;]/).filter((each) => each.trim())) {
    const [key, value] = member.split('=').map((part) => part.trim());
    if (value !== undefined) next = evaluate(value);
    members[key.replace(/^k/, '')] = next++;
  }
  return members;
}

/** The word offset of each field of a struct of 32-bit fields, capitalized, and its size. */
function structOf(source, name) {
  const body = find(source, `struct ${name} \\{([^]*?)(?:struct |\\n *\\};)`);
  const fields = {};
  let words = 0;
  for (const [, type, field, count = 1] of body.matchAll(/^ *(\w+) (\w+)(?:\[(\d+)\])?;/gm)) {
    if (type !== 'uint32_t') expect(ENUMS_32).toMatch(`enum class ${type} : uint32_t`);
    fields[field[0].toUpperCase() + field.slice(1)] = words;
    words += Number(count);
  }
  return { fields, words };
}

const protocol = ts('addon/protocol');
const layout = ts('parse/program/layout');
const runner = ts('parse/program/runner');
const planTs = ts('decode/plan');
const tapeTs = ts('tape/tape');
const arenaH = cpp('tape/arena.h');
const planH = cpp('walk/plan.h');
const programH = cpp('value/program.h');
const tapeH = cpp('tape/tape.h');
const tokensTs = ts('addon/tokens');
const tokensH = cpp('write/tokens.h');
const walkerH = cpp('walk/walker.h');
const ENUMS_32 = cpp('base/status.h') + cpp('parse/framing.h') + programH;

describe('enums have the same names and values', () => {
  it.each([
    ['Status', protocol, cpp('base/status.h')],
    ['Framing', protocol, cpp('parse/framing.h')],
    ['ArenaFlag', protocol, arenaH],
    ['Op', layout, programH],
    ['Rare', layout, programH],
    ['PlanNode', layout, planH],
    ['Accepts', ts('decode/selection'), planH],
    ['Tag', tapeTs, tapeH],
    ...['TokenKind', 'Literal', 'TokenBits', 'TokenLimit'].map((name) => [name, tokensTs, tokensH]),
  ])('%s', (name, typescript, native) => {
    expect(Object.keys(enumOf(native, name)).length).toBeGreaterThan(1);
    expect(enumOf(typescript, name)).toEqual(enumOf(native, name));
  });

  it('WalkFlag', () => {
    expect(enumOf(layout, 'WalkFlag')).toEqual(enumOf(programH, 'WalkFlag'));
  });

  it('the modes of the `numbers` option', () => {
    const modes = find(layout, /NUMBER_MODES.* = \[(.*)\]/).match(/\w+/g);
    const native = Object.entries(enumOf(programH, 'Numbers'));
    expect(modes.map((mode, i) => [mode.toLowerCase(), i])).toEqual(
      native.map(([name, value]) => [name.toLowerCase(), value]),
    );
  });

  it("a program's constants", () => {
    const values = JSON.parse(find(runner, /CONSTANTS.*? = (\[.*?\])/));
    expect(enumOf(programH, 'Constant')).toEqual({
      Null: values.indexOf(null),
      False: values.indexOf(false),
      True: values.indexOf(true),
      FirstSharedString: values.length,
    });
  });
});

describe('structs have the same fields at the same offsets', () => {
  it("an arena's header", () => {
    const { fields, words } = structOf(arenaH, 'ArenaHeader');
    delete fields.Unused;
    expect(enumOf(protocol, 'ArenaField')).toEqual(fields);
    expect(enumOf(tapeTs, 'Layout').Header).toBe(words);
  });

  it("a program's header", () => {
    const { fields, words } = structOf(programH, 'ProgramHeader');
    expect(enumOf(layout, 'ProgramField')).toEqual({ ...fields, Length: words });
  });

  it("a token list's header", () => {
    const { fields, words } = structOf(tokensH, 'TokenHeader');
    delete fields.Unused;
    expect(enumOf(tokensTs, 'TokenField')).toEqual({ ...fields, Length: words });
  });

  it('a plan node and its slots', () => {
    const { fields, words } = structOf(planH, 'PlanNode');
    expect(enumOf(planTs, 'PlanField')).toEqual({ ...fields, Length: words });
    expect(constant(planTs, 'SLOT_WORDS')).toBe(structOf(planH, 'Slot').words);
  });
});

describe('sizes and limits', () => {
  const allocate = ts('memory/allocate');
  const program = ts('parse/program/program');

  it('pads by the same number of bytes', () => {
    expect(constant(allocate, 'PADDING')).toBe(constant(cpp('base/bytes.h'), 'kPadding'));
  });

  it('asks for huge pages from the same size on', () => {
    const native = cpp('base/huge_pages.h');
    const threshold = evaluate(find(native, /if \(size < (.*)\) return/), native);
    expect(constant(allocate, 'MIN_HUGE_PAGE_BYTES')).toBe(threshold);
  });

  it('has the same number of slots for shared strings', () => {
    const slots = constant(cpp('value/shared_strings.h'), 'kSlots');
    expect(constant(runner, 'SHARED_STRINGS')).toBe(slots);
  });

  it('limits a program to the same number of tape words', () => {
    const words = constant(cpp('value/tape_pass.h'), 'kMaxProgramWords');
    expect(enumOf(layout, 'ProgramLimit').Words).toBe(words);
  });

  it('allocates the spare instructions that the walk needs', () => {
    const needed = constant(
      walkerH.replaceAll('ProgramWriter::', '') + cpp('value/writer.h'),
      'kSpareCode',
    );
    expect(constant(program, 'SPARE_CODE')).toBeGreaterThanOrEqual(needed);
  });

  it('uses the same unit for the heap budget, and the same value for none', () => {
    const unit = Number(find(program, /HeapBudget\] = Math.min\(bytes \/ (\d+)/));
    const none = evaluate(find(program, /HeapBudget\] = Math.min\(.*, (.*)\)/));
    expect(unit).toBe(2 ** find(walkerH, /heapBudget\} << (\d+)/));
    expect(none).toBe(evaluate(find(walkerH, /kNoBudget = (.*) << \d+;/)));
    expect(unit).toBe(2 ** find(walkerH, /kNoBudget = .* << (\d+);/));
  });

  it.each(['FirstValue', 'NumberWords', 'SaturatedCount'])("has the tape's %s", (name) => {
    expect(enumOf(tapeTs, 'Layout')[name]).toBe(constant(tapeH, `k${name}`));
  });

  it("stores a string's length in the same number of bytes", () => {
    const bits = find(tapeH, /start = payload\(i\) \+ sizeof\(uint(\d+)_t\)/);
    expect(enumOf(tapeTs, 'Layout').LengthBytes).toBe(bits / 8);
  });

  it.each(['wordsFor', 'stringBytesFor'])('sizes a tape with the same %s', (name) => {
    const formula = (source) => find(source, `${name}\\([^{]*\\{\\s*return (.*?);`);
    expect(formula(tapeTs)).toBe(formula(tapeH).replace('kPadding', 'PADDING'));
  });
});

describe('encodings', () => {
  it('decodes instructions with the bit widths that the addon writes', () => {
    const [op, rare, start] = ['kOpBits', 'kRareBits', 'kSliceStartBits'].map((name) =>
      constant(programH, name),
    );
    const mask = (bits) => 2 ** bits - 1;
    const all = (pattern) => new Set([...runner.matchAll(pattern)].map(([, n]) => Number(n)));
    expect(all(/op & (\w+)/g)).toEqual(new Set([mask(op)]));
    expect(all(/op >> (\d+)/g)).toEqual(new Set([op, op + rare, op + start]));
    expect(all(/\(op >> \d+\) & (\w+)/g)).toEqual(new Set([mask(rare), mask(start)]));
  });

  it("hashes a plan's keys with the same multipliers and shift", () => {
    const numbers = find(planTs, /return (Math\.imul.*);/).match(/\b\d\w*/g);
    expect(numbers.map(Number)).toEqual([
      constant(planH, 'kHeadMultiplier'),
      constant(planH, 'kMixMultiplier'),
      Number(find(planH, /\(head \* kHeadMultiplier \^ tail\) \* kMixMultiplier >> (\d+)/)),
    ]);
  });

  it('allows the same characters in a plain name', () => {
    const pattern = new RegExp(find(planTs, /PLAIN_NAME = \/(.*)\/;/));
    // `>>> 0` makes the subtractions wrap, as they do on the C++'s unsigned integers.
    const body = find(cpp('walk/escapes.cpp'), /bool isPlainNameCharacter.*\s*return ([^;]*);/);
    const test = withCharacterCodes(body).replace(/ (<=?) /g, ' >>> 0 $1 ');
    const isPlain = runInNewContext(`(point) => ${test}`);
    const points = Array.from({ length: 0x200 }, (_, point) => point);
    expect(points.filter((point) => pattern.test(String.fromCharCode(point)))).toEqual(
      points.filter((point) => isPlain(point)),
    );
  });
});

it('expects the ABI version that the addon has', () => {
  expect(constant(protocol, 'ABI_VERSION')).toBe(constant(cpp('binding/addon.cpp'), 'kAbiVersion'));
});

it('declares the functions that the addon exports', () => {
  const declared = read('types/addon.d.ts').match(/(?<=^ {2})\w+(?=\()/gm);
  const exported = cpp('binding/addon.cpp').match(/(?<=\{")\w+(?=", js::)/g);
  expect(declared.sort()).toEqual(exported.sort());
});
