// Runs the careful reader over a window. Before dropping bytes, it saves the locations in them that
// a later failure may report, such as where an open container began.
import type { Failure } from '../../types/failure.js';
import type { ReadSettings } from '../base/options.js';
import { explain } from '../reader/explain.js';
import { ReadStatus } from '../reader/fault.js';
import { CONTEXT_BYTES, hintNeedsMoreInput } from '../reader/hints.js';
import { Reader, type Listener } from '../reader/reader.js';
import { Token } from '../reader/words.js';
import { JS_STRING, type Origin } from '../text/origin.js';
import type { Window } from './window.js';

/**
 * `release` drops nothing unless it can free this much, plus more for each open container, because
 * it has to save the location of each one.
 */
const MIN_DROP_BYTES = 1 << 16;
const DROP_BYTES_PER_CONTAINER = 64;

export class WindowReader {
  readonly reader: Reader;
  /** Set if the listener reads keys, which must then stay buffered until they end. */
  keepsKeys = false;
  /** The saved locations of offsets that have been dropped from the window. */
  #locations = new Map<number, Origin>();
  /** The last result of `locate`, from which the next call can continue counting. */
  #recent: { at: number; origin: Origin } | undefined;

  /** The window's encoding must be known. */
  constructor(
    private readonly window: Window,
    settings: ReadSettings,
    listener?: Listener,
  ) {
    this.reader = new Reader(settings, window.origin.encoding === JS_STRING, listener);
  }

  /** The reader's offset in the whole text. */
  get position(): number {
    return this.reader.scanner.base + this.reader.scanner.pos;
  }

  /** Points the scanner at the window's current bytes, and at an offset in the whole text. */
  seek(position = this.position): void {
    const { scanner } = this.reader;
    const { window } = this;
    scanner.setBytes(window.bytes);
    scanner.base = window.base;
    scanner.pos = position - window.base;
    scanner.end = window.end;
    scanner.final = window.final;
  }

  /** Reads on, by at most `maxBytes`. */
  read(maxBytes = Infinity): ReadStatus {
    const { scanner } = this.reader;
    this.seek();
    if (scanner.end - scanner.pos > maxBytes) {
      scanner.end = scanner.pos + maxBytes;
      scanner.final = false;
    }
    const status = scanner.fault ? ReadStatus.Fault : this.reader.read();
    this.seek();
    return status === ReadStatus.Fault && hintNeedsMoreInput(this.reader)
      ? ReadStatus.More
      : status;
  }

  failure(): Failure {
    return explain(this.reader, (at) => this.locate(at));
  }

  locate(at: number): Origin {
    const { window } = this;
    const start = window.base + window.start;
    if (at < start) return this.#locations.get(at)!;
    let from = this.#recent;
    if (!from || from.at < start || from.at > at) from = { at: start, origin: window.origin };
    const origin = from.origin.advance(window.bytes, from.at - window.base, at - window.base);
    this.#recent = { at, origin };
    return origin;
  }

  /** Drops the bytes that the reader no longer needs, but none from offset `keptFrom` on. */
  release(keptFrom = Infinity): void {
    const { window, reader } = this;
    const { scanner, guard } = reader;
    const needsToken =
      reader.inToken &&
      (reader.expectsKey
        ? this.keepsKeys || guard?.readsKeys
        : reader.settings.strict && scanner.token === Token.Word);
    let position =
      Math.min(keptFrom, needsToken ? scanner.tokenStart : this.position) -
      CONTEXT_BYTES -
      window.base;
    if (
      position - window.start <
      MIN_DROP_BYTES + reader.openings.length * DROP_BYTES_PER_CONTAINER
    )
      return;
    // Do not cut inside a UTF-8 character.
    for (let back = 0; back < 3 && (window.bytes[position] & 0xc0) === 0x80; back++) position--;
    const cut = window.base + position;
    const offsets = [...reader.openings, ...(guard?.reportableOffsets() ?? [])];
    offsets.push(reader.commaAt, scanner.tokenStart);
    const leaving = offsets.filter((at) => at >= 0 && at < cut).sort((a, b) => a - b);
    this.#locations = new Map(leaving.map((at) => [at, this.locate(at)]));
    window.dropTo(position, this.locate(cut));
  }
}
