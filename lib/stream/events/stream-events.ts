import type { AbortOptions, OnErrorOptions, ReadOptions } from '../../../types/options.js';
import type { Source } from '../../../types/values.js';
import { resolveOptions } from '../../base/options.js';
import { chunksOf } from '../../source/chunks.js';
import { STREAM_DEFAULTS, STREAM_RULES } from '../../source/options.js';
import { PumpedStream, type EntryStream } from '../document-stream.js';
import { EventFramer } from './event-framer.js';

/** An `EntryStream` of server-sent events. The key of each pair is the event's name. */
export interface EventStream extends EntryStream {
  /** The last `id` as of the event you last received. Send it as `Last-Event-ID` to reconnect. */
  readonly lastEventId: string;
}

class PumpedEvents<Item> extends PumpedStream<Item> {
  get lastEventId(): string {
    return this.pump?.lastId ?? '';
  }
}

/**
 * Streams the events of a `text/event-stream`. Each event's data must be one JSON document, and the
 * data `[DONE]` ends the stream. A failure is thrown, unless `onError` is a function.
 */
export function streamEvents(
  source: Source,
  options?: ReadOptions & OnErrorOptions & AbortOptions,
): EventStream {
  const settings = resolveOptions(options, STREAM_RULES, STREAM_DEFAULTS);
  return new PumpedEvents(chunksOf(source), {
    settings,
    documentSettings: settings,
    hasKeys: true,
    hasIds: true,
    framer: (window) => new EventFramer(window, settings),
  });
}
