// A `Tree` is one value of a document that is being edited. It is only a reference into the source
// until its children are accessed. A child that is accessed gets a `Slot`, and a `Tree` on demand.
//
// A container of plain JSON is *sparse* while only a few of its children have slots, and those of
// the source are all in their places. Reading `slots` gives every child a slot.
import type { JsonType } from '../../types/values.js';
import { toError } from '../base/errors.js';
import { MAX_DEPTH, READ_DEFAULTS, type ReadSettings } from '../base/options.js';
import type { ValueRef } from '../document/compare.js';
import type { Document } from '../document/document.js';
import { readOwned } from '../document/owned.js';
import { checkHeapFor, checkHeapForList } from '../memory/heap-guard.js';
import { findEncodedMember, findItem, keyFor, NOT_FOUND, sizeOf } from '../tape/children.js';
import {
  endOf,
  findLastKey,
  skip,
  stringAt,
  Tag,
  tagAt,
  typeOfTag,
  type Tape,
} from '../tape/tape.js';
import { quote } from '../write/quote.js';
import { Offsets } from './offsets.js';
import { NO_PARTS, Slot, type Appended, type Parts } from './slot.js';
import type { Style } from './style.js';
import {
  NO_TRIVIA,
  splitAtLineEnd,
  splitGap,
  triviaBetween,
  type Gap,
  type Trivia,
} from './trivia.js';

/** The approximate heap bytes for a child: as a bare slot, and once it has a tree or parts. */
const HEAP_PER_SLOT = 128;
const HEAP_PER_EDIT = 640;
/** Each slot of a sparse container costs a scan of its children. */
const MAX_SPARSE_SLOTS = 16;
const NO_SLOTS: readonly Slot[] = [];
const BARE_COLON: Trivia = [':'];

/** A parsed value, with the offsets that all trees of its document share. */
interface Source extends ValueRef {
  readonly offsets: Offsets;
}

/** A copy with one more slot. Under Node 26, `toSpliced` and `push` measured slower. */
function inserted(slots: readonly Slot[], position: number, slot: Slot): Slot[] {
  const copy = new Array<Slot>(slots.length + 1);
  for (let i = 0; i < slots.length; i++) copy[i < position ? i : i + 1] = slots[i];
  copy[position] = slot;
  return copy;
}

/** The tape index of the value of an object's member. */
function memberAt(tape: Tape, object: number, position: number): number {
  let value = object + 2;
  for (; position > 0; position--)
    value = tagAt(tape, value) === Tag.String ? value + 2 : skip(tape, value) + 1;
  return value;
}

export function sourceOfRoot(document: Document): Source {
  return { document, index: document.root, offsets: new Offsets(document) };
}

/** What differs from the source, in a tree or its descendants. Each level implies the ones before. */
export const enum Dirty {
  None,
  Comments,
  Data,
}

const TYPE_BY_FIRST_CHARACTER: Record<string, JsonType> = {
  '{': 'object',
  '[': 'array',
  '"': 'string',
  "'": 'string',
  t: 'boolean',
  f: 'boolean',
  n: 'null',
};

/** Lenient settings for reparsing our own output. Even plain JSON may have gained comments. */
export function reparseSettings({ syntax, protoKeys }: ReadSettings): ReadSettings {
  return {
    ...READ_DEFAULTS,
    maxDepth: MAX_DEPTH,
    syntax: syntax === 'json' ? 'jsonc' : syntax,
    protoKeys: protoKeys === 'remove' ? protoKeys : 'keep',
  };
}

export function readOrThrow(text: string | Uint8Array, settings: ReadSettings): Document {
  const [document, failure] = readOwned(text, settings);
  if (failure) throw toError(failure);
  return document;
}

export class Tree {
  slot: Slot | undefined = undefined;
  /** The `JsonNode` for this tree, created on demand. */
  node: object | undefined = undefined;
  dirty = Dirty.None;
  type: JsonType = 'null';
  /** A new value's text, which is parsed on the first read of `ref`. */
  text: string | undefined = undefined;
  /** For a root: the cache of `styleOf`. */
  style: Style | undefined = undefined;
  /** The trivia and the trailing comma before the closing bracket. `endingOf` fills it in lazily. */
  ending: { tail: Trivia; hasComma: boolean } | undefined = undefined;
  isSparse = true;
  /** The slots of the source's children, in source order, including those that were removed. */
  inSource: readonly Slot[] = NO_SLOTS;
  /** The children as they are now. In a sparse container, only the new ones. */
  current: Slot[] = [];
  /** Children after `current` that have no slots yet. Reading `slots` creates them. */
  appended: Appended | undefined = undefined;
  /** The members that are not in the source, by key. A sparse container searches `current`. */
  added: Map<string, Slot> | undefined = undefined;
  private source: Source | undefined = undefined;
  /** The cache of `sizeInSource`. */
  private count = -1;

  constructor(
    content: Source | string,
    /** The read options of the document that contains this tree. */
    readonly settings: ReadSettings,
  ) {
    this.hold(content);
  }

  private hold(content: Source | string): void {
    if (typeof content === 'string') {
      this.text = content;
      this.type = TYPE_BY_FIRST_CHARACTER[content[0]] ?? 'number';
    } else {
      this.source = content;
      this.type = typeOfTag(tagAt(content.document.tape, content.index));
    }
  }

  /** Replaces the value. The old value's children are detached, and become roots. */
  setText(text: string): void {
    for (const slot of this.isSparse ? [...this.inSource, ...this.current] : this.current)
      if (slot.tree) slot.tree.slot = undefined;
    this.source = this.appended = this.added = this.ending = undefined;
    this.inSource = NO_SLOTS;
    this.current = [];
    this.isSparse = true;
    this.count = -1;
    this.dirty = Dirty.None;
    this.hold(text);
  }

  /** The value as parsed, without the edits inside it. `snapshot` in writer.ts includes those. */
  get ref(): Source {
    return (this.source ??= sourceOfRoot(readOrThrow(this.text!, reparseSettings(this.settings))));
  }

  get isContainer(): boolean {
    return this.type === 'object' || this.type === 'array';
  }

  /** The tape words before each child's value. */
  private get keyWords(): number {
    return this.type === 'object' ? 1 : 0;
  }

  get sizeInSource(): number {
    if (this.count < 0)
      this.count = this.isContainer ? sizeOf(this.ref.document, this.ref.index) : 0;
    return this.count;
  }

  get size(): number {
    const listed = this.current.length + (this.appended?.size ?? 0);
    return this.isSparse ? this.sizeInSource + listed : listed;
  }

  get slots(): Slot[] {
    this.fillSlots();
    if (this.appended) this.expandAppended(this.appended);
    return this.current;
  }

  private expandAppended(appended: Appended): void {
    this.fillSlots();
    checkHeapForList(this.size, this.current.length, appended.size, HEAP_PER_SLOT * 2);
    this.appended = undefined;
    appended.forEachBlock((texts, names) => {
      for (const [i, text] of texts.entries())
        this.addSlot(this.size, names[i], text, appended.template);
    });
  }

  /** Gives each of the source's children a slot, so that the container is no longer sparse. */
  fillSlots(): void {
    if (!this.isSparse) return;
    const { inSource: accessed, current: added, sizeInSource } = this;
    const slots: Slot[] = [];
    if (sizeInSource > 0) {
      const { document, index, offsets } = this.ref;
      checkHeapForList(document.length, 0, sizeInSource, HEAP_PER_SLOT);
      offsets.stopScanning();
      const { tape } = document;
      let reused = 0;
      for (let i = index + 1; slots.length < sizeInSource; i = skip(tape, i)) {
        i += this.keyWords;
        const slot = accessed.at(reused)?.index === i ? accessed[reused++] : new Slot(this, i);
        slot.previous = slots.at(-1)?.index ?? -1;
        slot.position = slots.length;
        slots.push(slot);
      }
    }
    for (const slot of accessed) if (slot.isChanged) this.partsOf(slot);
    for (const slot of added) this.indexByName(slot);
    this.inSource = slots;
    this.current = slots.concat(added);
    this.isSparse = false;
  }

  private indexByName(slot: Slot): void {
    if (slot.name !== undefined) (this.added ??= new Map()).set(slot.name, slot);
  }

  addSlot(position: number, name: string | undefined, text: string, template: Parts): void {
    const slot = new Slot(this, -1);
    slot.position = position;
    slot.template = template;
    slot.text = text;
    slot.name = name;
    const isLast = position === this.size;
    const staysSparse =
      this.isSparse && isLast && !this.appended && this.current.length < MAX_SPARSE_SLOTS;
    if (staysSparse) return void (this.current = inserted(this.current, this.current.length, slot));
    if (isLast) this.slots.push(slot);
    else this.slots.splice(position, 0, slot);
    this.indexByName(slot);
  }

  /** The slot of the source's child whose value is at this tape index. */
  private slotInSource(index: number): Slot {
    if (this.inSource.length >= MAX_SPARSE_SLOTS || !this.ref.offsets.isPlain) this.fillSlots();
    const { inSource } = this;
    let first = 0;
    for (let end = inSource.length; first < end;) {
      const middle = (first + end) >> 1;
      if (inSource[middle].index < index) first = middle + 1;
      else end = middle;
    }
    if (first < inSource.length && inSource[first].index === index) return inSource[first];
    const slot = new Slot(this, index);
    this.inSource = inserted(inSource, first, slot);
    return slot;
  }

  /** The child at a position, in an array or an object. A negative position counts from the end. */
  slotAt(position: number): Slot | undefined {
    if (!this.isSparse || position < 0 || this.appended) return this.slots.at(position);
    const { sizeInSource } = this;
    if (position >= sizeInSource) return this.current.at(position - sizeInSource);
    const { document, index } = this.ref;
    if (this.type === 'array') return this.slotInSource(findItem(document, index, position));
    return this.slotInSource(memberAt(document.tape, index, position));
  }

  /** Throws if the heap cannot hold `count` more edited children. Call it before any mutation. */
  checkHeapForEdits(count: number): void {
    checkHeapFor(Math.max(this.size, this.source?.document.length ?? 0), count * HEAP_PER_EDIT);
  }

  childOf(slot: Slot): Tree {
    if (slot.tree) return slot.tree;
    this.checkHeapForEdits(1);
    const { document, offsets } = this.ref;
    const child = new Tree(slot.text ?? { document, index: slot.index, offsets }, this.settings);
    child.slot = slot;
    return (slot.tree = child);
  }

  nameOf(slot: Slot): string {
    return (slot.name ??= stringAt(this.ref.document.tape, slot.index - 1));
  }

  /** A member's key as written, with its quotes. Empty for an array item. */
  keyTextOf(slot: Slot): string {
    if (this.type !== 'object') return '';
    return slot.index < 0 ? quote(slot.name!) : this.ref.document.textOf(slot.index - 1);
  }

  private findAdded(key: string): Slot | undefined {
    if (this.appended?.names.has(key)) this.expandAppended(this.appended);
    if (!this.isSparse) return this.added?.get(key);
    for (const slot of this.current) if (slot.name === key) return slot;
    return undefined;
  }

  /** The last member with this key, or the item at this position. */
  find(key: string | number): Slot | undefined {
    if (this.type !== (typeof key === 'string' ? 'object' : 'array')) return undefined;
    if (typeof key === 'number') return this.slotAt(key);
    const added = this.findAdded(key);
    if (added || this.sizeInSource === 0) return added;
    const { document, index: object } = this.ref;
    const encoded = keyFor(key);
    const index = findEncodedMember(document, object, encoded);
    if (index === NOT_FOUND) return undefined;
    const slot = this.slotInSource(index);
    // Changing a member removes the others with its key, so no accessed key repeats while sparse.
    if (this.isSparse && slot.name === undefined) {
      if (findLastKey(document.tape, object, encoded, index - 1) !== 0) this.fillSlots();
      slot.name = key;
    }
    return slot.removed ? undefined : slot;
  }

  /** The gap between the value at the tape index `previous` and the entry at `next`. */
  private gap(previous: number, next: number): Gap {
    const { document, index, offsets } = this.ref;
    const isFirst = next === index + 1;
    let start: number;
    if (offsets.isPlain) start = offsets.endBefore(next);
    else start = isFirst ? offsets.startOf(index) + 1 : offsets.endOf(previous);
    const isLast = next === endOf(document.tape, index);
    return splitGap(document, start, offsets.startOf(next), isFirst, isLast);
  }

  gapBefore(slot: Slot): Gap {
    return this.gap(slot.previous, slot.index - this.keyWords);
  }

  gapAfter(slot: Slot): Gap {
    return this.gap(slot.index, skip(this.ref.document.tape, slot.index));
  }

  private colonOf({ index }: Slot): Trivia {
    if (this.type !== 'object') return NO_TRIVIA;
    const { document, offsets } = this.ref;
    const start = offsets.endOf(index - 1);
    const end = offsets.startAfterKey(index, start);
    return end - start === 1 ? BARE_COLON : triviaBetween(document, start, end);
  }

  partsOf(slot: Slot): Parts {
    if (slot.parts) return slot.parts;
    if (slot.template) return (slot.parts = { ...slot.template });
    const { detached, lead } = this.gapBefore(slot);
    // In plain JSON, no text after the last child belongs to it.
    const { document, index, offsets } = this.ref;
    const isBare =
      offsets.isPlain && skip(document.tape, slot.index) === endOf(document.tape, index);
    const { beforeComma, trail } = isBare ? NO_PARTS : this.gapAfter(slot);
    const colon = this.colonOf(slot);
    return (slot.parts = { detached, lead, colon, beforeComma, trail, after: NO_TRIVIA });
  }

  endingOf(): NonNullable<Tree['ending']> {
    if (this.ending) return this.ending;
    this.fillSlots();
    const last = this.inSource.at(-1);
    const { detached, lead, hasComma } = last
      ? this.gapAfter(last)
      : this.gap(-1, this.ref.index + 1);
    return (this.ending = { tail: [...detached, ...lead], hasComma });
  }
}

/** The trivia around a root. Creates the root's slot if there is none. */
export function rootParts(tree: Tree): Parts {
  const slot = (tree.slot ??= new Slot(undefined, -1));
  return (slot.parts ??= { ...NO_PARTS });
}

export function partsAround(tree: Tree): Parts {
  return tree.slot?.owner ? tree.slot.owner.partsOf(tree.slot) : rootParts(tree);
}

/** The root tree of a whole document, with the trivia before and after the value. */
export function treeOfDocument(document: Document, settings = document.settings): Tree {
  const tree = new Tree(sourceOfRoot(document), settings);
  const { offsets } = tree.ref;
  const start = offsets.startOf(document.root);
  const end = offsets.endOf(document.root);
  if (end - start === document.length) return tree;
  const parts = rootParts(tree);
  parts.lead = triviaBetween(document, 0, start);
  [parts.trail, parts.after] = splitAtLineEnd(triviaBetween(document, end, document.length), true);
  return tree;
}

export function keyOf({ slot }: Tree): string | number | undefined {
  if (!slot?.owner) return undefined;
  if (slot.owner.type === 'object') return slot.owner.nameOf(slot);
  const { slots } = slot.owner;
  if (slots[slot.position] !== slot)
    for (const [position, each] of slots.entries()) each.position = position;
  return slot.position;
}
