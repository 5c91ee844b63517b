import { MockError } from '../../../base/errors/mock-error.js';

/** The separator of a file of one column: no text holds it. */
export const NO_SEPARATOR = '\0';
export const LINE_ENDS = ['\r\n', '\n', '\r'];

const LINE_BREAK = /\r\n?|\n/g;
/** Past this, an open quote is a mistake, and reading on would fill the memory. */
const MAX_RECORD_LENGTH = 64 * 1024 * 1024;
/** Shorter text takes csv-parse no time worth saving. */
const LARGE_PIECE_LENGTH = 16 * 1024;

/** Rows of cells, and the line on which each starts. Empty lines are left out. */
export interface Records<Cell = string> {
  readonly rows: Cell[][];
  readonly lines: number[];
}

export class QuoteError extends MockError {
  constructor(
    message: string,
    readonly line: number,
    readonly cellIndex: number,
    /** A backslash stands before a quote on that line. */
    readonly mayBeEscaped: boolean = false,
  ) {
    super(message);
  }
}

export interface Parsed<Cell = string> extends Records<Cell> {
  /** The first line that was not read. */
  readonly nextLine: number;
  /** Why it stopped there. */
  readonly fault?: QuoteError | undefined;
  /** The text ends inside a record, which more text may complete. */
  readonly isUnfinished?: boolean;
}

/** Parses text that ends in a line break. */
export type LineParser<Cell = string> = (text: string, firstLine: number) => Parsed<Cell>;

export function countLineBreaks(text: string): number {
  return text.match(LINE_BREAK)?.length ?? 0;
}

export function isBlank(row: readonly string[]): boolean {
  const first = row[0]?.charCodeAt(0) ?? 0;
  // Most rows start with a visible ASCII character.
  return !(first > 32 && first < 127) && row.every((cell) => cell.trim() === '');
}

/** Hands a parser the whole lines of text that arrives in pieces. */
export class RecordStream<Cell = string> {
  private text = '';
  private line = 1;
  /** An unfinished record is parsed again only when it has doubled, which keeps the work linear. */
  private retryLength = 0;

  constructor(private readonly parse: LineParser<Cell>) {}

  /** The line on which the text so far, and then `more`, ends. */
  lineAfter(more: string): number {
    return this.line + countLineBreaks(this.text + more);
  }

  /** The records that are now complete, up to the first fault. */
  push(piece: string, isLast: boolean): Records<Cell> & Pick<Parsed, 'fault'> {
    const text = this.text + piece + (isLast ? '\n\n' : '');
    this.text = text;
    if (!isLast && text.length < this.retryLength) return { rows: [], lines: [] };
    // A carriage return at the very end may be half of a line break.
    const end = Math.max(text.lastIndexOf('\n'), text.slice(0, -1).lastIndexOf('\r')) + 1;
    const { rows, lines, nextLine, fault, isUnfinished } = this.parse(text.slice(0, end), this.line);
    this.text = text.slice(isUnfinished ? startOfLine(text, nextLine - this.line) : end);
    this.line = nextLine;
    this.retryLength = this.text.length * 2;
    const mayBeCompleted = isUnfinished && !isLast && this.text.length < MAX_RECORD_LENGTH;
    return { rows, lines, fault: mayBeCompleted ? undefined : fault };
  }
}

function startOfLine(text: string, linesBefore: number): number {
  const breaks = new RegExp(LINE_BREAK);
  for (let line = 0; line < linesBefore; line++) breaks.test(text);
  return breaks.lastIndex;
}

/** Whether the text is worth the shortcut of `splitPlain`, and has none of the marks that rule it out. */
export function isLargeAndPlain(text: string, ...marks: readonly (string | undefined)[]): boolean {
  return text.length >= LARGE_PIECE_LENGTH && !marks.some((mark) => mark !== undefined && text.includes(mark));
}

/** The one shortcut past csv-parse, which takes ten times as long: text with no quote or escape is simply split. */
export function splitPlain(text: string, delimiter: string, firstLine: number): Parsed {
  const plain = text.includes('\r') ? text.replace(LINE_BREAK, '\n') : text;
  const [rows, lines]: [string[][], number[]] = [[], []];
  let line = firstLine;
  let cut = plain.indexOf(delimiter);
  for (let start = 0, end = plain.indexOf('\n'); end >= 0; start = end + 1, end = plain.indexOf('\n', start), line++) {
    if (end === start) continue;
    const row: string[] = [];
    for (; cut >= 0 && cut < end; cut = plain.indexOf(delimiter, start)) {
      row.push(plain.slice(start, cut));
      start = cut + delimiter.length;
    }
    row.push(plain.slice(start, end));
    rows.push(row);
    lines.push(line);
  }
  return { rows, lines, nextLine: line };
}
