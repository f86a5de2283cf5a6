// Compiles a selection to a plan: the 32-bit words that the native walk reads. native/walk/plan.h
// describes the layout.
import { PADDING } from '../memory/allocate.js';
import { PlanNode } from '../parse/program/layout.js';
import { WHOLE_VALUE, type Plan } from '../parse/walk.js';
import { encodeText } from '../text/encode.js';
import { EVERYTHING, Accepts, reachableFrom, type Selection } from './selection.js';

/** The offsets of a plan node's fields, in words. */
const enum PlanField {
  Accepts,
  Rest,
  Items,
  PrefixCount,
  SlotMask,
  KeySizes,
  Length = 7,
}

/** A hash table slot: the member's plan node, the key's size, and the key's offset. */
const SLOT_WORDS = 3;

/** Writers rarely escape these characters, so the walk can match such keys without unescaping. */
const PLAIN_NAME = /^[\w$@.:-]*$/;

/** Must match `Plan::member` in native/walk/plan.h. */
function hashOf(key: Buffer): number {
  const head = key.length === 0 ? 0 : key.readUIntLE(0, Math.min(key.length, 4));
  const tail = key.length > 4 ? key.readUInt32LE(key.length - 4) : 0;
  return Math.imul(Math.imul(head, 0x9e3779b1) ^ tail, 0x85ebca6b) >>> 16;
}

const slotsFor = ({ members }: Selection): number =>
  2 ** Math.ceil(Math.log2(members.size * 3 + 1));

export function planOf(root: Selection): Plan {
  if (root === EVERYTHING) return WHOLE_VALUE;
  const offsets = new Map<Selection, number>();
  let length = PlanNode.Whole + 1;
  let keyBytes = 0;
  for (const selection of reachableFrom(root)) {
    if (selection === EVERYTHING) continue;
    offsets.set(selection, length);
    length += PlanField.Length + selection.prefix.length + slotsFor(selection) * SLOT_WORDS;
    for (const key of selection.members.keys()) keyBytes += key.length * 3;
  }
  const memory = new ArrayBuffer(length * 4 + keyBytes + PADDING);
  const words = new Uint32Array(memory, 0, length);
  const bytes = Buffer.from(memory);
  const offsetOf = (selection: Selection | undefined): number =>
    selection === undefined ? PlanNode.Skip : (offsets.get(selection) ?? PlanNode.Whole);
  let keyAt = length * 4;
  for (const [selection, at] of offsets) {
    const mask = slotsFor(selection) - 1;
    // The walk cannot look ahead for a union's discriminator, so it bails out on such an object.
    let accepts = selection.cases ? selection.accepts & ~Accepts.Object : selection.accepts;
    if (!selection.rest && [...selection.members.keys()].every((name) => PLAIN_NAME.test(name)))
      accepts |= Accepts.OnlyPlainNames;
    const { rest, items, prefix } = selection;
    words.set([accepts, offsetOf(rest), offsetOf(items), prefix.length, mask], at);
    words.set(prefix.map(offsetOf), at + PlanField.Length);
    const slots = at + PlanField.Length + prefix.length;
    for (const [name, member] of selection.members) {
      const key = encodeText(name, bytes.subarray(keyAt));
      let slot = hashOf(key) & mask;
      while (words[slots + slot * SLOT_WORDS] !== PlanNode.Skip) slot = (slot + 1) & mask;
      words.set([offsetOf(member), key.length, keyAt], slots + slot * SLOT_WORDS);
      words[at + PlanField.KeySizes + ((key.length >> 5) & 1)] |= 1 << (key.length & 31);
      keyAt += key.length;
    }
  }
  return { root: offsetOf(root), words: memory };
}
