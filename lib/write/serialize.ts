// Writes a whole value at once, as a string or as bytes.
import type { OutputBuffer } from '../../types/values.js';
import { JsonError } from '../base/errors.js';
import { MAX_STRING_LENGTH } from '../base/host.js';
import { MAX_BYTES } from '../base/options.js';
import { allocateUnsafe } from '../memory/allocate.js';
import { checkHeapFor } from '../memory/heap-guard.js';
import { stringTooLong, textOf } from '../text/utf8.js';
import type { WriterConfig } from './convert.js';
import { Pause, Serializer } from './serializer.js';

/** The approximate length of one piece of output, and so of one `JSON.stringify` call. */
const PIECE_LENGTH = 1 << 22;

/** Returns the output if it is a single piece. Otherwise passes each piece to `take`. */
function inPieces(
  value: unknown,
  config: WriterConfig,
  take: (piece: string | Buffer) => void,
): string | undefined {
  const serializer = new Serializer(config, PIECE_LENGTH);
  serializer.begin(value);
  let pause = serializer.advance();
  if (pause === Pause.Done) return serializer.text;
  for (; ; pause = serializer.advance()) {
    take(serializer.text);
    if (serializer.bytes) take(serializer.bytes);
    if (pause === Pause.Done) return undefined;
    serializer.text = '';
    serializer.bytes = undefined;
  }
}

export function serialize(value: unknown, config: WriterConfig): string {
  let whole = '';
  const single = inPieces(value, config, (piece) => {
    const text = typeof piece === 'string' ? piece : textOf(piece);
    if (whole.length + text.length > MAX_STRING_LENGTH) throw stringTooLong();
    // `byteLength` also makes V8 flatten the concatenated string, which frees its many small parts.
    checkHeapFor(whole.length + text.length, Buffer.byteLength(text, 'utf8'));
    whole += text;
  });
  return single ?? whole;
}

export function serializeToBytes(value: unknown, config: WriterConfig): OutputBuffer {
  const pieces: Buffer[] = [];
  let size = 0;
  const text = inPieces(value, config, (piece) => {
    pieces.push(typeof piece === 'string' ? Buffer.from(piece) : piece);
    if ((size += pieces[pieces.length - 1].length) > MAX_BYTES)
      throw new JsonError({ code: 'CAPACITY', message: 'The text is larger than 4 GiB.' });
  });
  if (text !== undefined) return Buffer.from(text);
  const whole = allocateUnsafe(size);
  pieces.reduce((at, piece) => at + piece.copy(whole, at), 0);
  return whole;
}
