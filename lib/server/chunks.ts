// A body stays in the chunks that it came in until it is parsed.

export type Body = readonly Buffer[];

const LARGEST_ROOM = 1 << 21;

let room = Buffer.alloc(0);

export function lengthOf(body: Body): number {
  return body.reduce((sum, chunk) => sum + chunk.length, 0);
}

/** The bytes, for a caller who may keep them. */
export function joined(body: Body): Buffer {
  return body.length === 1 ? body[0] : Buffer.concat(body);
}

/**
 * The bytes, until the next call. New memory for each large body measured dearer than parsing it,
 * in page faults and collections.
 */
export function joinedForNow(body: Body): Buffer {
  const length = lengthOf(body);
  if (body.length === 1 || length > LARGEST_ROOM) return joined(body);
  if (length > room.length) room = Buffer.allocUnsafeSlow(Math.min(length * 2, LARGEST_ROOM));
  let at = 0;
  for (const chunk of body) {
    room.set(chunk, at);
    at += chunk.length;
  }
  return room.subarray(0, length);
}
