const MOST_ENTRIES = 256;
const LONGEST_KEY = 1024;

/** Remembers what `make` gave for the latest short texts. */
export function cached<T>(make: (text: string) => T): (text: string) => T {
  const entries = new Map<string, T>();
  return (text) => {
    if (entries.has(text)) return entries.get(text) as T;
    const made = make(text);
    if (text.length > LONGEST_KEY) return made;
    if (entries.size === MOST_ENTRIES) entries.delete(entries.keys().next().value!);
    entries.set(text, made);
    return made;
  };
}
