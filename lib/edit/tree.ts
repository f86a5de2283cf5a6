// A `Tree` is one value of a document that is being edited. It is only a reference into the source
// until its children are accessed. Then each child gets a `Slot`, and later a `Tree` on demand.
import type { JsonType } from '../../types/values.js';
import { toError } from '../base/errors.js';
import { MAX_DEPTH, READ_DEFAULTS, type ReadSettings } from '../base/options.js';
import type { ValueRef } from '../document/compare.js';
import type { Document } from '../document/document.js';
import { readOwned } from '../document/owned.js';
import { checkHeapFor, checkHeapForList } from '../memory/heap-guard.js';
import { findMember, NOT_FOUND, sizeOf } from '../tape/children.js';
import { endOf, skip, stringAt, tagAt, typeOfTag } from '../tape/tape.js';
import { quote } from '../write/quote.js';
import type { Appended } from './appended.js';
import { NO_PARTS, Slot, type Parts } from './slot.js';
import {
  NO_TRIVIA,
  splitAtBlankLine,
  splitAtLineEnd,
  triviaBetween,
  type Trivia,
} from './trivia.js';

/** The approximate heap bytes for a child: as a bare slot, and once it has a tree or parts. */
const HEAP_PER_SLOT = 128;
const HEAP_PER_EDIT = 640;

/** The source text between two children, or between a child and a bracket. */
interface Gap extends Pick<Parts, 'beforeComma' | 'trail' | 'detached' | 'lead'> {
  readonly hasComma: boolean;
  /** The source offset at which the next child's leading trivia begins. */
  readonly splitAt: number;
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
  /** A new value's text, which is parsed on the first read of `ref`. */
  text: string | undefined = undefined;
  /** The trivia and the trailing comma before the closing bracket. `endingOf` fills it in lazily. */
  ending: { tail: Trivia; hasComma: boolean } | undefined = undefined;
  /** The children as in the source, and as they are now. Both are created lazily. */
  private inSource: readonly Slot[] | undefined = undefined;
  private current: Slot[] | undefined = undefined;
  /** Children after `current` that have no slots yet. Reading `slots` creates them. */
  appended: Appended | undefined = undefined;
  /** The members that are not in the source, by key. */
  added: Map<string, Slot> | undefined = undefined;
  private source: ValueRef | undefined = undefined;

  constructor(
    content: ValueRef | string,
    /** The read options of the document that contains this tree. */
    readonly settings: ReadSettings,
  ) {
    this.setContent(content);
  }

  /** Replaces the value. The old value's children are detached, and become roots. */
  setContent(content: ValueRef | string): void {
    for (const slot of this.current ?? []) if (slot.tree) slot.tree.slot = undefined;
    this.text = typeof content === 'string' ? content : undefined;
    this.source = typeof content === 'string' ? undefined : content;
    this.inSource = this.current = this.appended = this.added = this.ending = undefined;
    this.dirty = Dirty.None;
  }

  /** The value as parsed, without the edits inside it. `snapshot` in writer.ts includes those. */
  get ref(): ValueRef {
    if (this.source) return this.source;
    const document = readOrThrow(this.text!, reparseSettings(this.settings));
    return (this.source = { document, index: document.root });
  }

  get type(): JsonType {
    if (this.text !== undefined) return TYPE_BY_FIRST_CHARACTER[this.text[0]] ?? 'number';
    return typeOfTag(tagAt(this.ref.document.tape, this.ref.index));
  }

  get isContainer(): boolean {
    return this.type === 'object' || this.type === 'array';
  }

  get size(): number {
    return this.existingSlots.length + (this.appended?.size ?? 0);
  }

  /** Like `slots`, but leaves out the children in `appended`. */
  get existingSlots(): Slot[] {
    return this.current ?? this.createSlots();
  }

  get slots(): Slot[] {
    if (this.appended) this.expandAppended(this.appended);
    return this.existingSlots;
  }

  private expandAppended(appended: Appended): void {
    checkHeapForList(this.size, this.existingSlots.length, appended.size, HEAP_PER_SLOT * 2);
    this.appended = undefined;
    appended.forEachBlock((texts, names) => {
      for (const [i, text] of texts.entries())
        this.addSlot(this.size, names[i], text, appended.template);
    });
  }

  addSlot(position: number, name: string | undefined, text: string, template: Parts): void {
    const { slots } = this;
    const slot = new Slot(this, -1, -1);
    slot.template = template;
    slot.text = text;
    slot.position = position;
    if (position === slots.length) slots.push(slot);
    else slots.splice(position, 0, slot);
    if (name !== undefined) (this.added ??= new Map()).set((slot.name = name), slot);
  }

  private createSlots(): Slot[] {
    if (!this.isContainer) {
      this.inSource = [];
      return (this.current = []);
    }
    const { document, index } = this.ref;
    checkHeapForList(document.length, 0, sizeOf(document, index), HEAP_PER_SLOT);
    const { tape } = document;
    const keyWords = this.type === 'object' ? 1 : 0;
    const slots: Slot[] = [];
    for (let i = index + 1, end = endOf(tape, index); i < end; i = skip(tape, i + keyWords)) {
      slots.push(new Slot(this, slots.length, i + keyWords));
    }
    this.inSource = slots;
    return (this.current = slots.slice());
  }

  get originals(): readonly Slot[] {
    if (!this.inSource) this.createSlots();
    return this.inSource!;
  }

  /** Throws if the heap cannot hold `count` more edited children. Call it before any mutation. */
  checkHeapForEdits(count: number): void {
    checkHeapFor(Math.max(this.size, this.source?.document.length ?? 0), count * HEAP_PER_EDIT);
  }

  childOf(slot: Slot): Tree {
    if (slot.tree) return slot.tree;
    this.checkHeapForEdits(1);
    const content = slot.text ?? { document: this.ref.document, index: slot.index };
    const child = new Tree(content, this.settings);
    child.slot = slot;
    return (slot.tree = child);
  }

  nameOf(slot: Slot): string {
    return (slot.name ??= stringAt(this.ref.document.tape, slot.index - 1));
  }

  /** The last member with this key, or the item at this position. */
  find(key: string | number): Slot | undefined {
    if (this.type !== (typeof key === 'string' ? 'object' : 'array')) return undefined;
    if (typeof key === 'number') return this.slots.at(key);
    if (this.appended?.names.has(key)) this.expandAppended(this.appended);
    const added = this.added?.get(key);
    const { originals } = this;
    if (added || originals.length === 0) return added;
    const index = findMember(this.ref.document, this.ref.index, key);
    if (index === NOT_FOUND) return undefined;
    let first = 0;
    for (let last = originals.length - 1; first < last;) {
      const middle = (first + last) >> 1;
      if (originals[middle].index < index) first = middle + 1;
      else last = middle;
    }
    return originals[first].removed ? undefined : originals[first];
  }

  /** The gap before source child `ordinal`. After the last child, the gap before the bracket. */
  gap(ordinal: number): Gap {
    const { document, index } = this.ref;
    const { originals } = this;
    const isLast = ordinal === originals.length;
    const start =
      ordinal === 0 ? document.startOf(index) + 1 : document.endOf(originals[ordinal - 1].index);
    const end = isLast
      ? document.endOf(index) - 1
      : document.startOf(originals[ordinal].index - (this.type === 'object' ? 1 : 0));
    if (end - start === (ordinal === 0 || isLast ? 0 : 1)) {
      return {
        beforeComma: NO_TRIVIA,
        hasComma: end > start,
        trail: NO_TRIVIA,
        detached: NO_TRIVIA,
        lead: NO_TRIVIA,
        splitAt: end,
      };
    }
    const pieces = triviaBetween(document, start, end);
    const comma = pieces.indexOf(',');
    const beforeComma = pieces.slice(0, Math.max(comma, 0));
    const [sameLine, rest] = splitAtLineEnd(pieces.slice(comma + 1), isLast);
    const [separated, lead] = isLast ? [NO_TRIVIA, rest] : splitAtBlankLine(rest);
    // No child owns a comment on the line of the opening bracket.
    const [trail, detached] =
      ordinal === 0 ? [NO_TRIVIA, [...sameLine, ...separated]] : [sameLine, separated];
    const splitAt = end - Buffer.byteLength(detached.join('') + lead.join(''));
    return { beforeComma, hasComma: comma >= 0, trail, detached, lead, splitAt };
  }

  partsOf(slot: Slot): Parts {
    if (slot.parts) return slot.parts;
    if (slot.template)
      return (slot.parts = {
        ...slot.template,
        key: slot.name === undefined ? '' : quote(slot.name),
      });
    const { document } = this.ref;
    const { detached, lead } = this.gap(slot.ordinal);
    const { beforeComma, trail } = this.gap(slot.ordinal + 1);
    const isMember = this.type === 'object';
    const key = isMember ? document.textOf(slot.index - 1) : '';
    const colon = isMember
      ? triviaBetween(document, document.endOf(slot.index - 1), document.startOf(slot.index))
      : NO_TRIVIA;
    return (slot.parts = { detached, lead, key, colon, beforeComma, trail, after: NO_TRIVIA });
  }

  endingOf(): NonNullable<Tree['ending']> {
    if (this.ending) return this.ending;
    const { detached, lead, hasComma } = this.gap(this.originals.length);
    return (this.ending = { tail: [...detached, ...lead], hasComma });
  }
}

/** The trivia around a root. Creates the root's slot if there is none. */
export function rootParts(tree: Tree): Parts {
  const slot = (tree.slot ??= new Slot(undefined, -1, -1));
  return (slot.parts ??= { ...NO_PARTS });
}

export function partsAround(tree: Tree): Parts {
  return tree.slot?.owner ? tree.slot.owner.partsOf(tree.slot) : rootParts(tree);
}

/** The root tree of a whole document, with the trivia before and after the value. */
export function treeOfDocument(document: Document, settings = document.settings): Tree {
  const tree = new Tree({ document, index: document.root }, settings);
  const parts = rootParts(tree);
  parts.lead = triviaBetween(document, 0, document.startOf(document.root));
  const end = document.endOf(document.root);
  if (end === document.length) return tree;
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
