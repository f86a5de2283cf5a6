// The buffer that the addon writes a program into: header, numbers, instructions, document offsets.
import type { NumberMode } from '../../../types/options.js';
import { Framing, Status } from '../../addon/protocol.js';
import { outOfMemory } from '../../base/errors.js';
import type { ParseSettings } from '../../base/options.js';
import { allocateMemory } from '../../memory/allocate.js';
import {
  codeOf,
  documentsOf,
  WalkFlag,
  ProgramField,
  NUMBER_MODES,
  ProgramLimit,
} from './layout.js';

/** Room that the walk keeps free after its code: at least `kSpareCode` in native/walk/walker.h. */
const SPARE_CODE = 256;
/** A batch with more documents is built from a tape instead. */
const MAX_BATCH_DOCUMENTS = 1 << 14;

export class Program {
  readonly memory: ArrayBuffer;
  readonly numbers: Float64Array;
  readonly bigInts: BigInt64Array;
  readonly code: Int32Array;
  readonly documents: Uint32Array;
  private readonly header: Uint32Array;
  private mode: NumberMode = 'number';
  private settings: ParseSettings | undefined = undefined;
  private kernel = 0;
  private root = 0;

  /** `capacity` is in tape words or, for the walk, in tokens. */
  constructor(readonly capacity: number = ProgramLimit.Words) {
    const [numbers, code] = [Math.ceil(capacity / 2), capacity * 2 + SPARE_CODE];
    const size = (ProgramField.Length + numbers * 2 + code + MAX_BATCH_DOCUMENTS * 2) * 4;
    const memory = (this.memory = allocateMemory(size));
    this.header = new Uint32Array(memory, 0, ProgramField.Length).fill(0);
    this.header.set([numbers, code, MAX_BATCH_DOCUMENTS * 2]);
    this.numbers = new Float64Array(memory, ProgramField.Length * 4, numbers);
    this.bigInts = new BigInt64Array(memory, ProgramField.Length * 4, numbers);
    this.code = codeOf(memory, this.header);
    this.documents = documentsOf(memory, this.header);
  }

  /**
   * Carries over the header fields that keep the addon's shape and string caches in sync with JS,
   * and the one that is read after a walk's program has run.
   */
  continueFrom({ header }: Program): void {
    this.header[ProgramField.LibraryCopy] = header[ProgramField.LibraryCopy];
    this.header[ProgramField.KnownShapes] = header[ProgramField.KnownShapes];
    this.header[ProgramField.KnownStrings] = header[ProgramField.KnownStrings];
    this.header[ProgramField.SkippedMuch] = header[ProgramField.SkippedMuch];
  }

  setRange(from: number, to: number, items: number, numbers: NumberMode): void {
    const { header } = this;
    header[ProgramField.From] = from;
    header[ProgramField.To] = to;
    header[ProgramField.Items] = items;
    this.setNumbers(numbers);
  }

  /** Whether the header already holds these settings, with no batch and no heap budget. */
  isSetFor(settings: ParseSettings, kernel: number, root: number): boolean {
    return settings === this.settings && kernel === this.kernel && root === this.root;
  }

  setWalk(settings: ParseSettings, kernel: number, root: number): void {
    const { header } = this;
    if (settings !== this.settings) {
      // These calls clear `this.settings`, so if the stack overflows midway, `isSetFor` is false.
      this.setNumbers(settings.numbers);
      this.setBatch(Framing.None, settings.maxDepth);
      this.setHeapBudget(Infinity);
      header[ProgramField.Flags] =
        (settings.strict ? WalkFlag.Strict : 0) |
        (settings.containerRoot ? WalkFlag.ContainerRoot : 0) |
        (settings.protoKeys === 'keep' ? 0 : WalkFlag.WatchProtoKeys);
    }
    header[ProgramField.Kernel] = this.kernel = kernel;
    header[ProgramField.Root] = this.root = root;
    this.settings = settings;
  }

  /** Makes the next walk bail out if the values would take more heap bytes than this. */
  setHeapBudget(bytes: number): void {
    this.settings = undefined;
    this.header[ProgramField.HeapBudget] = Math.min(bytes / 1024, 2 ** 30 - 1);
  }

  /** Makes the next walk read a batch, whose documents may nest up to `maxDepth`. */
  setBatch(framing: Framing, maxDepth: number): void {
    this.settings = undefined;
    this.header[ProgramField.Framing] = framing;
    this.header[ProgramField.MaxDepth] = maxDepth;
  }

  private setNumbers(numbers: NumberMode): void {
    if (numbers === this.mode) return;
    this.settings = undefined;
    this.header[ProgramField.Numbers] = NUMBER_MODES.indexOf(numbers);
    this.mode = numbers;
  }

  /** How many shapes JS has stored. The addon sets it to 0 when it resets the ids. */
  get knownShapes(): number {
    return this.header[ProgramField.KnownShapes];
  }

  set knownShapes(count: number) {
    this.header[ProgramField.KnownShapes] = count;
  }

  /** Tells the addon that JS has stored one more shared string. */
  confirmString(): void {
    this.header[ProgramField.KnownStrings]++;
  }

  get status(): Status {
    return this.header[ProgramField.Status];
  }

  /** How many values the stack has to hold. */
  get height(): number {
    return this.header[ProgramField.Height];
  }

  /** The token count of the last walk's text. */
  get structurals(): number {
    return this.header[ProgramField.Structurals];
  }

  /** How many input bytes the complete documents of the last batch took. */
  get consumed(): number {
    return this.header[ProgramField.Consumed];
  }

  get hasSkippedMuch(): boolean {
    return this.header[ProgramField.SkippedMuch] !== 0;
  }

  get lineBreaks(): number {
    return this.header[ProgramField.LineBreaks];
  }

  /** Throws if the addon stopped because it ran out of memory. */
  checkMemory(): void {
    if (this.status === Status.OutOfMemory) throw outOfMemory('no room to make a string');
  }
}
