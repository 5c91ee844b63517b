/** What databases, R and spreadsheets write for null. Among text they are words like any other. */
export const NULL_WORDS: ReadonlySet<string> = new Set(['NULL', 'null', '\\N', 'NA', '#N/A']);

/** What people write for null. These only make a warning. */
export const STANDS_FOR_NULL = /^(?:#?n[/.]?a\.?|null|none|nan|nil|\\N|-+|[–—?]|#[A-Z/0]+[!?])$/i;

/** A formula's text holds 255 characters, so a longer one is written `"…"&"…"`. */
const FORMULA_TEXT = /"[^"]*(?:""[^"]*)*"/g;
const NONE: ReadonlySet<string> = new Set();

/** Most cells start with a digit, and need no look-up. */
export function isNullWord(cell: string, words: ReadonlySet<string>): boolean {
  const first = cell.charCodeAt(0);
  return (first < 48 || first > 57) && cell.length <= 4 && words.has(cell);
}

/** Excel's way to say that a cell is text: `="00701"`. A quoted null word is kept in this form too. */
export function toTextFormula(text: string): string {
  return `="${text.replaceAll('"', '""')}"`;
}

export function fromTextFormula(cell: string): string {
  if (cell.charCodeAt(0) !== 61 || !cell.startsWith('="') || !cell.endsWith('"') || cell.length < 3) return cell;
  const pieces = cell.match(FORMULA_TEXT) ?? [];
  if (`=${pieces.join('&')}` !== cell) return cell;
  return pieces.map((piece) => piece.slice(1, -1).replaceAll('""', '"')).join('');
}

/** The words that are null in this column if its other cells are not text. */
export function nullWordsOf(hasOwnList: boolean, isKey: boolean, declared: string | undefined): ReadonlySet<string> {
  if (hasOwnList || isKey || declared === 'text') return NONE;
  return declared === 'json' ? new Set([...NULL_WORDS].filter((word) => word !== 'null')) : NULL_WORDS;
}

/**
 * Empties the cells that a table's `nullValues` lists. Some programs quote every text, and others quote a word to say
 * that it is not null. So a quoted value is text only in a file that also has it bare.
 */
export class NullValues {
  private readonly bare = new Set<string>();
  private readonly emptiedInQuotes = new Set<string>();
  private readonly values: ReadonlySet<string>;

  constructor(values: readonly string[]) {
    this.values = new Set(values.map((value) => value.trim()));
  }

  /** A quoted value was emptied before a bare one showed that it is text. Another pass gets it right. */
  get wasMisled(): boolean {
    return [...this.emptiedInQuotes].some((value) => this.bare.has(value));
  }

  empty(rows: readonly string[][]): void {
    for (const row of rows) {
      for (let at = 0; at < row.length; at++) {
        const cell = row[at]?.trim() ?? '';
        const value = fromTextFormula(cell);
        if (!this.values.has(value) || (value !== cell && this.bare.has(value))) continue;
        (value === cell ? this.bare : this.emptiedInQuotes).add(value);
        row[at] = '';
      }
    }
  }

  startAgain(): void {
    this.emptiedInQuotes.clear();
  }
}
