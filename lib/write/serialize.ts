// Writes a whole value at once, as a string or as bytes.
import type { OutputBuffer } from '../../types/values.js';
import { JsonError } from '../base/errors.js';
import { MAX_BYTES } from '../base/options.js';
import { allocateUnsafe, joinInto } from '../memory/allocate.js';
import { toOutput } from '../memory/buffers.js';
import { paceCollections } from '../memory/pacing.js';
import { decodeText } from '../text/utf8.js';
import type { WriterConfig } from './convert.js';
import { Output } from './output.js';
import { suitsBuiltIn } from './plain.js';
import { Pause, Serializer } from './serializer.js';

/** A longer output is collected in pieces, so that the reused buffer stays small. */
const PIECE_BYTES = 1 << 20;

/** Finishes a value whose first piece ended with `pause`. */
function joinPieces(serializer: Serializer, output: Output, pause: Pause): OutputBuffer {
  const pieces: Buffer[] = [];
  for (let size = 0; ; pause = serializer.advance(output, PIECE_BYTES)) {
    const written = output.writeTokens();
    pieces.push(toOutput(written.view()));
    if (serializer.bytes) pieces.push(serializer.bytes);
    size += written.length + (serializer.bytes?.length ?? 0);
    if (size > MAX_BYTES)
      throw new JsonError({ code: 'CAPACITY', message: 'The text is larger than 4 GiB.' });
    if (pause === Pause.Done) return joinInto(allocateUnsafe(size), pieces) as OutputBuffer;
    written.length = 0;
    serializer.bytes = undefined;
  }
}

/** Returns a string for a text that is shorter than `minBytes`, and otherwise bytes. */
export function write(
  value: unknown,
  config: WriterConfig,
  minBytes: number,
): string | OutputBuffer {
  if (suitsBuiltIn(value, config)) {
    const json = config.indent ? JSON.stringify(value, null, config.indent) : JSON.stringify(value);
    return json.length < minBytes ? json : Buffer.from(json);
  }
  const serializer = new Serializer(config);
  const output = Output.take();
  try {
    serializer.begin(value);
    const pause = serializer.advance(output, PIECE_BYTES);
    const joined = pause === Pause.Done ? undefined : joinPieces(serializer, output, pause);
    const { bytes, length } = joined
      ? { bytes: joined, length: joined.length }
      : output.writeTokens();
    const asString = length < minBytes;
    if (joined || !asString) paceCollections(length);
    return asString
      ? decodeText(bytes, 0, length)
      : (joined ?? toOutput(bytes.subarray(0, length)));
  } finally {
    output.release();
  }
}

export const serialize = (value: unknown, config: WriterConfig): string =>
  write(value, config, Infinity) as string;

export const serializeToBytes = (value: unknown, config: WriterConfig): OutputBuffer =>
  write(value, config, 0) as OutputBuffer;
