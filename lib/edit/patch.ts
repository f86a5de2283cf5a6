// JSON Patch (RFC 6902) and JSON Merge Patch (RFC 7396).
import { badArgument } from '../base/arguments.js';
import { JsonError } from '../base/errors.js';
import { describeValue, quote } from '../base/wording.js';
import { deepEqual } from '../document/compare.js';
import { splitPointer } from '../document/pointer.js';
import { withoutHeapGuard } from '../memory/heap-guard.js';
import { textOf } from '../text/utf8.js';
import { remove, replace, type Incoming } from './changes.js';
import { readComments, writeComments } from './comments.js';
import {
  childAt,
  follow,
  fromTree,
  fromValue,
  insertItem,
  keyIn,
  plainJsonOf,
  setChild,
} from './operations.js';
import { sourceOfRoot, Tree } from './tree.js';
import { reparse, snapshot } from './writer.js';

const OPERATIONS = ['add', 'remove', 'replace', 'move', 'copy', 'test'];

interface Operation {
  readonly op: string;
  readonly path: string[];
  readonly from: string[];
  readonly value: Incoming | undefined;
  fail(reason: string): never;
}

function checkOperation(given: unknown, position: number): Operation {
  const { op, path, from, value } = Object(given) as Record<string, unknown>;
  const fail = (reason: string): never => {
    const message = `Operation ${position} of the patch failed: ${reason}. Nothing was changed.`;
    const pointer = typeof path === 'string' ? { pointer: path } : {};
    throw new JsonError({ code: 'PATCH_FAILED', message, ...pointer });
  };
  const tokens = (pointer: unknown, name: string): string[] => {
    const split = typeof pointer === 'string' && splitPointer(pointer);
    return Array.isArray(split)
      ? split
      : fail(`its ${name} is ${describeValue(pointer)}, and no JSON Pointer`);
  };
  if (typeof op !== 'string' || !OPERATIONS.includes(op))
    return fail(`its op is ${describeValue(op)}`);
  const needsValue = op === 'add' || op === 'replace' || op === 'test';
  if (needsValue && value === undefined) fail('it has no value');
  return {
    op,
    path: tokens(path, 'path'),
    from: op === 'move' || op === 'copy' ? tokens(from, 'from') : [],
    value: needsValue ? fromValue(value) : undefined,
    fail,
  };
}

function existing(root: Tree, tokens: string[], operation: Operation): Tree {
  const found = follow(root, tokens);
  return found ?? operation.fail(`there is no value at ${quote(['', ...tokens].join('/'))}`);
}

/** Adds the value. Returns a function that finds its tree, for a move to put its comments on. */
function add(root: Tree, operation: Operation, value: Incoming): () => Tree {
  const { path } = operation;
  if (path.length === 0) {
    replace(root, value);
    return () => root;
  }
  const parent = existing(root, path.slice(0, -1), operation);
  const key = keyIn(parent, path[path.length - 1]);
  if (parent.type === 'object') setChild(parent, key, value);
  else if (typeof key === 'number' && key <= parent.size) insertItem(parent, key, value);
  else operation.fail(`the ${parent.type} there has no place ${quote(String(key))}`);
  return () => childAt(parent, key)!;
}

function removeAt(root: Tree, tokens: string[], operation: Operation): void {
  if (tokens.length === 0) operation.fail('the root cannot be removed');
  const { slot } = existing(root, tokens, operation);
  remove(slot!.owner!, slot!);
}

function run(root: Tree, operation: Operation): void {
  const { op, path, from, value } = operation;
  if (op === 'add') return void add(root, operation, value!);
  if (op === 'remove') return removeAt(root, path, operation);
  if (op === 'replace') return replace(existing(root, path, operation), value!);
  if (op === 'test') {
    const expected = new Tree(value!.text, root.settings).ref;
    if (!deepEqual(snapshot(existing(root, path, operation)), expected))
      operation.fail('the value is not the one that was tested for');
    return;
  }
  const source = existing(root, from, operation);
  const copy = fromTree(source, root);
  const { before, inline } = op === 'move' ? readComments(source) : {};
  if (op === 'move') {
    if (from.every((token, i) => token === path[i])) {
      if (from.length < path.length) operation.fail('a value cannot be moved into itself');
      return;
    }
    removeAt(root, from, operation);
  }
  const added = add(root, operation, copy);
  if (before ?? inline) writeComments(added(), { ...readComments(added()), before, inline });
}

export function applyPatch(tree: Tree, patch: unknown): void {
  if (!Array.isArray(patch)) throw badArgument('operations', 'an array', patch);
  const operations = Array.from(patch, checkOperation);
  const runAll = (root: Tree): void => operations.forEach((operation) => run(root, operation));
  // A patch is atomic. A single operation, other than a move, fails before it changes anything. Any
  // other patch gets a dry run on a copy first.
  if (operations.length <= 1 && operations[0]?.op !== 'move') return runAll(tree);
  runAll(new Tree(sourceOfRoot(reparse(tree, false)), tree.settings));
  withoutHeapGuard(() => runAll(tree));
}

const EMPTY_OBJECT: Incoming = { text: '{}', isMinified: true };

export function mergePatch(tree: Tree, value: Incoming): void {
  const whole = new Tree(value.text, tree.settings);
  if (whole.type !== 'object') return replace(tree, value);
  if (tree.type !== 'object') replace(tree, EMPTY_OBJECT);
  for (const pending = [[tree, whole]]; pending.length > 0;) {
    const [target, patch] = pending.pop()!;
    for (const slot of patch.slots) {
      const [key, change] = [patch.nameOf(slot), patch.childOf(slot)];
      if (patch.find(key) !== slot) continue;
      const present = childAt(target, key);
      if (change.type === 'null') {
        if (present) remove(target, present.slot!);
      } else if (change.type === 'object') {
        if (present?.type !== 'object') setChild(target, key, EMPTY_OBJECT);
        pending.push([childAt(target, key)!, change]);
      } else {
        setChild(target, key, { text: textOf(plainJsonOf(change)), isMinified: true });
      }
    }
  }
}
