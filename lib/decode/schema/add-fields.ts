// Merges a decoder's `fields` into the selection derived from its schema, without recursion.
import { EVERYTHING, Accepts, Selection, selectionInside } from '../selection.js';

const picksMembers = ({ rest, accepts }: Selection): boolean => !rest && !(accepts & Accepts.AsRaw);
const describesItems = (fields: Selection): boolean => !!fields.rest && fields.items !== EVERYTHING;

/** Selects everything that either side selects. Where both describe a value, the fields win. */
export function addFields(declaredRoot: Selection, fieldsRoot: Selection): Selection {
  const cache = new Map<Selection, Map<Selection, Selection>>();
  const pending: [merged: Selection, declared: Selection, fields: Selection][] = [];

  function merge(declared: Selection | undefined, fields: Selection): Selection {
    if (!declared || !(picksMembers(fields) || describesItems(fields))) return fields;
    let byDeclared = cache.get(fields);
    if (!byDeclared) cache.set(fields, (byDeclared = new Map<Selection, Selection>()));
    let merged = byDeclared.get(declared);
    if (merged) return merged;
    byDeclared.set(declared, (merged = new Selection(declared.accepts)));
    pending.push([merged, declared, fields]);
    return merged;
  }

  const root = merge(declaredRoot, fieldsRoot);
  // `pending` grows during the loop.
  for (const [merged, declared, fields] of pending) {
    const item = (selection: Selection): Selection =>
      describesItems(fields) ? merge(selection, fields.items) : selection;
    merged.items = item(declared.items);
    merged.prefix = declared.prefix.map(item);
    merged.rest = declared.rest;
    for (const [key, member] of declared.members) merged.members.set(key, member);
    for (const [key, member] of fields.members)
      merged.members.set(key, merge(selectionInside(declared, key), member));
    if (!declared.cases) continue;
    const { key, byValue, otherwise } = declared.cases;
    merged.cases = {
      key,
      byValue: new Map([...byValue].map(([value, selection]) => [value, merge(selection, fields)])),
      otherwise: otherwise && merge(otherwise, fields),
    };
  }
  return root;
}
