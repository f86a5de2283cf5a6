// Runs a command on one document in bounded memory, reading it several times if necessary:
// of repeated keys the last one wins, and which is last is only known at the end of a pass.
import { toError, toFailure } from '../../base/errors.js';
import type { ReadSettings } from '../../base/options.js';
import { FailureCollector } from '../../document/diagnose.js';
import { Evaluation } from '../../query/evaluation.js';
import { ReadStatus } from '../../reader/fault.js';
import { chunksOf } from '../../source/chunks.js';
import { readChunks } from '../../source/workspace.js';
import { Skimmer, type ChildBatch, type Visitor } from '../../stream/skimmer.js';
import type { Route } from '../extraction.js';
import type { Input } from '../input.js';
import type { Results } from '../results.js';
import { TrackedInput } from '../watched.js';
import { ChildrenVisitor, type ChildHandler } from './children.js';
import { CopyVisitor } from './copy.js';
import { RepeatedKeys } from './repeats.js';
import { Search } from './search.js';

/** How much input to buffer after a syntax error, so that error recovery can look ahead. */
const LOOK_AHEAD_BYTES = 1 << 20;

class Passes {
  readonly #watched: TrackedInput;

  constructor(
    private readonly input: Input,
    private readonly results: Results,
    private readonly settings: ReadSettings,
  ) {
    this.#watched = new TrackedInput(input, results);
  }

  async run(route: Route): Promise<void> {
    try {
      await (this.results.request.command === 'validate' ? this.#validate() : this.#write(route));
    } catch (error) {
      const failure = toFailure(error);
      await this.results.flush();
      this.#watched.report(failure);
    }
  }

  async #validate(): Promise<void> {
    const mistakes = new FailureCollector();
    let reported = 0;
    await this.#read(false, (skimmer) => {
      const { windowReader, reader, window } = skimmer;
      for (let status = skimmer.read(); status !== ReadStatus.Done; status = skimmer.read()) {
        const needsLookAhead =
          !window.final && window.base + window.end - windowReader.position < LOOK_AHEAD_BYTES;
        if (status === ReadStatus.More || needsLookAhead) return undefined;
        const canContinue = mistakes.add(reader, (at) => windowReader.locate(at));
        for (const failure of mistakes.failures.slice(reported)) this.#watched.report(failure);
        reported = mistakes.failures.length;
        if (!canContinue) break;
      }
      return true;
    });
  }

  async #write({ steps, mustExist, each }: Route): Promise<void> {
    const { results } = this;
    let target: number | undefined;
    const head = this.input.head.bytes.toString('latin1', 0, 64);
    let mayHaveKeys = !/^(?:\xef\xbb\xbf)?\s*\[/.test(head);
    if (steps.length > 0) {
      const search = await this.#visit(true, ({ reader }) => new Search(reader, steps));
      const found = search.target;
      if (!found && mustExist) throw toError(search.failure());
      if (!found) return;
      [target, mayHaveKeys] = [found.at, found.type === 'object'];
    }
    if (!each) {
      await this.#visit(false, (skimmer) => new CopyVisitor(target, skimmer, results));
      return;
    }

    const visitChildren = (willReread: boolean, handler: ChildHandler): Promise<unknown> =>
      this.#visit(willReread, (skimmer) => new ChildrenVisitor(target, skimmer, handler));
    const visitKeys = (take: (key: string) => void): Promise<unknown> =>
      visitChildren(true, { key: (key) => (take(key), false) });
    const repeats = new RepeatedKeys();
    if (mayHaveKeys) await visitKeys((key) => repeats.addHash(key));
    if (repeats.findCollisions()) await visitKeys((key) => repeats.count(key));
    const { test, rest } = each;
    const { raw, sortKeys } = results.request;
    const copiesItems = !test && rest.segments.length === 0 && !raw && !sortKeys;
    await visitChildren(false, {
      key: (key) => repeats.isLast(key),
      child(document, index) {
        const evaluation = new Evaluation(document, index);
        if (test && !evaluation.test(test, index)) return;
        for (const found of evaluation.select(rest, index)) results.add(document, found);
      },
      ...(copiesItems && { items: (batch: ChildBatch) => results.addItems(batch) }),
    });
  }

  /** Makes one pass over the input with a visitor. Throws the input's first failure. */
  async #visit<V extends Visitor>(willReread: boolean, make: (skimmer: Skimmer) => V): Promise<V> {
    let visitor: V | undefined;
    await this.#read(willReread, (skimmer) => {
      skimmer.visitor = visitor ??= make(skimmer);
      const status = skimmer.read();
      if (status === ReadStatus.Fault) throw toError(skimmer.windowReader.failure());
      return status === ReadStatus.Done || undefined;
    });
    return visitor!;
  }

  async #read(willReread: boolean, onChunk: (skimmer: Skimmer) => true | undefined): Promise<void> {
    const settings = { ...this.settings, maxCapacity: Infinity };
    let skimmer: Skimmer | undefined;
    await readChunks(chunksOf(this.#watched.chunks(willReread)), settings, undefined, (window) =>
      onChunk((skimmer ??= new Skimmer(window, this.settings))),
    );
  }
}

export function runOnLarge(
  input: Input,
  route: Route,
  results: Results,
  settings: ReadSettings,
): Promise<void> {
  return new Passes(input, results, settings).run(route);
}
