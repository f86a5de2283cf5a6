/** The comments that belong to a value, each with its `//` or `/*`. Several are joined by `\n`. */
export interface Comments {
  /** Right before it, with no blank line between. */
  before?: string | undefined;
  /** Behind it, on its line. */
  inline?: string | undefined;
  /** On the lines behind the root, or behind a container's last child. */
  after?: string | undefined;
}

/** One operation of a JSON Patch (RFC 6902). */
export type PatchOperation =
  | { op: 'add' | 'replace' | 'test'; path: string; value: unknown }
  | { op: 'remove'; path: string }
  | { op: 'move' | 'copy'; path: string; from: string };

/** What `JsonNode.convert` gives for each target. */
export interface Conversions {
  string: string;
  number: number;
  integer: number;
  bigint: bigint;
  boolean: boolean;
}

/** How `JsonNode.format` lays a document out. */
export interface FormatOptions {
  /** A number of spaces, or a string of white space. Default 2. */
  indent?: number | string | undefined;
  /** Write each object's members in the order of their keys' UTF-16 units. */
  sortKeys?: boolean | undefined;
  /** Keep the comments. Default `true`. */
  comments?: boolean | undefined;
}
