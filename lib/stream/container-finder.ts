import type { Failure } from '../../types/failure.js';
import type { JsonType } from '../../types/values.js';
import { quote, withArticle } from '../base/wording.js';
import { leadingZero, tokenIndex } from '../document/pointer.js';
import type { Scanner } from '../reader/scanner.js';
import type { WindowReader } from '../source/window-reader.js';
import { failureAt } from '../text/input.js';
import { PointerTracker } from './pointer-tracker.js';

/**
 * Follows a JSON Pointer to the container that `streamArray` or `streamObject` reads. If the text
 * does not fit the pointer, it sets `failure` and pauses the reader.
 */
export class ContainerFinder extends PointerTracker {
  failure: Failure | undefined;

  constructor(
    private readonly windowReader: WindowReader,
    private readonly tokens: readonly string[],
    private readonly kind: 'array' | 'object',
  ) {
    const steps = tokens.map((key) => ({ key, index: tokenIndex(key) }));
    super(windowReader.reader, steps);
  }

  get isInsideTarget(): boolean {
    return this.openCount > this.tokens.length;
  }

  override key(scanner: Scanner): void {
    super.key(scanner);
    const step = this.stepAt();
    if (!step || !this.keyMatches || !this.target) return;
    // The last of repeated keys should win, but the children under the first were already yielded.
    const cause = `The key ${quote(step.key!)}, on the way to the streamed ${this.kind}, is repeated`;
    this.#fail(failureAt('DUPLICATE_KEY', cause, this.windowReader.locate(scanner.tokenStart)));
  }

  override close(isObject: boolean, at: number): void {
    const depth = this.reader.objects.length;
    if (depth < this.openCount && !this.target) {
      const [kind, child] = isObject ? ['object', 'key'] : ['array', 'index'];
      const cause = `The ${kind} at ${this.describe(depth)} has no ${child} ${quote(this.tokens[depth])}, and ends`;
      this.#failAt(isObject ? 'NO_SUCH_FIELD' : 'INDEX_OUT_OF_BOUNDS', cause, at);
    }
    super.close(isObject, at);
  }

  protected override matchValue(type: JsonType, at: number, depth: number): boolean {
    if (!super.matchValue(type, at, depth)) return false;
    const token = this.tokens.at(depth);
    const allowed: JsonType[] =
      token === undefined
        ? [this.kind]
        : /^(?:-|\d+)$/.test(token)
          ? ['array', 'object']
          : ['object'];
    const badIndex = type === 'array' && token && leadingZero(this.pointer(), token);
    if (badIndex) this.#fail(badIndex);
    if (allowed.includes(type)) return true;
    const expected = allowed.map((each) => withArticle(each)).join(' or ');
    const cause = `Expected ${expected} at ${this.describe(depth)} but found ${withArticle(type)}`;
    this.#failAt('INCORRECT_TYPE', cause, at);
    return false;
  }

  #failAt(code: Failure['code'], cause: string, at: number): void {
    this.#fail({
      ...failureAt(code, cause, this.windowReader.locate(at)),
      pointer: this.pointer(),
    });
  }

  #fail(failure: Failure): void {
    this.failure ??= failure;
    this.reader.pause = true;
  }
}
