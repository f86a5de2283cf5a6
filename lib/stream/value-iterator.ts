import type { Failure } from '../../types/failure.js';
import { Framing } from '../addon/protocol.js';
import { attempt, toError } from '../base/errors.js';
import { isThenable } from '../base/host.js';
import {
  attemptBuild,
  resolveOptions,
  hasCallbacks,
  VALUE_DEFAULTS,
  VALUE_RULES,
  type ParseSettings,
} from '../base/options.js';
import { decodingOf, type Decoding } from '../decode/decoding.js';
import { mismatch } from '../decode/mismatch.js';
import { pickFromTape } from '../decode/slow-path.js';
import type { ValidationResult } from '../decode/standard-schema.js';
import type { ValueRef } from '../document/compare.js';
import { readValidText } from '../document/owned.js';
import { buildRange, buildValue } from '../parse/from-tape/build.js';
import { canUseWalk, walkBatch, WHOLE_VALUE } from '../parse/walk.js';
import { abortable } from '../source/waiting.js';
import { skip } from '../tape/tape.js';
import { failureAt } from '../text/input.js';
import { Locator, type Origin } from '../text/origin.js';
import { Next, type Framer, type Offer } from './framer.js';
import { PullIterator } from './pull-iterator.js';
import type { Pump } from './pump.js';

/** Yield after this many values or source bytes, so that V8 can collect them while still young. */
const ROWS_PER_YIELD = 256;
const BYTES_PER_YIELD = 1 << 20;
/** How much of a tape one call of `buildRange` turns into values. */
const TAPE_WORDS_PER_BUILD = 1 << 14;

/** Finds a row (one document's value) on a tape, to give its failure a location. */
type FindRow = (row: number) => ValueRef;
type ValueRequest = Pick<ParseSettings, 'numbers' | 'reviver'> & { decoding: Decoding | undefined };

/** Checks the argument of `values` or `batches`, which is a decoder or options. */
export function valueRequest(options: unknown): ValueRequest {
  const decoding = decodingOf(options);
  const { numbers, reviver } =
    decoding?.settings ?? resolveOptions(options, VALUE_RULES, VALUE_DEFAULTS);
  return { decoding, numbers, reviver };
}

/**
 * A `FindRow` for rows from the walk, which makes no tape, so it parses the row again. `spans` has
 * each row's start and end offset.
 */
function rowFinder(
  bytes: Uint8Array,
  spans: ArrayLike<number>,
  first: Origin,
  settings: ParseSettings,
): FindRow {
  let locator: Locator | undefined;
  return (row) => {
    const [start, end] = [spans[row * 2], spans[row * 2 + 1]];
    const origin = (locator ??= new Locator(first)).locate(bytes, start);
    const document = readValidText(bytes.subarray(start, end), origin, settings);
    return { document, index: document.root };
  };
}

function nullRowFailure({ document, index }: ValueRef): Failure {
  const cause = 'A Node stream cannot carry the null that stands';
  const origin = document.locate(document.startOf(index));
  const remedy = 'Skip it with onError, or read such rows with streamMany.';
  return { ...failureAt('INCORRECT_TYPE', cause, origin, remedy), pointer: '' };
}

/**
 * Yields documents as JS values, singly or in arrays. A row is one document's value. Rows come from the
 * walk, or from the tape if the walk bails out, and go through the schema, if any, into `output`.
 */
export class ValueIterator extends PullIterator<unknown> {
  private readonly decoding: Decoding | undefined;
  private readonly settings: ParseSettings;
  /** The finished rows, how many of them have been yielded, and the size of their source. */
  private output: unknown[] = [];
  private yielded = 0;
  private sourceBytes = 0;
  /** For events: the last event ID as of each row of `output`. */
  private readonly ids: string[] = [];
  /** Rows to validate, and how many are done. Finish before `pump.poll` drops their source. */
  private rows: unknown[] = [];
  private validated = 0;
  private findRow: FindRow = undefined!;
  private readonly findCurrentRow = this.currentRow.bind(this);
  /** The framer that has the rows' keys. Without one, there is one row and its key is `batches.key`. */
  private keySource: Framer | undefined = undefined;
  /** Pending while an async schema validates the current row. */
  private validation: Promise<void> | undefined = undefined;
  /** Runs once `output` has been yielded, so that failures and values stay in order. */
  private deferred: (() => void) | undefined = undefined;
  /** How many more rows to build one at a time, to find which of them fails. */
  private singleRowsLeft = 0;

  constructor(
    pump: Pump,
    { decoding, numbers, reviver }: ValueRequest,
    private readonly yieldsArrays: boolean,
  ) {
    super(pump);
    this.decoding = decoding;
    // The pump has already transcoded the input to UTF-8.
    this.settings = { ...pump.config.documentSettings, encoding: undefined, numbers, reviver };
    if (canUseWalk(this.settings)) pump.batches.fastPath = this.walk.bind(this);
  }

  poll(): Exclude<Next, Next.Paused> {
    const { pump } = this;
    if (this.yieldsArrays || this.yielded === this.output.length || pump.isAborted) {
      const next = this.fill();
      if (next !== Next.Ready) {
        if (!this.validation) pump.syncLastId();
        return next;
      }
    }
    const { output } = this;
    this.yielded = this.yieldsArrays ? output.length : this.yielded + 1;
    this.item = this.yieldsArrays ? output : output[this.yielded - 1];
    if (pump.config.hasIds) pump.lastId = this.ids[this.yielded - 1];
    // The user owns a yielded array, and may change its length.
    if (this.yielded === output.length) this.clearOutput();
    return Next.Ready;
  }

  protected override wait<R>(resume: () => R | Promise<R>): Promise<R> {
    return this.validation?.then(resume) ?? super.wait(resume);
  }

  private currentRow(): ValueRef {
    return this.findRow(this.validated - 1);
  }

  private clearOutput(): void {
    this.output = [];
    this.yielded = this.sourceBytes = 0;
  }

  /** Refills `output` from the buffered input. `Next.Ready` means that it has at least one row. */
  private fill(): Exclude<Next, Next.Paused> {
    if (this.pump.isAborted) this.clearOutput();
    for (;;) {
      // An array is held back until all its rows have been validated.
      if (this.validation && this.yieldsArrays) return Next.NeedsInput;
      const { deferred, output } = this;
      const hasRows = this.validated < this.rows.length;
      const isFull =
        !hasRows && (output.length >= ROWS_PER_YIELD || this.sourceBytes >= BYTES_PER_YIELD);
      if (output.length > 0 && (deferred || this.validation || isFull)) return Next.Ready;
      if (this.validation) return Next.NeedsInput;
      this.deferred = undefined;
      if (deferred) {
        deferred();
        continue;
      }
      try {
        const next = hasRows ? this.validateRows() : this.readRows();
        if (next !== Next.Ready) return this.output.length > 0 ? Next.Ready : next;
      } catch (error) {
        this.deferThrow(error);
      }
    }
  }

  /**
   * Sets `deferred`. Assigning a function literal straight to the property would make V8 allocate
   * it in the old generation: see CheckAssigningFunctionLiteralToProperty in
   * https://github.com/v8/v8/blob/main/src/parsing/parser.h
   */
  private defer(action: () => void): void {
    this.deferred = action;
  }

  private deferThrow(error: unknown): void {
    this.defer(() => {
      throw error;
    });
  }

  private deferFailure(failure: Failure): void {
    const { onError } = this.pump.config.settings;
    this.defer(() => {
      // A plain value cannot represent a failure, so `onError: 'yield'` throws too.
      if (typeof onError !== 'function') throw toError(failure);
      onError(failure);
    });
  }

  /** Polls the pump, which calls `walk` if it can, and builds rows from the tape if there is one. */
  private readRows(): Exclude<Next, Next.Paused> {
    const next = this.pump.poll();
    if (typeof next === 'object') this.deferFailure(next);
    else if (next !== Next.Ready) return next;
    const { batches } = this.pump;
    if (batches.index >= batches.end) return Next.Ready;
    const { hasKeys } = this.pump.config;
    if (hasKeys && !batches.takeKey()) return Next.Ready;
    const { document, index } = batches;
    if (hasKeys || !this.buildManyRows()) {
      document.root = index;
      batches.index = skip(document.tape, index);
      const { value, error } = this.decoding
        ? pickFromTape(this.decoding, document, index)
        : attemptBuild(this.settings, (settings) => buildValue(document, index, settings));
      if (error) this.deferFailure(error);
      else this.addRows([value], this.needsValidation([value]) && (() => ({ document, index })));
    }
    if (batches.index === batches.end) this.sourceBytes += document.length;
    return Next.Ready;
  }

  /** Builds many rows from the tape in one call. Returns false if they must be built one at a time. */
  private buildManyRows(): boolean {
    const { batches } = this.pump;
    const { document, index } = batches;
    if (this.decoding || hasCallbacks(this.settings) || document.hasKeysToRemove) return false;
    if (this.singleRowsLeft > 0) {
      this.singleRowsLeft--;
      return false;
    }
    let [end, count] = [index, 0];
    for (; end < batches.end && end - index < TAPE_WORDS_PER_BUILD; count++)
      end = skip(document.tape, end);
    const { value: rows } = attempt(() => buildRange(document, index, end, this.settings.numbers));
    if (!rows || this.needsValidation(rows)) {
      this.singleRowsLeft = count - 1;
      return false;
    }
    batches.index = end;
    this.addRows(rows, false);
    return true;
  }

  /** The fast path: builds an offer's rows with no tape. Returns false if the walk bails out. */
  private walk(offer: Offer, framer: Framer): boolean {
    if (offer.framing === Framing.Members) return false;
    const { settings } = this;
    const { bytes } = offer;
    const plan = this.decoding?.prepared.plan ?? WHOLE_VALUE;
    const batch = walkBatch(bytes, settings, plan, offer);
    if (!batch) return false;
    const { values: rows, consumed } = batch;
    const spans = this.needsValidation(rows) && batch.spans.slice(0, rows.length * 2);
    const findRow = spans && rowFinder(bytes, spans, framer.offerOrigin(), settings);
    framer.accept(consumed, batch.lineBreaks);
    this.sourceBytes += consumed;
    this.addRows(rows, findRow, framer);
    return true;
  }

  private needsValidation(rows: unknown[]): boolean {
    return (
      this.decoding?.hasSchema === true ||
      (this.pump.config.refusesNull === true && rows.includes(null))
    );
  }

  /** Queues rows for validation if there is a `findRow`, and otherwise adds them to `output`. */
  private addRows(rows: unknown[], findRow: FindRow | false, keySource?: Framer): void {
    this.keySource = keySource;
    if (findRow) {
      this.rows = rows;
      this.validated = 0;
      this.findRow = findRow;
    } else if (this.output.length > 0) {
      for (let row = 0; row < rows.length; row++) this.emit(rows[row], row);
    } else {
      // Reusing the array measured faster than growing a new one.
      this.output = rows;
      if (this.pump.config.hasKeys)
        for (let row = 0; row < rows.length; row++) this.emit(rows[row], row, row);
    }
  }

  /** Stores a finished row at `output[at]`, paired with its key if it has one. */
  private emit(value: unknown, row: number, at = this.output.length): void {
    const { keySource } = this;
    const { config, batches } = this.pump;
    if (config.hasIds) this.ids[at] = keySource ? keySource.ids![row] : batches.id;
    this.output[at] = config.hasKeys
      ? [keySource ? keySource.keys![row] : batches.key, value]
      : value;
  }

  private validateRows(): Exclude<Next, Next.Paused> {
    const { rows } = this;
    const validator = this.decoding?.prepared.validator;
    this.pump.config.settings.signal?.throwIfAborted();
    while (this.validated < rows.length && !this.deferred && !this.validation) {
      const value = rows[this.validated++];
      const result = validator
        ? validator.validateOrPromise(value, this.findCurrentRow)
        : { value };
      if (isThenable(result)) this.validation = this.awaitValidation(result);
      else this.finishRow(result);
    }
    return Next.Ready;
  }

  private async awaitValidation(pending: PromiseLike<ValidationResult>): Promise<void> {
    try {
      const result = await abortable(Promise.resolve(pending), this.pump.config.settings.signal);
      if (this.yieldsArrays) this.finishRow(result);
      else this.defer(() => this.finishRow(result));
    } catch (error) {
      this.deferThrow(error);
    }
    this.validation = undefined;
  }

  private finishRow(result: ValidationResult): void {
    if (result.issues) this.deferFailure(mismatch(result.issues, this.findCurrentRow()));
    else if (result.value === null && this.pump.config.refusesNull)
      this.deferFailure(nullRowFailure(this.findCurrentRow()));
    else this.emit(result.value, this.validated - 1);
  }
}
