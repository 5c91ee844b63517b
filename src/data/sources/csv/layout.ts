import { MockError } from '../../../base/errors/mock-error.js';
import { findHeader, type HeaderGuess, headerDoubts } from '../headers/titles.js';
import { looksLikeValue } from '../inference/candidates.js';
import { placeOf, settingName, showCell, type TableOptions } from '../options.js';
import { type CsvDialect, csvParser } from './parser.js';
import { isBlank, NO_SEPARATOR, type QuoteError, RecordStream, type Records } from './records.js';

/** In a tie the earlier wins: text holds commas more often than tabs or semicolons. */
const SEPARATORS = ['\t', ';', ',', '|'];
const SEPARATOR_LINE = /^"?sep=([^\r\n])"?[,;\t ]*(?=[\r\n]|$)/i;
const SAMPLE_LINES = 200;

export interface Layout extends CsvDialect {
  /** Undefined where the settings say that there is none. */
  readonly header: readonly string[] | undefined;
  /** Rows start after this line. */
  readonly headerLine: number;
  readonly warnings: readonly string[];
}

/** The start of a file, read with one separator. */
interface Trial extends HeaderGuess {
  readonly delimiter: string;
  readonly sample: Records;
  readonly width: number;
  /** From 0 to 1: how well the rows fit the header. */
  readonly fit: number;
  readonly fault: QuoteError | undefined;
}

/** Finds the separator and the header from the start of a file's text. */
export function findLayout(options: TableOptions, head: string, isWhole: boolean): Layout {
  const { settings } = options;
  if (settings.header === false && Object.keys(settings.columns ?? {}).length === 0) {
    const needed = `${settingName(options, 'columns')} must name the columns in order`;
    throw new MockError(`${options.file}: ${settingName(options, 'header')} is false, so ${needed}.`);
  }
  const [separatorLine = '', announced] = SEPARATOR_LINE.exec(head) ?? [];
  const lines = head.slice(separatorLine.length).match(/[^\r\n]*(?:\r\n?|\n|$)/g) ?? [];
  const attempt = (delimiter: string): Trial => tryDelimiter(options, delimiter, lines, isWhole);
  const given = givenDelimiter(options) ?? announced;
  const present = SEPARATORS.filter((mark) => settings.header === false || head.includes(mark));
  const trials = given ? [] : present.map(attempt);
  const brokenHeader = trials.find(({ width, fault }) => width === 0 && fault && fault.cellIndex > 0);
  const [best = brokenHeader ?? attempt(given ?? NO_SEPARATOR), second] = rank(trials);

  const { delimiter, sample, index, fault } = best;
  const dialect = { delimiter, escape: givenEscape(options) };
  const row = sample.rows[index];
  const written = sample.lines.slice(index).map((line) => lines[line - 1] ?? '');
  if (settings.header === false) {
    const isPadded = hasPadding(written, delimiter);
    return { ...dialect, isPadded, header: undefined, headerLine: separatorLine ? 1 : 0, warnings: [] };
  }
  if (!row && fault) throw quoteFault(options, fault);
  if (!row) throw new MockError(`${options.file}: there is no header. Name the columns on the first line.`);
  const [top, body] = [written.slice(0, 1), written.slice(1)];
  const isAligned = row.length > 1 && row.slice(0, -1).some((cell) => cell.endsWith('  '));
  const isPadded = hasPadding(top, delimiter) || isAligned || (body.length > 1 && hasPadding(body, delimiter));
  const warnings = doubts(options, best, second);
  return { ...dialect, isPadded, header: row, headerLine: sample.lines[index] ?? 1, warnings };
}

function givenDelimiter(options: TableOptions): string | undefined {
  const { delimiter } = options.settings;
  if (delimiter !== undefined && /^$|["\r\n]/.test(delimiter)) {
    throw new MockError(`${options.file}: ${settingName(options, 'delimiter')} cannot be ${showCell(delimiter)}.`);
  }
  return delimiter === '\\t' || delimiter === 'tab' ? '\t' : delimiter;
}

function givenEscape(options: TableOptions): string | undefined {
  const { escape: mark, delimiter } = options.settings;
  if (mark === undefined || mark === '"') return undefined;
  if (mark.length === 1 && !/[\s,;|]/.test(mark) && mark !== delimiter) return mark;
  const cause = `cannot be ${showCell(mark)}. It is one character, such as "\\\\"`;
  throw new MockError(`${options.file}: ${settingName(options, 'escape')} ${cause}.`);
}

/** The error with its place, and with the setting that would read a database's `\"`. */
export function quoteFault(options: TableOptions, fault: QuoteError, column?: string): MockError {
  const hint = fault.mayBeEscaped ? ` If \\" stands for a quote, set ${settingName(options, 'escape')} to "\\\\".` : '';
  return new MockError(`${placeOf(options, fault.line, column)}: ${fault.message}${hint}`);
}

function tryDelimiter(options: TableOptions, delimiter: string, lines: readonly string[], isWhole: boolean): Trial {
  const { settings } = options;
  const dialect = { delimiter, isPadded: false, escape: givenEscape(options) };
  const { sample, fault } = readSample(dialect, lines, isWhole);
  const guess = settings.header === undefined ? findHeader(sample) : { index: 0, isUnsure: false };
  const rows = sample.rows.slice(guess.index);
  const width = settings.header === false ? Object.keys(settings.columns ?? {}).length : (rows[0]?.length ?? 0);
  const fitOf = (row: readonly string[]): number => {
    if (row.length < width) return row.length > 1 ? 0.75 : 0.25;
    return isBlank(row.slice(width)) ? 1 : 0.25;
  };
  const mean = rows.reduce((sum, row) => sum + fitOf(row), 0) / Math.max(1, rows.length);
  return { ...guess, delimiter, sample, width, fault, fit: mean * (fault ? 0.5 : 1) * (guess.isUnsure ? 0.7 : 1) };
}

/** The first rows, up to any fault: with the wrong separator, quotes often make no sense. */
function readSample(dialect: CsvDialect, lines: readonly string[], isWhole: boolean): Pick<Trial, 'sample' | 'fault'> {
  const stream = new RecordStream(csvParser(dialect));
  const sample: Records = { rows: [], lines: [] };
  for (let at = 0; at < lines.length && sample.rows.length < SAMPLE_LINES; at += SAMPLE_LINES) {
    const end = at + SAMPLE_LINES;
    const records = stream.push(lines.slice(at, end).join(''), isWhole && end >= lines.length);
    for (const [index, row] of records.rows.entries()) {
      if (sample.rows.length === SAMPLE_LINES) return { sample, fault: undefined };
      if (isBlank(row)) continue;
      sample.rows.push(row);
      sample.lines.push(records.lines[index] ?? 0);
    }
    if (records.fault) return { sample, fault: records.fault };
  }
  return { sample, fault: undefined };
}

function rank(trials: readonly Trial[]): Trial[] {
  return trials
    .filter(({ width }) => width > 1)
    .sort((a, b) => b.fit - a.fit || a.index - b.index || b.width - a.width);
}

/** True if a space follows every separator that a cell follows. */
function hasPadding(lines: readonly string[], delimiter: string): boolean {
  const unquoted = lines.map((line) => line.replace(/"[^"]*"?/g, 'x').replace(/[\r\n]/g, ''));
  const later = unquoted.flatMap((line) => line.split(delimiter).slice(1)).filter((cell) => cell !== '');
  return later.length > 0 && later.every((cell) => cell.startsWith(' '));
}

/** The guesses that could have gone another way. */
function doubts(options: TableOptions, best: Trial, second: Trial | undefined): string[] {
  const { delimiter, index, sample } = best;
  const { rows, lines } = sample;
  const setting = settingName(options, 'delimiter');
  const found: string[] = [];
  if (second && second.fit === best.fit && second.index === index) {
    const choice = `${showCell(delimiter)} was taken for the separator, but ${showCell(second.delimiter)} fits too`;
    found.push(`${placeOf(options, lines[index] ?? 1)}: ${choice}. Set ${setting}.`);
  }
  found.push(...headerDoubts(options, sample, best));
  const split = delimiter === NO_SEPARATOR ? rows.findIndex(([cell = '']) => /[\t;|]|,(?! )/.test(cell)) : -1;
  if (split > 0 && !looksLikeValue(rows[split]?.[0] ?? '')) {
    const cause = `read as one cell, because the header has one name. If it is several, set ${setting}.`;
    found.push(`${placeOf(options, lines[split] ?? 1)}: ${cause}`);
  }
  return found;
}
