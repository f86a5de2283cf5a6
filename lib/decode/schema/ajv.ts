// For Fastify's `pick`: detects schemas with which Ajv may read members that they do not declare.
import { isKeywords, KNOWN_KEYWORDS, wordSet, type Keywords } from './keywords.js';
import { SchemaParts, type Part } from './schema-parts.js';

/** Keywords whose value is a schema or a list of schemas. */
const HOLDS_SCHEMAS = wordSet(
  `allOf anyOf oneOf not if then else items prefixItems additionalItems unevaluatedItems contains
  additionalProperties unevaluatedProperties propertyNames`,
);
const HOLDS_SCHEMAS_BY_KEY = wordSet('properties patternProperties dependencies dependentSchemas');
/** The other keywords of JSON Schema, ajv-formats and OpenAPI that read only their own value. */
const LOCAL = wordSet(
  `minProperties maxProperties dependentRequired uniqueItems minContains maxContains contentSchema
  formatMinimum formatMaximum formatExclusiveMinimum formatExclusiveMaximum $async xml externalDocs`,
);

/** The schemas under a keyword, or `undefined` if it may read anywhere in the request body. */
function schemasUnder(name: string, value: unknown): unknown[] | undefined {
  if (HOLDS_SCHEMAS.has(name)) return [value].flat();
  if (HOLDS_SCHEMAS_BY_KEY.has(name)) return isKeywords(value) ? Object.values(value) : [];
  // Ajv passes a custom keyword the parent and the root of the data.
  if (!KNOWN_KEYWORDS.has(name) && !LOCAL.has(name)) return undefined;
  return isKeywords(value) && '$data' in value ? undefined : [];
}

/** Before draft 2020-12, Ajv ignores `prefixItems` and applies `items` to every item. */
const dependsOnDraft = ({ prefixItems, items }: Keywords): boolean => !!prefixItems && !!items;

/** Whether validation may read a member that is declared nowhere, as a `$data` reference does. */
export function mayReadElsewhere(root: unknown): boolean {
  if (!isKeywords(root)) return false;
  const parts = new SchemaParts(root);
  const reached = new Set<Part>([parts.partOf(root, root)]);
  // `reached` grows during the loop.
  for (const { keywords, base } of reached) {
    if (dependsOnDraft(keywords)) return true;
    for (const [name, value] of Object.entries(keywords)) {
      const inner = schemasUnder(name, value);
      if (!inner) return true;
      for (const each of inner) if (isKeywords(each)) reached.add(parts.partOf(each, base));
    }
    if (keywords.$ref === undefined) continue;
    const [target, targetBase] = parts.resolve(keywords.$ref, base);
    if (target === undefined) return true;
    if (isKeywords(target)) reached.add(parts.partOf(target, targetBase));
  }
  return false;
}
