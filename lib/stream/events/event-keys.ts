// Reads the names and IDs of a batch of events from the table that the addon has filled.
// native/parse/events.h has the table's layout.
import type { LineScanner } from './lines.js';

export const DEFAULT_NAME = 'message';

const MAX_EVENTS_PER_BATCH = 1 << 11;
const WORDS_PER_RECORD = 4;

/** All streams share it, since no user code runs between the addon's writing it and `read`. */
export const EVENT_TABLE = new ArrayBuffer((1 + (MAX_EVENTS_PER_BATCH + 1) * WORDS_PER_RECORD) * 4);
const table = new Uint32Array(EVENT_TABLE);

export class EventKeys {
  /** Each event's name, and the last event ID as of that event. The next `read` overwrites both. */
  readonly names: string[] = [];
  readonly ids: string[] = [];

  constructor(private readonly lines: LineScanner) {}

  /**
   * `base` is where the batch begins in `lines.bytes`. `name` and `id` carry over from the lines
   * before it. Returns the last event ID after the batch.
   */
  read(base: number, name: string, id: string): string {
    const { lines, names, ids } = this;
    const count = table[0];
    let nameStart = 0;
    let idStart = 0;
    for (let row = 0, at = 1; ; row++, at += WORDS_PER_RECORD) {
      if (table[at + 2] !== idStart)
        id = lines.text(base + (idStart = table[at + 2]), base + table[at + 3]);
      if (row === count) return id;
      if (table[at] !== nameStart)
        name = lines.eventName(base + (nameStart = table[at]), base + table[at + 1]);
      names[row] = name || DEFAULT_NAME;
      ids[row] = id;
    }
  }
}
