// Makes the value of a short text with one native call. All that follows from the options is worked
// out only when they change: done for each call, it measured a tenth of a short row's time.
import { DocumentReader } from '../document/read.js';
import { noteShortText } from '../document/transient.js';
import { activeKernel } from '../native/kernels.js';
import { READ_DEFAULTS } from '../options/read.js';
import { hasCallbacks, type ParseSettings } from '../options/value.js';
import { Memory } from '../tape/memory.js';
import { isPlainUtf8 } from '../text/detect.js';
import { START_OF_BYTES } from '../text/origin.js';
import { Run } from './program.js';
import { threadRunner } from './runner.js';

/** A text of up to this length has no more tape words than one program takes. */
const ONE_RUN = Run.Words - 2;

class OneCall {
  private readonly runner = threadRunner();
  private readonly reader = new DocumentReader(new Memory(false), READ_DEFAULTS, 0);
  private readonly arena = this.reader.memory.reserve(ONE_RUN);
  private settings: ParseSettings | undefined = undefined;
  private longest = 0;

  value(bytes: Uint8Array, settings: ParseSettings): unknown {
    const isSet = settings === this.settings && activeKernel() === this.reader.kernel;
    if (!isSet && !this.configure(settings)) return undefined;
    if (bytes.length > this.longest || !isPlainUtf8(bytes)) return undefined;
    noteShortText(bytes.length);
    const { runner } = this;
    const { numbers } = settings;
    const document = numbers === 'number' ? undefined : this.reader.document;
    if (!runner.parseAndLoad(bytes, this.arena, document, numbers)) return undefined;
    if (document) {
      document.endLoan();
      this.reader.adopt(START_OF_BYTES, undefined);
    }
    const value = runner.next();
    runner.finish();
    return settings.containerRoot && (typeof value !== 'object' || value === null)
      ? undefined
      : value;
  }

  /** False for settings that rule this way out. Those are not kept: they may hold a callback. */
  private configure(settings: ParseSettings): boolean {
    if (settings.syntax !== 'json' || settings.encoding !== undefined || hasCallbacks(settings))
      return false;
    // The stack may overflow in any call here, and half of the settings must not pass for all.
    this.settings = undefined;
    this.reader.settings = settings;
    this.reader.kernel = activeKernel();
    this.longest = Math.min(ONE_RUN, settings.maxCapacity);
    this.arena.prepare(settings, this.reader.kernel, false);
    this.settings = settings;
    return true;
  }
}

let oneCall: OneCall | undefined;

/** `undefined` if the input or the settings need more than that one call. */
export function inOneCall(bytes: Uint8Array, settings: ParseSettings): unknown {
  return (oneCall ??= new OneCall()).value(bytes, settings);
}
