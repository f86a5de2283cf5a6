import type { Failure } from '../../../types/failure.js';
import { failureOf } from '../../base/errors.js';
import { withCommas, quote, withArticle } from '../../base/wording.js';
import { leadingZero } from '../../document/pointer.js';
import { PointerTracker } from '../../stream/pointer-tracker.js';
import type { ChildBatch, Visitor } from '../../stream/skimmer.js';
import { skip, stringAt } from '../../tape/tape.js';

/**
 * Finds the value at a path, as `target`. The caller must read the text to its end, because a
 * repeated key may replace an earlier match.
 */
export class Search extends PointerTracker implements Visitor {
  readonly readsTokens = true;

  /** Returns true to skip a batch, or false if it holds the next child on the path. */
  batch({ document: { tape }, first, end, hasKeys }: ChildBatch): boolean {
    const step = this.stepAt();
    if (!step) return true;
    const parent = this.path[this.openCount - 1];
    let { size } = parent;
    for (let index = first; index < end; index = skip(tape, index + Number(hasKeys)))
      if (hasKeys ? stringAt(tape, index) === step.key : size++ === step.index) return false;
    parent.size = size;
    return true;
  }

  /** Why there is no `target`. */
  failure(): Failure {
    const depth = this.path.length - 1;
    const { type, size } = this.path[depth];
    const here = this.describe(depth);
    const { key, index } = this.steps[depth];
    if (type === 'object' && key !== undefined)
      return failureOf('NO_SUCH_FIELD', `The object at ${here} has no key ${quote(key)}.`);
    if (type === 'array' && (index >= 0 || key === '-')) {
      const message = `The array at ${here} has no index ${key === '-' ? size : index}: its size is ${withCommas(size)}.`;
      return failureOf('INDEX_OUT_OF_BOUNDS', message);
    }
    const message = `Expected an ${key === undefined ? 'array' : 'object'} at ${here} but found ${withArticle(type)}.`;
    const badIndex = type === 'array' && leadingZero(this.pointer(), key!);
    return badIndex || failureOf('INCORRECT_TYPE', message);
  }
}
