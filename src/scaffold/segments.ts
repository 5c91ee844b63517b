/** A name that needs no tidying is its own route, in its own letter case. */
const PLAIN_NAME = /^(?!\.|__(?:admin|sandbox)$)[\p{L}\p{N}\p{M}_.-]+$/u;
/** What a browser adds to the name of a file that it has downloaded before. */
const COPY_NUMBER = /\s*\(\d+\)$/;

const isPlainName = (name: string): boolean => PLAIN_NAME.test(name);

/** The words of a name in lower case: `Customer Export (1)` has `customer`, `export` and `1`. */
export function wordsOf(name: string): string[] {
  return (
    name
      .toLowerCase()
      .replace(/['’]/g, '')
      .match(/[\p{L}\p{N}\p{M}]+/gu) ?? []
  );
}

/** Each table's path segment, not yet percent-encoded. No two are alike in any letter case. */
export function segmentsOf(names: readonly string[]): Map<string, string> {
  const segments = new Map(names.filter(isPlainName).map((name) => [name, name]));
  const taken = new Set([...segments.values()].map((segment) => segment.toLowerCase()));
  const awkward = names
    .filter((name) => !isPlainName(name))
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  for (const name of awkward) {
    const [short = '', whole = ''] = [name.replace(COPY_NUMBER, ''), name].map(
      (text) => wordsOf(text).join('-') || 'table',
    );
    let segment = taken.has(short) ? whole : short;
    for (let number = 2; taken.has(segment); number++) segment = `${whole}-${number}`;
    taken.add(segment);
    segments.set(name, segment);
  }
  return segments;
}
