// Prints the results as Markdown tables, row by row as they are measured.
import { race } from './measure.js';

export function times(ratio: number): string {
  return `${ratio.toFixed(ratio < 3 ? 2 : ratio < 100 ? 1 : 0)}x`;
}

export const megabytes = (bytes: number): string => `${Math.round(bytes / 1e6)} MB`;

export function geometricMean(ratios: readonly number[]): number {
  return Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
}

export function table(...headings: string[]): (...cells: string[]) => void {
  const widths = headings.map((heading, i) => Math.max(heading.length, i === 0 ? 16 : 6));
  const line = (cells: string[]): void =>
    console.log(`| ${cells.map((cell, i) => cell.padEnd(widths[i])).join(' | ')} |`);
  let started = false;
  return (...cells) => {
    if (!started) {
      console.log();
      line(headings);
      line(widths.map((width) => '-'.repeat(width)));
      started = true;
    }
    line(cells);
  };
}

/** What a group of measurements is given. */
export class Report {
  readonly #targets: string[][] = [];

  constructor(private readonly only: readonly string[]) {}

  /** Whether the command line leaves this workload in. */
  wants(workload: string): boolean {
    return this.only.length === 0 || this.only.includes(workload);
  }

  /** Whether every workload is run, so that means and minimums count. */
  get isWhole(): boolean {
    return this.only.length === 0;
  }

  /** Records a ratio that should be at least `goal`. */
  ratio(what: string, goal: number, measured: number): void {
    this.figure(what, `${Number(goal.toFixed(2))}x`, times(measured), measured >= goal);
  }

  /** Races `ours` against `theirs`, and records the ratio. */
  async duel(
    what: string,
    goal: number,
    documents: Buffer[],
    theirs: string,
    ours: string,
  ): Promise<void> {
    this.ratio(what, goal, (await race(documents, theirs, ours)).ratio(ours, theirs));
  }

  figure(what: string, goal: string, measured: string, met?: boolean): void {
    this.#targets.push([what, goal, measured, met === undefined ? '' : met ? 'met' : 'missed']);
  }

  /** Records a ratio with no target, which shows how far one can be met. */
  bound(what: string, measured: number): void {
    this.figure(what, 'none', times(measured));
  }

  printTargets(): void {
    const widest = Math.max(0, ...this.#targets.map(([what]) => what.length));
    const row = table('what'.padEnd(widest), 'target', 'measured', 'result');
    for (const cells of this.#targets.splice(0)) row(...cells);
  }
}
