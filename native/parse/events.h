// Rewrites server-sent events as NDJSON, so that they parse as a batch of lines. Everything but
// their data becomes spaces, which keeps the stream's offsets and line numbers.
// https://html.spec.whatwg.org/server-sent-events.html
#pragma once

#include "../base/bytes.h"
#include "../base/scratch.h"

namespace tapejson {

class EventRewriter {
 public:
  // Returns the NDJSON for the whole events at the start of the text, valid until the next call. It
  // stops at an event that needs the slow path, and is empty if no event with data comes first.
  //
  // `table` gets the number of events with data, and then four offsets for each: the start and the
  // end of its name, and of the last event ID. Four more follow, for the state after the last
  // event. A start of 0 stands for the name or the ID from before the text.
  // lib/stream/events/event-keys.ts reads the table.
  Text rewrite(Text text, View<uint32_t> table);

 private:
  Scratch<uint8_t> lines_;  // Never shrunk, since a batch has at most 1 MiB.
};

}  // namespace tapejson
