const MAX_ENTRIES = 200;

/** Remembers what `compile` made of recent keys. Keys may come from requests, so the memory is bounded. */
export function memo<Made>(compile: (key: string) => Made): (key: string) => Made {
  const made = new Map<string, Made>();
  return (key) => {
    const known = made.get(key);
    if (known !== undefined) return known;
    if (made.size >= MAX_ENTRIES) made.clear();
    const fresh = compile(key);
    made.set(key, fresh);
    return fresh;
  };
}
