import { guarded } from '../inference/null-words.js';
import { type Finder, finder } from './finder.js';

/** Past this, an open quote is a mistake, and reading on would fill the memory. */
const MAX_RECORD_LENGTH = 64 * 1024 * 1024;
const SPACE = /[^\S\r\n]/;
const UNCLOSED = 'a quote is opened and never closed. Close it, and write a quote inside a cell as two ("").';
const UNDOUBLED = 'text follows the closing quote. Write a quote inside a quoted cell as two ("").';

export interface CsvDialect {
  readonly delimiter: string;
  /** Spaces around a cell that has no quotes are layout. */
  readonly isPadded: boolean;
  /** Makes text of the quote, separator, line break or escape that follows it. */
  readonly escape?: string | undefined;
  /** Words that may mean null. In quotes they are given `guarded`. */
  readonly nullWords?: ReadonlySet<string>;
}

export type QuotedRecord =
  | { readonly kind: 'record'; readonly cells: string[]; readonly end: number }
  | { readonly kind: 'fault'; readonly cause: string; readonly at: number; readonly cellIndex: number }
  | { readonly kind: 'unfinished' };

/** Reads the records of one text that hold a quote or an escape, in order. */
export class QuotedRecords {
  readonly nextQuote: Finder;
  readonly nextEscape: Finder;
  readonly nextDelimiter: Finder;
  readonly lineEnd: Finder;

  constructor(
    private readonly text: string,
    private readonly dialect: CsvDialect,
    private readonly isLast: boolean,
  ) {
    this.nextQuote = finder(text, '"');
    this.nextEscape = finder(text, dialect.escape);
    this.nextDelimiter = finder(text, dialect.delimiter);
    const [nextReturn, nextFeed] = [finder(text, '\r'), finder(text, '\n')];
    this.lineEnd = (from): number => Math.min(nextReturn(from), nextFeed(from));
  }

  read(start: number): QuotedRecord {
    const { text, dialect } = this;
    const cells: string[] = [];
    const bare: number[] = [];
    let isPadded = dialect.isPadded;
    let quotation: QuotedRecord | undefined;
    for (let at = start; ; ) {
      const open = this.skipSpaces(at);
      let end = -1;
      if (text[open] === '"') {
        const close = this.closingQuote(open);
        if (this.lineEnd(close) >= text.length) {
          const isHopeless = this.isLast || text.length - start > MAX_RECORD_LENGTH;
          return isHopeless ? fault(UNCLOSED, open, cells) : { kind: 'unfinished' };
        }
        const after = this.skipSpaces(close + 1);
        if (this.endsCell(after)) {
          isPadded ||= open > at || after > close + 1;
          cells.push(this.unquote(text.slice(open + 1, close)));
          end = after;
        } else if (/[\r\n]/.test(text.slice(open, close))) return fault(UNCLOSED, open, cells);
        else if (this.startsWithQuotation(open, close)) quotation = fault(UNDOUBLED, open, cells);
        else return fault(UNDOUBLED, open, cells);
      }
      if (end < 0) {
        // A quote inside a cell, such as an inch mark, is text.
        end = this.guardEnd(open) ?? this.bareEnd(at);
        bare.push(cells.length);
        cells.push(this.unescape(text.slice(at, end)));
      }
      if (end >= text.length && !this.isLast) return { kind: 'unfinished' };
      if (end < this.lineEnd(end)) at = end + dialect.delimiter.length;
      else if (isPadded && quotation) return quotation;
      else {
        if (isPadded) for (const index of bare) cells[index] = cells[index]?.trim() ?? '';
        return { kind: 'record', cells, end: Math.min(end, text.length - 1) };
      }
    }
  }

  private closingQuote(open: number): number {
    for (let at = open + 1; ; ) {
      const [quote, escaping] = [this.nextQuote(at), this.nextEscape(at)];
      if (escaping < quote) at = escaping + 2;
      else if (this.text[quote + 1] === '"') at = quote + 2;
      else return quote;
    }
  }

  private bareEnd(start: number): number {
    for (let at = start; ; ) {
      const [end, escaping] = [Math.min(this.nextDelimiter(at), this.lineEnd(at)), this.nextEscape(at)];
      if (escaping >= end) return end;
      at = escaping + (this.text.startsWith('\r\n', escaping + 1) ? 3 : 2);
    }
  }

  /** The end of a cell such as `="1,5"`, which may hold the separator. */
  private guardEnd(start: number): number | undefined {
    if (!this.text.startsWith('="', start)) return undefined;
    const close = this.text.indexOf('"', start + 2);
    return close >= 0 && close < this.lineEnd(start) && this.endsCell(close + 1) ? close + 1 : undefined;
  }

  private endsCell(at: number): boolean {
    return this.text[at] === '\n' || this.text[at] === '\r' || this.text.startsWith(this.dialect.delimiter, at);
  }

  private unquote(inner: string): string {
    let cell = inner;
    if (this.dialect.escape !== undefined) cell = this.unescape(inner, true);
    else if (inner.includes('"')) cell = inner.replaceAll('""', '"');
    return this.dialect.nullWords?.has(cell) ? guarded(cell) : cell;
  }

  /** An escape before any other character is text, as in `\N` and `C:\temp`. */
  private unescape(written: string, isQuoted = false): string {
    const { escape: mark, delimiter } = this.dialect;
    if (mark === undefined) return written;
    let cell = '';
    for (let at = 0; at < written.length; at++) {
      const next = written.charAt(at + 1);
      const isEscape = written[at] === mark && next !== '' && `"\r\n${mark}${delimiter[0]}`.includes(next);
      if (isEscape || (isQuoted && written[at] === '"' && next === '"')) at++;
      cell += written[at];
    }
    return cell;
  }

  /** True for a cell such as `"Big" Joe`, which can only be meant as written. */
  private startsWithQuotation(open: number, close: number): boolean {
    const [cell = ''] = this.text.slice(open, this.lineEnd(close)).split(this.dialect.delimiter, 1);
    return cell.length > close - open && /^"[^"]*[^"\\]"[^"]+$/.test(cell);
  }

  private skipSpaces(from: number): number {
    for (let at = from; ; at++) {
      const code = this.text.charCodeAt(at);
      if ((code > 32 && code < 160) || !SPACE.test(this.text.charAt(at))) return at;
      if (this.text.startsWith(this.dialect.delimiter, at)) return at;
    }
  }
}

function fault(cause: string, at: number, cells: readonly string[]): QuotedRecord {
  return { kind: 'fault', cause, at, cellIndex: cells.length };
}
