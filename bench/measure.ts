// Cores differ in speed from moment to moment, and contenders in one process pay for each other's
// garbage. So each has its own process, all main threads share one core, and they take turns.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { createInterface } from 'node:readline';
import { activeImplementation } from 'tapejson';
import { Summary, writeDocuments } from './exchange.js';
import { BUILD, bundle, copiedTo, nativeProgram } from './setup.js';

export const BARE = 'C++';
/** Reads the three fields of a webhook; with a workload after the name, that workload's fields. */
export const ON_DEMAND = 'C++ On-Demand';
export const RAPIDJSON = 'RapidJSON';
export const JSONCPP = 'JsonCpp';
const DOCUMENTS = `${BUILD}/documents.bin`;
const SLICE_MS = 60;
const WARM_UP_MS = 2000;
const FRESH_PROCESSES = 7;

export const settings = {
  node: process.execPath,
  rounds: 15,
  liveObjects: 1e6,
  only: /(?:)/,
  /** A built checkout of another release, to time beside this one. */
  beside: '',
};

export const nodeVersion = (): string =>
  execFileSync(settings.node, ['--version'], { encoding: 'utf8' }).trim();

/** JSON.parse has become faster since Node 20, so a goal may be lower for the newest. */
export const goal = (forNode20: number, forNode26: number): number =>
  parseInt(nodeVersion().slice(1)) >= 26 ? forNode26 : forNode20;

export interface Child {
  readonly pid: number;
  /** Sends a line, if one is given, and waits for the next line back. */
  ask(line?: string | number): Promise<string>;
  stop(): void;
}

/** `isWarm` skips a thread's cold start, which `fromFreshStart` measures, and which a service outlasts. */
export function start(program: string, parameters: string[], isWarm = true): Child {
  const child = spawn(program, parameters, {
    stdio: ['pipe', 'pipe', 'inherit'],
    env: { ...process.env, TAPEJSON_WARM: isWarm ? '1' : '0' },
  });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  return {
    pid: child.pid!,
    async ask(line) {
      if (line !== undefined) child.stdin.write(`${line}\n`);
      const next = await lines.next();
      if (next.done) throw new Error(`A contender ended early: ${parameters.join(' ')}`);
      return next.value;
    },
    stop: () => void child.kill(),
  };
}

let warned = false;

/** Pins the main thread alone. Helper threads that are running already may use any core. */
export function pin(pid: number, core = availableParallelism() - 1): void {
  if (spawnSync('taskset', ['-pc', String(core), String(pid)]).status === 0 || warned) return;
  console.error('taskset did not work, so the contenders are not pinned: expect noise.');
  warned = true;
}

export function median(numbers: readonly number[]): number {
  return numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
}

export class Race {
  constructor(private readonly times: ReadonlyMap<string, number[]>) {}

  /** How many times faster `name` is than `baseline`: the median of the rounds' ratios. */
  ratio(name: string, baseline: string): number {
    const slower = this.times.get(baseline)!;
    return median(this.times.get(name)!.map((time, round) => slower[round] / time));
  }

  /** The milliseconds of one pass in the fastest round, which other load has disturbed least. */
  bestTime(name: string): number {
    return Math.min(...this.times.get(name)!);
  }

  /** The median milliseconds of one pass. */
  time(name: string): number {
    return median(this.times.get(name)!);
  }
}

/** The program and the parameters that run a contender on the documents. */
function commandOf(name: string): [string, string[]] {
  if (name === RAPIDJSON || name === JSONCPP)
    return [nativeProgram(name.toLowerCase()), [DOCUMENTS]];
  if (name === BARE || name.startsWith(ON_DEMAND)) {
    const job = name === BARE ? 'dom' : name.slice(ON_DEMAND.length + 1) || 'webhooks';
    return [nativeProgram('baseline'), [DOCUMENTS, activeImplementation(), job]];
  }
  return [settings.node, ['--expose-gc', bundle('child'), DOCUMENTS, name]];
}

/** A contender's first line is its summary; or from C++, an array of the answers themselves. */
function summaryOf(line: string): string {
  if (!line.startsWith('[')) return line;
  const summary = new Summary();
  for (const answer of JSON.parse(line) as unknown[]) summary.add(answer);
  return summary.finish();
}

function checkAnswers(names: readonly string[], lines: readonly string[]): void {
  const summaries = lines.map(summaryOf);
  const odd = summaries.findIndex((summary) => summary !== summaries[0]);
  if (odd >= 0) throw new Error(`${names[odd]} and ${names[0]} give different answers.`);
}

/** The summary of a contender's answers, if it gets through the documents. */
export function answerOf(documents: readonly Buffer[], name: string): string | undefined {
  writeDocuments(DOCUMENTS, documents);
  const { status, stdout } = spawnSync(...commandOf(name), {
    stdio: ['ignore', 'pipe', 'ignore'],
    env: { ...process.env, TAPEJSON_WARM: '1' },
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  return status === 0 ? summaryOf(stdout.trim()) : undefined;
}

/** Whether a contender gets through the documents at all. */
export const survives = (documents: readonly Buffer[], name: string): boolean =>
  answerOf(documents, name) !== undefined;

/** For each child, the milliseconds of one pass in each round. */
async function timeInTurns(children: readonly Child[]): Promise<number[][]> {
  for (const child of children) {
    pin(child.pid);
    await child.ask(WARM_UP_MS);
  }
  const times = children.map((): number[] => []);
  for (let round = 0; round < settings.rounds; round++) {
    for (const [i, child] of children.entries()) times[i].push(Number(await child.ask(SLICE_MS)));
  }
  return times;
}

/** The same contender in the other release, unless it is native or that release cannot run it. */
async function startTwin(name: string): Promise<Child | undefined> {
  if (!settings.beside || commandOf(name)[0] !== settings.node) return undefined;
  const program = copiedTo(settings.beside, bundle('child'));
  const twin = start(settings.node, ['--expose-gc', program, DOCUMENTS, name]);
  return twin.ask().then(
    () => twin,
    () => undefined,
  );
}

/** Checks that the contenders agree on the documents, and times them in turns. */
export async function race(documents: readonly Buffer[], ...names: string[]): Promise<Race> {
  writeDocuments(DOCUMENTS, documents);
  const children = new Map(names.map((name) => [name, start(...commandOf(name))]));
  try {
    checkAnswers(names, await Promise.all([...children.values()].map((child) => child.ask())));
    // The first contender is the baseline, which is the same in every release.
    for (const name of names.slice(1)) {
      const twin = await startTwin(name);
      if (twin) children.set(`${name}, beside`, twin);
    }
    const times = await timeInTurns([...children.values()]);
    const result = new Race(new Map([...children.keys()].map((name, i) => [name, times[i]])));
    for (const name of names.filter((each) => children.has(`${each}, beside`)))
      console.log(
        `${name}: ${result.ratio(name, `${name}, beside`).toFixed(2)}x of the other release`,
      );
    return result;
  } finally {
    for (const child of children.values()) child.stop();
  }
}

/** How many times as long a contender takes on the large documents as on the small, timed in turns. */
export async function growth(name: string, small: Buffer[], large: Buffer[]): Promise<number> {
  const children: Child[] = [];
  try {
    for (const documents of [small, large]) {
      writeDocuments(DOCUMENTS, documents);
      children.push(start(...commandOf(name)));
      await children.at(-1)!.ask();
    }
    const [shorter, longer] = await timeInTurns(children);
    return median(longer.map((time, round) => time / shorter[round]));
  } finally {
    for (const child of children) child.stop();
  }
}

/**
 * For each count, how many times less CPU the whole process spends on its first documents than with
 * JSON.parse: without the loading of the package, and with it. Each is a median of fresh processes.
 */
export function fromFreshStart(
  documents: readonly Buffer[],
  job: 'parse' | 'fields',
  counts: number[],
): [number, number][] {
  writeDocuments(DOCUMENTS, documents);
  const run = (who: string): number[] =>
    JSON.parse(
      execFileSync(
        settings.node,
        [bundle('fresh'), DOCUMENTS, `${who} ${job}`, ...counts.map(String)],
        { encoding: 'utf8' },
      ),
    ) as number[];
  // Loading a package grows the young generation, whose new pages the first documents then pay for.
  // So where the loading is left out, the process for JSON.parse loads the package too.
  const rounds = Math.min(settings.rounds, FRESH_PROCESSES);
  const runs = Array.from({ length: rounds }, () => ['tapejson', 'JSON', 'bare JSON'].map(run));
  return counts.map((_, i) => [
    median(runs.map(([ours, theirs]) => (theirs[i + 1] - theirs[0]) / (ours[i + 1] - ours[0]))),
    median(runs.map(([ours, , bare]) => bare[i + 1] / ours[i + 1])),
  ]);
}

/** One figure from a fresh process: see probe.ts. */
export function probe(figure: 'stall' | 'memory', job: string, file: string, size = 0): number {
  return Number(
    execFileSync(settings.node, [bundle('probe'), figure, job, file, String(size)], {
      encoding: 'utf8',
    }),
  );
}
