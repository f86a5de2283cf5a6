// The primitive mutations of a tree. None can fail once it has begun to modify the tree.
import { withoutHeapGuard } from '../memory/heap-guard.js';
import { keyFor } from '../tape/children.js';
import { stringEquals } from '../tape/tape.js';
import { Appended, MAX_APPENDED_LENGTH, type Parts, type Slot } from './slot.js';
import {
  colonBeside,
  hasChildren,
  layOut,
  lineStartOf,
  nearestLineStart,
  reindent,
  spaceBeside,
  styleOf,
} from './style.js';
import { Dirty, partsAround, type Tree } from './tree.js';
import {
  breaksLine,
  isComment,
  isLineComment,
  leadingSpace,
  NO_TRIVIA,
  spaceAsTrivia,
  splitAtLastComment,
  withoutLeadingSpace,
  type Trivia,
} from './trivia.js';

/** A value to store in a document: minified JSON, or text that keeps its own layout. */
export interface Incoming {
  readonly text: string;
  readonly isMinified: boolean;
}

type LeadingTrivia = Pick<Parts, 'detached' | 'lead'>;

/** A larger object is indexed by key, instead of scanned for duplicate keys at every change. */
const MAX_SCANNED_MEMBERS = 128;

const membersByKey = new WeakMap<readonly Slot[], Map<string, Slot[]>>();

/** The members in the source that have the same key as `slot`, including `slot`. */
function membersWithSameKey(object: Tree, slot: Slot): Slot[] {
  const { inSource } = object;
  const { document } = object.ref;
  if (inSource.length <= MAX_SCANNED_MEMBERS) {
    const { tape } = document;
    const { bytes } = keyFor(object.nameOf(slot));
    return inSource.filter(
      (each) => each === slot || stringEquals(tape, each.index - 1, bytes, 0, bytes.length),
    );
  }
  if (!document.mayRepeatKeys) return [slot];
  let byName = membersByKey.get(inSource);
  if (!byName) {
    membersByKey.set(inSource, (byName = new Map<string, Slot[]>()));
    for (const each of inSource) {
      if (!byName.get(object.nameOf(each))?.push(each)) byName.set(object.nameOf(each), [each]);
    }
  }
  return byName.get(object.nameOf(slot))!;
}

/** Removes the other members with the slot's key. Some parsers would read their stale values. */
function removeDuplicates(slot: Slot): void {
  const object = slot.owner!;
  if (object.isSparse || slot.index < 0 || object.type !== 'object') return;
  // Iteration can reach a member that a later duplicate shadows. Changing it removes nothing.
  if (object.find(object.nameOf(slot)) !== slot) return;
  for (const other of membersWithSameKey(object, slot))
    if (other !== slot && !other.removed) withoutHeapGuard(() => unlink(object, other));
}

/** Marks a slot and all its ancestors as different from the source. */
export function markSlotDirty(start: Slot | undefined, dirty: Dirty): void {
  for (let slot = start; slot?.owner; slot = slot.owner.slot) {
    slot.isChanged = true;
    if (!slot.owner.isSparse) slot.owner.partsOf(slot);
    if (dirty === Dirty.Data) removeDuplicates(slot);
    if (slot.owner.dirty >= dirty) return;
    slot.owner.dirty = dirty;
  }
}

function markTreeDirty(tree: Tree, dirty: Dirty): void {
  if (tree.dirty >= dirty) return;
  tree.dirty = dirty;
  markSlotDirty(tree.slot, dirty);
}

const isOneLine = (value: Incoming): boolean => value.isMinified && !hasChildren(value.text);

function textFor(value: Incoming, start: string | undefined, near: Tree): string {
  return value.isMinified ? layOut(value.text, start, near) : reindent(value.text, start);
}

/** Replaces a slot's value. The old value's tree is detached, and becomes a root. */
export function overwrite(container: Tree, slot: Slot, value: Incoming): void {
  slot.text = isOneLine(value)
    ? value.text
    : textFor(value, lineStartOf(container.partsOf(slot)), container);
  if (slot.tree) slot.tree = slot.tree.slot = undefined;
  markSlotDirty(slot, Dirty.Data);
}

/** Replaces a tree's value in place, so that its `JsonNode` stays attached. */
export function replace(tree: Tree, value: Incoming): void {
  const start = tree.slot?.owner ? lineStartOf(partsAround(tree)) : nearestLineStart(tree);
  tree.setText(textFor(value, start, tree));
  markSlotDirty(tree.slot, Dirty.Data);
}

/** Prepares an empty container for its first child, and returns the trivia before that child. */
function leadInEmpty(container: Tree): LeadingTrivia {
  const ending = container.endingOf();
  const [detached, space] = splitAtLastComment(ending.tail);
  const { unit, lineEnd } = styleOf(container);
  if (unit === '' && detached.length === 0) {
    ending.tail = space;
    return { detached, lead: space };
  }
  // On a reparse, the new child would own an existing comment, unless the comment is on the
  // bracket's line or a blank line follows it.
  const line = nearestLineStart(container);
  const blankLine = detached.some(breaksLine) ? lineEnd : '';
  ending.tail = unit === '' ? space : [line];
  return { detached, lead: [blankLine + line + unit] };
}

/** Moves `first` to second position, and returns the trivia before the new first child. */
function leadAsFirst(container: Tree, first: Slot): LeadingTrivia {
  const space = spaceBeside(container, first, 0);
  const parts = container.partsOf(first);
  const { detached, lead } = parts;
  parts.detached = NO_TRIVIA;
  parts.lead = [...spaceAsTrivia(space), ...withoutLeadingSpace(lead)];
  return { detached, lead: spaceAsTrivia(leadingSpace(lead)) };
}

/** Returns the trivia before a new child that follows `previous`, the child at `position`. */
function leadAfter(container: Tree, previous: Slot, position: number): LeadingTrivia {
  const lead = spaceAsTrivia(spaceBeside(container, previous, position));
  const parts = container.partsOf(previous);
  // On a shared line, a reparse would give comments after the comma to the new child.
  if (parts.trail.length > 0 && !lead.some(breaksLine) && !parts.trail.some(isLineComment)) {
    parts.beforeComma = [...parts.beforeComma, ...parts.trail];
    parts.trail = NO_TRIVIA;
  }
  return { detached: NO_TRIVIA, lead };
}

/** The white space, comments and colon to write around a new child at `position`. */
function templateAt(container: Tree, position: number): Parts {
  if (container.appended && position === container.size) return container.appended.template;
  const neighbour = container.slotAt(Math.max(position - 1, 0));
  // Share the previous child's template if that child is new, unmodified, not first, and has no
  // detached comments.
  if (position > 1 && neighbour?.template?.detached.length === 0 && !neighbour.parts)
    return neighbour.template;
  const colon = colonBeside(container, neighbour);
  let leading: LeadingTrivia;
  if (!neighbour) leading = leadInEmpty(container);
  else if (position === 0) leading = leadAsFirst(container, neighbour);
  else leading = leadAfter(container, neighbour, position - 1);
  const { detached, lead } = leading;
  return { detached, lead, colon, beforeComma: NO_TRIVIA, trail: NO_TRIVIA, after: NO_TRIVIA };
}

/** Adds a child at a position; `name` is its key, in an object. */
export function insert(
  container: Tree,
  position: number,
  name: string | undefined,
  value: Incoming,
): void {
  const template = templateAt(container, position);
  const text = isOneLine(value) ? value.text : textFor(value, lineStartOf(template), container);
  const isLikeLast =
    position === container.size &&
    template === (container.appended ?? container.current.at(-1))?.template;
  const length = text.length + (name?.length ?? 0) + leadingSpace(template.lead).length;
  if (isLikeLast && value.isMinified && length <= MAX_APPENDED_LENGTH)
    (container.appended ??= new Appended(template)).add(name, text);
  else container.addSlot(position, name, text, template);
  markTreeDirty(container, Dirty.Data);
}

function detach(container: Tree, slot: Slot): void {
  slot.removed = true;
  if (slot.tree) slot.tree.slot = undefined;
  if (slot.index < 0 && slot.name !== undefined) container.added!.delete(slot.name);
}

function setEmptyTail(container: Tree, tail: Trivia): void {
  container.ending = { tail: tail.some(isComment) ? tail : NO_TRIVIA, hasComma: false };
}

function unlink(container: Tree, slot: Slot): void {
  const { slots } = container;
  const position = slots[slot.position] === slot ? slot.position : slots.indexOf(slot);
  const { detached, lead } = container.partsOf(slot);
  const ending = container.endingOf();
  slots.splice(position, 1);
  detach(container, slot);
  if (slots.length === 0) return setEmptyTail(container, [...detached, ...ending.tail]);
  if (position === slots.length) {
    ending.tail = [...detached, ...ending.tail];
    return;
  }
  const next = container.partsOf(slots[position]);
  // The next child takes over the removed child's leading white space if they shared a line, and
  // the removed child was first on that line or in the container.
  const movesUp =
    !next.lead.some(breaksLine) &&
    next.detached.length === 0 &&
    (position === 0 || lead.some(breaksLine));
  if (movesUp)
    next.lead = [...spaceAsTrivia(leadingSpace(lead)), ...withoutLeadingSpace(next.lead)];
  // Without a blank line, a reparse would give the detached comments to the next child.
  const start = lineStartOf(next);
  const keepsBlankLine =
    detached.length > 0 &&
    next.detached.length === 0 &&
    start !== undefined &&
    next.lead[0] === start &&
    leadingSpace(lead).length > start.length;
  if (keepsBlankLine) next.lead = [leadingSpace(lead), ...next.lead.slice(1)];
  next.detached = [...detached, ...next.detached];
}

/** Removes a child with its own comments, and every other member with its key. */
export function remove(container: Tree, slot: Slot): void {
  removeDuplicates(slot);
  unlink(container, slot);
  markTreeDirty(container, Dirty.Data);
}

export function clear(container: Tree): void {
  const { slots } = container;
  if (slots.length === 0) return;
  const hasComments = container.ref.document.comments.length > 0;
  if (hasComments) container.checkHeapForEdits(slots.length);
  const staying = slots.flatMap((slot) =>
    hasComments || slot.parts ? container.partsOf(slot).detached : [],
  );
  setEmptyTail(container, [...staying, ...container.endingOf().tail]);
  for (const slot of slots.splice(0)) detach(container, slot);
  markTreeDirty(container, Dirty.Data);
}
