/** A sheet's last column is XFD. */
export const MOST_SHEET_COLUMNS = 16_384;

/** 2 for `C7`, and -1 for a name with no letters. */
export function columnIndex(name: string): number {
  let index = 0;
  for (let at = 0, code = name.charCodeAt(0); code >= 65; code = name.charCodeAt(++at))
    index = index * 26 + (code & 31);
  return index - 1;
}

export function columnLetter(index: number): string {
  return (index >= 26 ? columnLetter(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));
}
