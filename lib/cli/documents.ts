// Runs a command on an input that is one document.
import { diagnose } from '../diagnose.js';
import type { JsonElement } from '../element/element.js';
import { toFailure } from '../failure/errors.js';
import { prettify } from '../format.js';
import { parseDocument } from '../parser.js';
import { MAX_BYTES } from '../text/buffers.js';
import { ByteList } from '../text/byte-list.js';
import { excerpt, hasPlace } from '../text/excerpt.js';
import { ioError, readWholeFile, startOfFile } from '../text/file.js';
import type { Failure } from '../../types/failure.js';
import type { Request } from './arguments.js';
import { report, write } from './output.js';

export const displayName = (file: string): string => (file === '-' ? '<stdin>' : file);

async function readInput(file: string): Promise<Buffer> {
  if (file !== '-') return readWholeFile(file, startOfFile(file), MAX_BYTES);
  const input = new ByteList();
  try {
    for await (const chunk of process.stdin) input.append(chunk as Buffer);
  } catch (error) {
    throw ioError(error, 'standard input');
  }
  return input.view();
}

/** What a command writes for one parsed document. */
export function select(root: JsonElement, { command, selector, raw, indent }: Request): string {
  const found =
    command === 'query'
      ? root.query(selector)
      : [command === 'get' ? root.atPointer(selector) : root];
  const text = (element: JsonElement): string =>
    raw && element.type === 'string' ? element.asString() : element.prettify({ indent });
  return found.map((element) => `${text(element)}\n`).join('');
}

async function run(input: Buffer, request: Request): Promise<Failure[]> {
  const { command, read, indent } = request;
  if (command === 'validate') return diagnose(input, read);
  if (command === 'minify' || command === 'pretty') {
    await write(prettify(input, { ...read, indent }));
    await write('\n');
  } else {
    await write(select(parseDocument(input, read), request));
  }
  return [];
}

export async function runOnDocument(file: string, request: Request): Promise<void> {
  let input: Buffer | undefined;
  let failures: Failure[];
  try {
    input = await readInput(file);
    failures = await run(input, request);
  } catch (error) {
    failures = [toFailure(error)];
  }
  const { encoding } = request.read;
  for (const failure of failures) {
    report(
      displayName(file),
      failure,
      input && hasPlace(failure) ? excerpt(failure, input, encoding) : undefined,
    );
  }
}
