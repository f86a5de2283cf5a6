// What the ending of a file's name says, where no flag does.
import { validateFile } from '../parse-async.js';
import type { Request } from './arguments.js';
import { isRegularFile } from './input.js';

export async function requestFor(file: string, request: Request): Promise<Request> {
  const ending = /\.(jsonc|json5|ndjson|jsonl)(?:\.gz|\.zst)?$/.exec(file.toLowerCase())?.[1];
  const named = ending === 'jsonc' || ending === 'json5' ? ending : undefined;
  const syntax = request.read.syntax ?? named ?? (request.keepsComments ? 'jsonc' : undefined);
  const read = { ...request.read, syntax };
  if (!ending || named || request.format || request.keepsComments) return { ...request, read };
  // Such a file may hold one document over several lines all the same.
  if (!isRegularFile(file)) return { ...request, format: 'concatenated' };
  return (await validateFile(file, read)).ok ? request : { ...request, format: 'lines' };
}
