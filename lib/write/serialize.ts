// Writes a whole value at once, as a string or as bytes.
import type { OutputBuffer } from '../../types/values.js';
import { JsonError } from '../base/errors.js';
import { MAX_BYTES } from '../base/options.js';
import { allocateUnsafe, joinInto } from '../memory/allocate.js';
import { textOf } from '../text/utf8.js';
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

/** The output as a string if it is a single piece, and else as bytes. */
function serializeEither(value: unknown, config: WriterConfig): string | OutputBuffer {
  const pieces: Buffer[] = [];
  let size = 0;
  const text = inPieces(value, config, (piece) => {
    pieces.push(typeof piece === 'string' ? Buffer.from(piece) : piece);
    if ((size += pieces[pieces.length - 1].length) > MAX_BYTES)
      throw new JsonError({ code: 'CAPACITY', message: 'The text is larger than 4 GiB.' });
  });
  return text ?? (joinInto(allocateUnsafe(size), pieces) as OutputBuffer);
}

/** A long text is decoded in one step, because V8 would later copy a joined one with no heap check. */
export function serialize(value: unknown, config: WriterConfig): string {
  const output = serializeEither(value, config);
  return typeof output === 'string' ? output : textOf(output);
}

export function serializeToBytes(value: unknown, config: WriterConfig): OutputBuffer {
  const output = serializeEither(value, config);
  return typeof output === 'string' ? Buffer.from(output) : output;
}
