// A cheap depth bound for text that is delegated to `JSON.parse`, which has no depth limit.

/** Whether the text has at most `max` opening brackets, and so a depth of at most `max`. */
export function hasFewContainers(text: string, max: number): boolean {
  for (const bracket of '{[') {
    for (let at = text.indexOf(bracket); at >= 0; at = text.indexOf(bracket, at + 1)) {
      if (--max < 0) return false;
    }
  }
  return true;
}
