// Decodes one whole input, by the fast path where it can.
import { load } from '../loader.js';
import type { ParseSettings } from '../options/value.js';
import { fastPath, Refusal } from '../walk/from-input.js';
import { bytesToWalk, canUseWalk, hasSkippedMuch, walkText, WHOLE_VALUE } from '../walk/walk.js';
import { Decoding } from './decoding.js';

/**
 * A plan that skips next to nothing takes a fifth longer than building the whole value. After this
 * many such documents in a row, a decoder builds the whole value if that gives the same result. It
 * then tries the plan again at this interval.
 */
const FULL_DOCUMENTS = 16;

/** Pairs a `Decoding` with settings: its own, or those merged with a server entry's defaults. */
export class InputDecoder {
  readonly usesWalk: boolean;
  /** How many documents have come since the plan last skipped much of one. */
  #fullDocuments = 0;

  constructor(
    readonly decoding: Decoding,
    readonly settings: ParseSettings,
  ) {
    this.usesWalk = canUseWalk(settings);
  }

  /** Returns the value, validated by the schema if there is one, or a `Refusal`. */
  decode(input: string | Uint8Array): unknown {
    const { validator } = this.decoding.prepared;
    const value = this.pick(input);
    if (validator === undefined || value instanceof Refusal) return value;
    const result = validator.validateSync(value, () =>
      load.decoderSlowPath().rootOf(input, this.settings),
    );
    if (!result.issues) return result.value;
    const { mismatch, rootOf } = load.decoderSlowPath();
    return new Refusal(mismatch(result.issues, rootOf(input, this.settings)));
  }

  /** Returns the selected parts of the input, before validation by the schema, or a `Refusal`. */
  pick(input: string | Uint8Array): unknown {
    const isEligible = this.usesWalk && input.length <= this.settings.maxCapacity;
    const value = isEligible ? this.#walk(input) : undefined;
    return value === undefined ? load.decoderSlowPath().readAndPick(this, input) : value;
  }

  #walk(input: string | Uint8Array): unknown {
    const { plan, mayBuildAll } = this.decoding.prepared;
    const count = mayBuildAll ? this.#fullDocuments++ : 0;
    if (plan === WHOLE_VALUE || (count > FULL_DOCUMENTS && count % FULL_DOCUMENTS !== 0))
      return fastPath(input, this.settings);
    const bytes = typeof input === 'string' ? bytesToWalk(input) : input;
    const value = walkText(bytes, this.settings, plan);
    if (mayBuildAll && (value === undefined || hasSkippedMuch())) this.#fullDocuments = 0;
    return value;
  }
}
