import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { activeImplementation, implementations } from '../addon/kernels.js';
import { addon } from '../addon/load.js';
import { printable } from '../base/wording.js';
import { validateFile } from '../stream/validate.js';
import { HELP, parseRequest, type Request } from './arguments.js';
import { runOnDocument } from './documents.js';
import { Input, isRegularFile } from './input.js';
import { runOnMany } from './many.js';
import { exitOnWriteError, useCommandWording, write } from './output.js';

import '../slow-paths.js';

function version(): string {
  const manifest = readFileSync(join(__dirname, '../package.json'), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

function info(): string {
  const kernels = implementations().map(({ name, description, supported }) => {
    const state =
      name === activeImplementation() ? 'active' : supported ? 'supported' : 'not supported';
    return `  ${name.padEnd(10)}${state.padEnd(15)}${description}\n`;
  });
  const runtime = `Node ${process.versions.node} on ${process.platform}-${process.arch}`;
  return `tapejson ${version()}\nsimdjson ${addon.simdjsonVersion}\n${runtime}\nKernels:\n${kernels.join('')}`;
}

async function run(request: Request): Promise<void> {
  if (request.command === 'help') return write(HELP);
  if (request.command === 'version') return write(`${version()}\n`);
  if (request.command === 'info') return write(info());
  for (const file of request.files) {
    const fileRequest = await requestFor(file, request);
    const input = new Input(file);
    await (fileRequest.format ? runOnMany : runOnDocument)(input, fileRequest);
    input.close();
  }
}

exitOnWriteError();
useCommandWording();
try {
  // Only `parseRequest` throws here. An error in `run` is a bug, and an unhandled rejection.
  void run(parseRequest(process.argv.slice(2)));
} catch (error) {
  process.stderr.write(`tapejson: ${printable((error as Error).message)}\nSee tapejson --help.\n`);
  process.exitCode = 2;
}

// Infers the syntax and the format from a file's extension, unless a flag sets them.

async function requestFor(file: string, request: Request): Promise<Request> {
  const extension = /\.(jsonc|json5|ndjson|jsonl)(?:\.gz|\.zst)?$/.exec(file.toLowerCase())?.[1];
  const dialect = extension === 'jsonc' || extension === 'json5' ? extension : undefined;
  const syntax = request.read.syntax ?? dialect ?? (request.keepsComments ? 'jsonc' : undefined);
  const read = { ...request.read, syntax };
  if (!extension || dialect || request.format || request.keepsComments) return { ...request, read };
  // An .ndjson or .jsonl file may still hold one multi-line document. A pipe cannot be read twice
  // to find out, so it gets the format that accepts both.
  if (!isRegularFile(file)) return { ...request, format: 'concatenated' };
  return (await validateFile(file, read)).ok ? request : { ...request, format: 'lines' };
}
