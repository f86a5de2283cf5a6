/** The input in pieces, cut at the given offsets. */
export function piecesOf(input, cuts) {
  const offsets = [0, ...cuts.map((cut) => cut % (input.length + 1)).sort((a, b) => a - b)];
  return offsets.map((start, i) => input.slice(start, offsets[i + 1]));
}

/** The input in pieces, cut at the given offsets, through one buffer that is wiped after each. */
export async function* cutAt(input, cuts) {
  const reused = Buffer.alloc(input.length);
  for (const piece of piecesOf(input, cuts)) {
    yield typeof piece === 'string' ? piece : reused.subarray(0, piece.copy(reused));
    reused.fill(0xff, 0, piece.length);
  }
}

export const inPieces = (input, size) =>
  cutAt(
    input,
    Array.from({ length: Math.floor(input.length / size) }, (_, i) => i * size),
  );

/** All that can be seen of a document. */
export const describeElement = (element) =>
  element.error ?? { raw: element.raw(), value: element.value(), ...element.location };

export async function collect(iterable, map = (item) => item) {
  const items = [];
  for await (const item of iterable) items.push(map(item));
  return items;
}

/** The items before a rejection, and the rejection. */
export async function collectUntilError(iterable, map = (item) => item) {
  const items = [];
  const error = await collect(iterable, (item) => items.push(map(item))).then(
    () => undefined,
    (reason) => reason,
  );
  return [items, error];
}
