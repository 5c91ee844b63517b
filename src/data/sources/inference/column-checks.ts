import { counted } from '../../../base/errors/counts.js';
import { type Column, GUID } from '../../model/table.js';
import { placeOf, settingName, showCell, type TableOptions } from '../options.js';
import { numberInAmount } from './amounts.js';
import { candidates, declarableReadings, readDayNumber } from './candidates.js';
import type { CellOnLine } from './column-evidence.js';
import { expected, isStray, strayAdvice } from './column-types.js';
import { fromTextFormula, isNullWord, NULL_WORDS, STANDS_FOR_NULL } from './null-words.js';
import { significant } from './numbers.js';
import type { Reading } from './reading.js';

const DATE_NAME =
  /(?:^| )(?:date|datetime|timestamp|day|dob|birthday|birthdate|born|created|updated|modified|joined|due|deadline|expiry|expires|fecha)(?: |$)|datum|(?<!up|vali|candi|man)date$|. (?:at|on)$/;
/** 1927 to 2099. */
const LIKELY_DAYS = { from: 10_000, to: 73_050 };
const SHORTENED = /^-?\d(?:[.,](\d+))?E\+(\d+)$/i;
/** No program prints a double with more. */
const MOST_DIGITS = 17;
const MOST_SPELLINGS = 50_000;
/** With more different words than this among its numbers or dates, a column is meant as text. */
const MOST_STRAY_WORDS = 5;

type Warning = readonly [example: CellOnLine, cause: string] | undefined;
type Facts = Pick<Column, 'declarableAs' | 'holdsGuids'>;

/** Checks a column for cells that probably mean something else than they are read as. */
export interface ColumnChecks {
  observe(lines: readonly number[], cellAt: (row: number) => string | undefined): void;
  facts(): Facts;
  /** `doubt` is what the guess itself had to say. */
  warnings(doubt?: string): string[];
}

/** One kind of check. `see` returns false once further cells can tell it nothing. */
interface Check {
  see(cell: string, line: number): boolean;
  /** It is shown the null words too. */
  readonly seesNulls?: boolean;
  facts?(): Facts;
  warning?(): Warning;
}

/** `isUntyped` is false for JSON, where a string is text on purpose. */
export function columnChecks(
  options: TableOptions,
  { name, type, isDeclared }: Column,
  isUntyped: boolean,
): ColumnChecks {
  const declare = (as: string): string => `"${name}": "${as}" in ${settingName(options, 'columns')}`;
  const words = name.replace(/(?<=[a-z])(?=[A-Z])|[\W_]+/g, ' ').toLowerCase();
  const ofGuess = (): Check[] => [
    ...(type === 'text' ? [declarable(options, declare), guids()] : []),
    ...(type === 'decimal' ? [shortened(declare), respelt(declare)] : []),
    ...((type === 'integer' || type === 'decimal') && DATE_NAME.test(words) ? [dayNumbers(declare, type)] : []),
  ];
  const checks = isDeclared ? (type === 'decimal' ? [rounded(declare)] : []) : ofGuess();
  const ofText =
    type === 'text' && isUntyped && !isDeclared ? [strayWords(options, name), nullsAmongText(options)] : [];
  const open = new Set([...checks, ...ofText]);
  const warningsOf = (some: readonly Check[]): string[] =>
    some.flatMap((check) => {
      const [example, cause] = check.warning?.() ?? [];
      return example ? `${placeOf(options, example.line, name)}: ${showCell(example.cell)} ${cause}` : [];
    });
  return {
    observe(lines, cellAt): void {
      for (const check of open) {
        for (let at = 0; at < lines.length; at++) {
          const cell = cellAt(at)?.trim();
          if (!cell || (!check.seesNulls && isNullWord(cell, NULL_WORDS)) || check.see(cell, lines[at] ?? 0)) continue;
          open.delete(check);
          break;
        }
      }
    },
    facts: () => Object.assign({}, ...checks.map((check) => check.facts?.())),
    warnings(doubt): string[] {
      const found = warningsOf(checks);
      if (found.length > 0) return found;
      return doubt === undefined ? warningsOf(ofText).slice(0, 1) : [doubt];
    },
  };
}

type Advice = (type: string) => string;

function declarable(options: TableOptions, declare: Advice): Check {
  let fitting: readonly Reading[] = declarableReadings(options);
  let isEmpty = true;
  let amount: CellOnLine | undefined;
  return {
    see(written, line): boolean {
      const cell = fromTextFormula(written);
      isEmpty = false;
      if (fitting[0]?.type === 'decimal' && /^\d+$/.test(cell)) return true;
      fitting = fitting.filter((reading) => reading.read(cell) !== undefined);
      if (!amount && numberInAmount(cell) !== undefined) amount = { line, cell };
      return fitting.length > 0;
    },
    facts: () => (isEmpty || !fitting[0] ? {} : { declarableAs: fitting[0].type as 'decimal' | 'boolean' }),
    warning: () =>
      amount && fitting.length > 0
        ? [
            amount,
            `is not a plain number, so the column is text. To count and compare with it, put ${declare('decimal')}; to keep it, "text".`,
          ]
        : undefined,
  };
}

function guids(): Check {
  let fits = false;
  return {
    see(cell): boolean {
      fits = GUID.test(cell);
      return fits;
    },
    facts: () => (fits ? { holdsGuids: true } : {}),
  };
}

/** Numbers, dates or booleans with a few words among them, wherever in the file those stand. */
function strayWords(options: TableOptions, name: string): Check {
  let fitting = candidates(options, name, undefined).filter(({ doubt, provenBy }) => !doubt || provenBy);
  const words = new Set<string>();
  let [values, strays] = [0, 0];
  let first: CellOnLine | undefined;
  return {
    see(cell, line): boolean {
      const left = words.has(cell) ? [] : fitting.filter((reading) => reading.read(cell) !== undefined);
      if (left.length > 0) {
        fitting = left;
        values++;
      } else {
        words.add(cell);
        first ??= { line, cell };
        strays++;
      }
      return words.size <= MOST_STRAY_WORDS;
    },
    warning(): Warning {
      const type = fitting[0]?.type;
      if (!first || !type || values === 0 || words.size > MOST_STRAY_WORDS) return undefined;
      const isSlip = (word: string): boolean =>
        STANDS_FOR_NULL.test(word) || (values > strays && isStray(word, { type, count: values }));
      if (![...words].every(isSlip)) return undefined;
      const cause = `is not ${expected(type)} like ${counted(values, 'other cell')}, so the column is text.`;
      return [first, `${cause} ${strayAdvice(options, first.cell)}`];
    },
  };
}

function nullsAmongText(options: TableOptions): Check {
  let found: CellOnLine | undefined;
  let [hasText, hasWords] = [false, false];
  return {
    seesNulls: true,
    see(cell, line): boolean {
      if (!isNullWord(cell, NULL_WORDS)) {
        hasText = true;
        hasWords ||= !/^[A-Z]{2,4}$/.test(cell);
      } else if (!found || (found.cell === 'NA' && cell !== 'NA')) found = { line, cell };
      return options.settings.nullValues === undefined && !(found && hasWords);
    },
    warning(): Warning {
      // Among codes, `NA` is Namibia or North America.
      if (!found || options.settings.nullValues || !(found.cell === 'NA' ? hasWords : hasText)) return undefined;
      const fix = `If it means null, list it in ${settingName(options, 'nullValues')}; if not, set that to [].`;
      return [found, `is served as text, because the column is text. ${fix}`];
    },
  };
}

/** A spreadsheet shows a long number so, and saves what it shows. */
function shortened(declare: Advice): Check {
  let found: CellOnLine | undefined;
  return {
    see(cell, line): boolean {
      const [, fraction = '', exponent] = (cell.includes('+') && SHORTENED.exec(cell)) || [];
      if (Number(exponent) > Math.max(5, fraction.length)) found = { line, cell };
      return !found;
    },
    warning: () =>
      found && [
        found,
        `may have lost digits in a spreadsheet. Export the column as text, or put ${declare('decimal')} if it is right.`,
      ],
  };
}

function rounded(declare: Advice): Check {
  let found: CellOnLine | undefined;
  return {
    see(cell, line): boolean {
      if (cell.length > MOST_DIGITS && significant(cell.toLowerCase()).length > MOST_DIGITS) found = { line, cell };
      return !found;
    },
    warning: () =>
      found && [found, `has more digits than a decimal holds, so it is rounded. To keep them, put ${declare('json')}.`],
  };
}

function respelt(declare: Advice): Check {
  const spellings = new Map<string, string>();
  let found: readonly [CellOnLine, string] | undefined;
  return {
    see(cell, line): boolean {
      const short = cell.endsWith('0') ? /^(-?\d+[.,]\d*[1-9])0+$/.exec(cell)?.[1] : cell;
      const other = short === undefined ? cell : spellings.get(short);
      if (other === undefined && spellings.size < MOST_SPELLINGS) spellings.set(short ?? cell, cell);
      if (other === undefined || other === cell) return true;
      const fix = `If they differ, put ${declare('text')}; if not, "decimal".`;
      found = [
        { line, cell },
        `is read as the same number as ${showCell(other)}, so digits may have been lost. ${fix}`,
      ];
      return false;
    },
    warning: () => found,
  };
}

function dayNumbers(declare: Advice, type: 'integer' | 'decimal'): Check {
  let first: CellOnLine | undefined;
  let fits = true;
  return {
    see(cell, line): boolean {
      const days = Number(cell.replace(',', '.'));
      fits = days >= LIKELY_DAYS.from && days <= LIKELY_DAYS.to;
      first ??= { line, cell };
      return fits;
    },
    warning(): readonly [CellOnLine, string] | undefined {
      if (!first || !fits) return undefined;
      const fix = `If it is, put ${declare(type === 'integer' ? 'date' : 'timestamp')}; if not, "${type}".`;
      return [first, `is read as a number, but may be Excel's day number for ${readDayNumber(first.cell)}. ${fix}`];
    },
  };
}
