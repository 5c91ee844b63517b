import { CsvError, type InfoRecord, type Options, parse } from 'csv-parse/sync';
import { toTextFormula } from '../inference/null-words.js';
import { type Escapes, escapesOf, literal } from './escapes.js';
import {
  countLineBreaks,
  isLargeAndPlain,
  LINE_ENDS,
  type LineParser,
  type Parsed,
  QuoteError,
  splitPlain,
} from './records.js';

const UNCLOSED = 'a quote is opened and never closed. Close it, and write a quote inside a cell as two ("").';
const UNDOUBLED = 'text follows the closing quote. Write a quote inside a quoted cell as two ("").';
/** Such as `"Big" Joe`, which can only be meant as written. */
const STARTS_WITH_QUOTATION = /^\s*"[^"\r\n]*[^"\\\r\n]"\s*[^"\s][^"]*$/;
/** A fault is explained from this much of the text after it. */
const CONTEXT_BYTES = 64 * 1024;

export interface CsvDialect {
  readonly delimiter: string;
  /** Spaces around a cell that has no quotes are layout. */
  readonly isPadded: boolean;
  /** Makes text of the quote, separator, line break or escape that follows it. */
  readonly escape?: string | undefined;
  /** Words that may mean null. In quotes they are text, and come out as `="NULL"` to say so. */
  readonly nullWords?: ReadonlySet<string>;
}

export function csvParser(dialect: CsvDialect): LineParser {
  return (text, firstLine) =>
    !dialect.isPadded && isLargeAndPlain(text, '"', dialect.escape)
      ? splitPlain(text, dialect.delimiter, firstLine)
      : parseCsv(text, dialect, firstLine);
}

/** A record that makes no sense as it stands is tried once more, without the spaces around its cells. */
export function parseCsv(text: string, dialect: CsvDialect, firstLine: number): Parsed {
  const escapes = escapesOf(dialect.escape, dialect.delimiter);
  const prepared = prepare(escapes ? escapes.hide(text) : text, dialect);
  const regular = escapes ? undefined : parseRegular(prepared, dialect, firstLine);
  if (regular) return regular;
  const end = Math.max(prepared.lastIndexOf('\n'), prepared.lastIndexOf('\r')) + 1;
  const reader = new RecordReader(Buffer.from(prepared.slice(0, end)), dialect, escapes, firstLine);
  for (;;) {
    const first = reader.read({ trim: dialect.isPadded });
    const second = first && reader.read({ trim: true, to: 1 });
    if (first && !second) continue;
    const { rows, lines, line: nextLine } = reader;
    const error = [first, second].find(isUnclosed) ?? second;
    if (!(error instanceof CsvError)) return { rows, lines, nextLine, isUnfinished: end < prepared.length };
    return { rows, lines, nextLine, fault: reader.explain(error), isUnfinished: isUnclosed(error) };
  }
}

const optionsFor = ({ delimiter, isPadded }: CsvDialect): Options => ({
  delimiter,
  trim: isPadded,
  record_delimiter: LINE_ENDS,
  relax_column_count: true,
  skip_empty_lines: true,
});

/**
 * Undefined unless the text is standard CSV with no empty line between its rows. Then the rows tell their own lines, and csv-parse need
 * not be asked for each record's place, which doubles its time.
 */
function parseRegular(text: string, dialect: CsvDialect, firstLine: number): Parsed | undefined {
  let rows: string[][];
  try {
    rows = parse(text, optionsFor(dialect));
  } catch (error) {
    if (error instanceof CsvError) return undefined;
    throw error;
  }
  let end = text.length;
  while (text[end - 1] === '\n' || text[end - 1] === '\r') end--;
  const lineCount = countLineBreaks(text.slice(0, end)) + 1;
  let nextLine = firstLine;
  const lines = rows.map((row) => {
    const line = nextLine;
    nextLine += rows.length === lineCount ? 1 : 1 + countLineBreaks(row.join());
    return line;
  });
  if (nextLine !== firstLine + lineCount) return undefined;
  return { rows, lines, nextLine: nextLine - 1 + countLineBreaks(text.slice(end)) };
}

const isUnclosed = (error: Error | undefined): boolean =>
  error instanceof CsvError && error.code === 'CSV_QUOTE_NOT_CLOSED';

/** Two things that csv-parse cannot be asked for. */
function prepare(text: string, { delimiter, nullWords = new Set() }: CsvDialect): string {
  const separator = literal(delimiter);
  const cellEnd = String.raw`(?=[^\S\r\n]*(?:${separator}|[\r\n]))`;
  // It fails on a space of several bytes after a closing quote.
  const wideSpace = new RegExp(String.raw`"(?<!(?:^|[\s"]|${separator})")[^\S\0-\x7f]+${cellEnd}`, 'g');
  const narrowed = text.replace(wideSpace, '" ');
  const words = [...nullWords].filter((word) => word !== '' && !word.includes('"')).map(literal);
  if (words.length === 0) return narrowed;
  // It tells which cells were quoted only to a `cast` function, which makes it nine times slower.
  const quotedWord = String.raw`"(?=(${words.join('|')})"${cellEnd})(?<=(?:^|[\r\n]|${separator})[^\S\r\n]*")\1"`;
  return narrowed.replace(new RegExp(quotedWord, 'g'), (_, word: string) => quoted(toTextFormula(word)));
}

const quoted = (cell: string): string => `"${cell.replaceAll('"', '""')}"`;

/** Stops csv-parse at a record in which `relax_quotes` has passed over a fault. */
const MISQUOTED = new Error('a cell is not quoted properly');

/** Collects csv-parse's records, and knows the place that it has reached. */
class RecordReader {
  readonly rows: string[][] = [];
  readonly lines: number[] = [];
  private offset = 0;

  constructor(
    private readonly bytes: Buffer,
    private readonly dialect: CsvDialect,
    private readonly escapes: Escapes | undefined,
    public line: number,
  ) {}

  /** Reads on, and gives the error that stopped it. */
  read(options: { readonly trim: boolean; readonly to?: number }): Error | undefined {
    const start = this.offset;
    let last = { lines: 0, empty_lines: 0 };
    const onRecord = (row: string[], info: InfoRecord): null => {
      const end = start + info.bytes;
      const hasQuote = row.some((cell) => cell.includes('"'));
      if (hasQuote && !options.trim && this.isMisquoted(row, end)) throw MISQUOTED;
      const skipped = info.empty_lines - last.empty_lines;
      const joined = hasQuote ? joinTextFormulas(row, this.dialect.delimiter, this.written(end)) : row;
      const cells = this.escapes ? joined.map(this.escapes.show) : joined;
      this.rows.push(cells);
      this.lines.push(this.line + skipped);
      // csv-parse counts a CRLF inside quotes as two lines.
      const mayHoldBreaks = this.escapes || info.lines - last.lines > skipped + 1;
      this.line += skipped + 1 + (mayHoldBreaks ? countLineBreaks(cells.join()) : 0);
      this.offset = end;
      last = info;
      return null;
    };
    try {
      parse(this.bytes.subarray(start), {
        ...optionsFor(this.dialect),
        ...options,
        // A quote inside a cell, such as an inch mark, is text.
        relax_quotes: true,
        on_record: onRecord,
      });
    } catch (error) {
      if (error instanceof CsvError) return Object.assign(error, { cellStart: start + Number(error.bytes) });
      if (error === MISQUOTED) return MISQUOTED;
      throw error;
    }
    if (options.to === undefined) this.line += countLineBreaks(this.written(this.bytes.length));
    return undefined;
  }

  /** csv-parse names the line on which it gave up. The user needs the one on which the quote opens. */
  explain(error: CsvError): QuoteError {
    const open = this.bytes.indexOf('"', Number(error.cellStart));
    const before = this.escapes?.show(this.written(open)) ?? this.written(open);
    const after = this.bytes.toString('utf8', open + 1, open + CONTEXT_BYTES);
    const [inner = ''] = /^[^"]*(?:""[^"]*)*/.exec(after) ?? [];
    const cause = isUnclosed(error) || /[\r\n]/.test(inner) ? UNCLOSED : UNDOUBLED;
    const mayBeEscaped = !this.escapes && (before.includes('\\"') || /^[^"]*\\"/.test(after));
    return new QuoteError(cause, this.line + countLineBreaks(before), Number(error.column), mayBeEscaped);
  }

  /** The text from the end of the last record. */
  private written(end: number): string {
    return this.bytes.toString('utf8', this.offset, end);
  }

  private isMisquoted(row: readonly string[], end: number): boolean {
    const isQuotation = (cell: string): boolean =>
      STARTS_WITH_QUOTATION.test(cell) && !cell.includes(this.dialect.delimiter);
    return row.some((cell) => /^\s*"/.test(cell) && !isQuotation(cell) && !this.written(end).includes(quoted(cell)));
  }
}

/** Excel's `="1,5"` is one cell, though its quotes do not start it. */
function joinTextFormulas(row: string[], delimiter: string, written: string): string[] {
  const first = row.findIndex((cell) => /^\s*="[^"]*$/.test(cell) && written.includes(cell + delimiter));
  const last = row.findIndex((cell, at) => at > first && cell.includes('"'));
  if (first < 0 || !/^[^"]*"$/.test(row[last] ?? '')) return row;
  const formula = row.slice(first, last + 1).join(delimiter);
  return [...row.slice(0, first), formula, ...joinTextFormulas(row.slice(last + 1), delimiter, written)];
}
