import { type Options, parse } from 'csv-parse/sync';
import { literal } from '../../../sources/csv/escapes.js';
import {
  countLineBreaks,
  isLargeAndPlain,
  LINE_ENDS,
  type LineParser,
  type Parsed,
  QuoteError,
  splitPlain,
} from '../../../sources/csv/records.js';

const UNCLOSED = 'a quote opens a cell and is never closed. Double a quote inside a cell.';

/** Null for a blank cell that has no quotes. */
type TextCell = string | null;

const bareCell = (cell: string): TextCell => (cell === '' || (cell <= '!' && cell.trim() === '') ? null : cell);

/** Reads a text table by HSQLDB's rules. `separators` has the one that follows each column. */
export function textTableParser(separators: readonly string[], quote: string | undefined): LineParser<TextCell> {
  const [only, another] = new Set(separators);
  return (text, firstLine) => {
    if (only === undefined || another !== undefined || !isLargeAndPlain(text, quote)) {
      return parseTextTable(text, separators, quote, firstLine);
    }
    const { rows, lines, nextLine } = splitPlain(text, only, firstLine);
    const isKept = (_: unknown, at: number): boolean => rows[at]?.length !== 1 || !/^ *$/.test(rows[at]?.[0] ?? '');
    return { rows: rows.filter(isKept).map((row) => row.map(bareCell)), lines: lines.filter(isKept), nextLine };
  };
}

export function parseTextTable(
  text: string,
  separators: readonly string[],
  quote: string | undefined,
  firstLine: number,
): Parsed<TextCell> {
  const { fields, isUnfinished } = fieldsOf(text, separators, quote);
  const [rows, lines]: [TextCell[][], number[]] = [[], []];
  let [row, line, breaks]: [TextCell[], number, number] = [[], firstLine, 0];
  let started: Field | undefined;
  for (const field of fields) {
    const { end, written } = field;
    const cell = started ? { ...started, value: started.value + started.end + written, end } : field;
    if (field.isQuoted) breaks += countLineBreaks(written);
    const endsRow = LINE_ENDS.includes(end);
    // Another column's separator is text in this one.
    started = endsRow || end === separators[Math.min(row.length, separators.length - 1)] ? undefined : cell;
    if (started) continue;
    row.push(cell.isQuoted ? cell.value : bareCell(cell.value));
    if (!endsRow) continue;
    if (row.length > 1 || cell.isQuoted || !/^ *$/.test(cell.value)) {
      rows.push(row);
      lines.push(line);
    }
    [row, line, breaks] = [[], line + breaks + 1, 0];
  }
  const fault = isUnfinished ? new QuoteError(UNCLOSED, line, row.length) : undefined;
  return { rows, lines, nextLine: line, fault, isUnfinished };
}

interface Field {
  readonly value: string;
  readonly written: string;
  readonly isQuoted: boolean;
  /** The separator or line break after it. */
  readonly end: string;
}

/** Each field is a record to csv-parse, because a record's `raw` text is the one cheap way to learn that it was quoted. */
function fieldsOf(
  text: string,
  separators: readonly string[],
  quote: string | undefined,
): { readonly fields: readonly Field[]; readonly isUnfinished: boolean } {
  const ends = [...LINE_ENDS, ...[...new Set(separators)].sort((a, b) => b.length - a.length)];
  const options: Options = {
    delimiter: '\n',
    record_delimiter: ends,
    quote: quote ?? false,
    escape: quote ?? false,
    relax_quotes: true,
    raw: true,
    // With these options the only error is a quote that is open at the end.
    skip_records_with_error: true,
  };
  let at = 0;
  const records = parse(text, options) as unknown as { record: [string]; raw: string }[];
  const fields = records.map(({ record: [value], raw }): Field => {
    // `raw` has the first character of what ends it.
    const written = text.slice(at, at + raw.length - 1);
    const end = ends.find((one) => text.startsWith(one, at + written.length)) ?? '';
    at += written.length + end.length;
    const isQuoted = quote !== undefined && written.startsWith(quote);
    return {
      value: isQuoted && value.startsWith(quote) ? withoutQuotes(written, quote) : value,
      written,
      isQuoted,
      end,
    };
  });
  return { fields, isUnfinished: at < text.length };
}

/** Where text follows the closing quote, csv-parse keeps the quotes and HSQLDB does not. */
function withoutQuotes(written: string, quote: string): string {
  const mark = literal(quote);
  const inQuotes = new RegExp(`^${mark}([^${mark}]*(?:${mark}${mark}[^${mark}]*)*)${mark}`);
  return written.replace(inQuotes, (_, inner: string) => inner.split(quote + quote).join(quote));
}
