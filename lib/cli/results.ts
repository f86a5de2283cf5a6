// Buffers the command's output, one value per line. Values are minified and indented in batches.
import { activeKernel } from '../addon/kernels.js';
import { outOfMemory } from '../base/errors.js';
import type { Document } from '../document/document.js';
import { JsonElement } from '../element/element.js';
import { ByteList } from '../memory/buffers.js';
import { Char } from '../reader/characters.js';
import type { ChildBatch } from '../stream/skimmer.js';
import { skip, stringAt, Tag, tagAt } from '../tape/tape.js';
import { indentText, minifyText, minifyValue } from '../write/layout.js';
import { stringifyBytes } from '../write/stringify.js';
import type { Request } from './arguments.js';
import { write, type Progress } from './output.js';

/**
 * Marks the end of each value in a batch, and becomes a line feed after formatting. The minifier
 * keeps this byte, since it is not white space, and valid JSON never contains it.
 */
const SEPARATOR = 0x1e;
const FLUSH_THRESHOLD_BYTES = 1 << 20;

export class Results {
  /** Source text, with `SEPARATOR` after each value. */
  readonly #unformatted = new ByteList();
  readonly #formatted = new ByteList();
  readonly #hasColour = wantsColour();

  constructor(
    readonly request: Request,
    private readonly progress: Progress,
  ) {}

  get isFull(): boolean {
    return this.#unformatted.length + this.#formatted.length >= FLUSH_THRESHOLD_BYTES;
  }

  add(document: Document, index: number): void {
    const { raw, sortKeys } = this.request;
    const unformatted = this.#unformatted;
    if (raw && tagAt(document.tape, index) === Tag.String)
      return this.addRaw(stringAt(document.tape, index));
    if (sortKeys)
      unformatted.append(stringifyBytes(new JsonElement(document, index, undefined), { sortKeys }));
    else if (document.careful) unformatted.append(minifyValue(document, index));
    else unformatted.append(document.source, document.startOf(index), document.endOf(index));
    unformatted.push(SEPARATOR);
  }

  /**
   * Adds all items of a batch with one copy, then turns the commas between them into separators.
   */
  addItems({ document, first, end }: ChildBatch): void {
    const { tape } = document;
    const unformatted = this.#unformatted;
    const start = unformatted.length;
    unformatted.append(document.source, 0, document.length);
    const { bytes } = unformatted;
    for (let index = skip(tape, first); index < end; index = skip(tape, index)) {
      let comma = start + document.startOf(index) - 1;
      while (bytes[comma] !== Char.Comma) comma--;
      bytes[comma] = SEPARATOR;
    }
    unformatted.push(SEPARATOR);
  }

  addRaw(text: string): void {
    this.#format();
    this.#formatted.append(Buffer.from(text));
    this.#formatted.push(Char.LineFeed);
  }

  /** Adds text that is formatted already. It must not begin or end inside a token. */
  addText(json: Buffer): void {
    this.#formatted.append(this.#hasColour ? coloured(json) : json);
  }

  async flush(): Promise<void> {
    this.#format();
    if (this.#formatted.length > 0 && process.stdout.isTTY) this.progress.clear();
    await write(this.#formatted.view());
    this.#formatted.length = 0;
  }

  #format(): void {
    if (this.#unformatted.length === 0) return;
    const source = this.#unformatted.view();
    this.#unformatted.length = 0;
    const text = indentText(minified(source), this.request.indent);
    for (let at = text.indexOf(SEPARATOR); at >= 0; at = text.indexOf(SEPARATOR, at + 1))
      text[at] = Char.LineFeed;
    this.addText(text);
  }
}

/** `source` must be valid JSON. The result is in a scratch buffer, so use it at once. */
export function minified(source: Uint8Array): Buffer {
  const text = minifyText(source, activeKernel());
  if (!text) throw outOfMemory('no room to minify');
  return text;
}

const TOKEN = /("[^"\\]*(?:\\.[^"\\]*)*")(:?)|\/\/.*|\/\*[^]*?\*\/|[\w.+-]+/g;
/** Longer text stays uncoloured, because `TOKEN` could overflow the regex engine's stack. */
const MAX_COLOURED_BYTES = 1 << 22;

const wantsColour = (): boolean =>
  process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';

const paint = (code: number, text: string): string => `\x1b[${code}m${text}\x1b[39m`;

/**
 * Keys are blue, strings green, `null` and comments grey, and other values yellow.
 * `json` must not begin or end inside a token.
 */
function coloured(json: Buffer): Buffer {
  if (json.length > MAX_COLOURED_BYTES) return json;
  const text = json.toString('latin1').replace(TOKEN, (token, string?: string, colon?: string) => {
    if (string) return paint(colon ? 34 : 32, string) + colon;
    return paint(token === 'null' || token[0] === '/' ? 90 : 33, token);
  });
  return Buffer.from(text, 'latin1');
}
