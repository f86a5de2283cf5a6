// How deeply a JSON text nests, for a text that goes to `JSON.parse`, which has no limit.

/** Whether the text has at most so many opening brackets, which also bounds its depth. */
export function hasFewContainers(text: string, most: number): boolean {
  for (const bracket of '{[') {
    for (let at = text.indexOf(bracket); at >= 0; at = text.indexOf(bracket, at + 1)) {
      if (--most < 0) return false;
    }
  }
  return true;
}

/** The answer holds for a valid text. */
export function nestsWithin(text: string, maxDepth: number): boolean {
  if (text.length <= maxDepth * 2 || hasFewContainers(text, maxDepth)) return true;
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    if (unit === 0x22) {
      for (at++; at < text.length; at++) {
        const inner = text.charCodeAt(at);
        if (inner === 0x22) break;
        if (inner === 0x5c) at++;
      }
    } else if ((unit | 0x20) === 0x7b) {
      if (++depth > maxDepth) return false;
    } else if ((unit | 0x20) === 0x7d) {
      depth--;
    }
  }
  return true;
}
