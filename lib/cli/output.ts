import type { Failure } from '../../types/failure.js';
import { printable, shorten } from '../base/wording.js';
import { failureWording } from '../text/input.js';

/** Node rejects a single write of 2 GiB or more. */
const MAX_WRITE_BYTES = 1 << 30;

const COMMAND_WORDING: typeof failureWording = {
  // Says "here", since `report` prints the location first.
  reason: (cause) => `${cause.replace(/,$/, '')} here.`,
  option: (name, value) => `--${name} ${value}`,
  maxDepth: '--max-depth',
  readLines: 'pass --lines, or --concatenated if they take several lines',
  readConcatenated: 'pass --concatenated',
  passConcatenated: 'pass --concatenated in place of --lines',
  passSequence: 'pass --sequence',
  passOtherFormat: 'pass --lines or --concatenated',
};

/** Makes messages name the command's flags, and not the API's options. */
export function useCommandWording(): void {
  Object.assign(failureWording, COMMAND_WORDING);
}

/** Exits quietly on EPIPE, as in `tapejson ... | head`, and with status 1 on other errors. */
export function exitOnWriteError(): void {
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code === 'EPIPE') process.exit();
      if (stream === process.stdout)
        process.stderr.write(`tapejson: cannot write the output: ${error.message}\n`);
      process.exit(1);
    });
  }
}

/** The caller may reuse the bytes once this resolves. A write error ends the process instead. */
export async function write(output: string | Uint8Array): Promise<void> {
  for (let at = 0; at < output.length; at += MAX_WRITE_BYTES) {
    const piece = typeof output === 'string' ? output : output.subarray(at, at + MAX_WRITE_BYTES);
    await new Promise<void>((resolve) =>
      process.stdout.write(piece, (error) => error ?? resolve()),
    );
  }
}

/** Prints `file:line:column: CODE: message` and the excerpt, if any. Sets the exit status to 1. */
export function report(name: string, failure: Failure, excerpt?: string): void {
  process.exitCode = 1;
  const location = failure.line === undefined ? '' : `:${failure.line}:${failure.column}`;
  const heading = `${printable(name)}${location}: ${failure.code}: ${failure.message}\n`;
  process.stderr.write(excerpt ? `${heading}${excerpt}\n` : heading);
}

const INITIAL_DELAY_MS = 500;
const UPDATE_INTERVAL_MS = 100;
const ERASE_LINE = '\r\x1b[K';

/** A progress line on standard error, if that is a terminal and the work takes a while. */
export class Progress {
  #nextUpdate = performance.now() + INITIAL_DELAY_MS;
  #shown = false;

  constructor(private readonly name: string) {}

  /** `done` of `size` bytes have been read. `size` is 0 if it is unknown. */
  show(done: number, size: number): void {
    if (!process.stderr.isTTY || performance.now() < this.#nextUpdate) return;
    this.#nextUpdate = performance.now() + UPDATE_INTERVAL_MS;
    this.#shown = true;
    const percent = size > 0 ? ` (${Math.floor((done / size) * 100)}%)` : '';
    process.stderr.write(
      `${ERASE_LINE}${printable(shorten(this.name, 50))}: ${Math.round(done / 1e6)} MB${percent}`,
    );
  }

  clear(): void {
    if (this.#shown) process.stderr.write(ERASE_LINE);
    this.#shown = false;
  }
}
