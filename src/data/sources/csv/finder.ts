/** The next place of a string at or after `from`, or the text's length. `from` must never go back. */
export type Finder = (from: number) => number;

export function finder(text: string, wanted: string | undefined): Finder {
  let found = wanted === undefined ? text.length : -1;
  return (from): number => {
    if (found < from) {
      found = wanted === undefined ? -1 : text.indexOf(wanted, from);
      if (found < 0) found = text.length;
    }
    return found;
  };
}
