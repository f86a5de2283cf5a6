import type { Document } from '../document/document.js';
import { checkHeapForList } from '../memory/heap-guard.js';
import { Evaluation } from './evaluation.js';
import { parsePath } from './path-parser.js';
import { cached } from './patterns.js';

const HEAP_BYTES_PER_ELEMENT = 56;

const parsed = cached(parsePath);

/** Returns the selected tape indexes. Throws if an element for each would not fit in the heap. */
export function runQuery(document: Document, root: number, path: string): number[] {
  const nodes = new Evaluation(document, root).select(parsed(path), root);
  checkHeapForList(nodes.length, 0, nodes.length, HEAP_BYTES_PER_ELEMENT);
  return nodes;
}
