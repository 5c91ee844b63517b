import { type Column, GUID } from '../../model/table.js';
import { type CsvOptions, placeOf, settingName, showCell } from '../options.js';
import { numberInAmount } from './amounts.js';
import { declarableReadings, readDayNumber } from './candidates.js';
import type { Witness } from './column-evidence.js';
import { isNullWord, NULL_WORDS, unguarded } from './null-words.js';
import type { Reading } from './reading.js';

const DATE_NAME =
  /(?:^| )(?:date|datetime|timestamp|day|dob|birthday|birthdate|born|created|updated|modified|joined|due|deadline|expiry|expires|fecha)(?: |$)|datum|(?<!up|vali|candi|man)date$|. (?:at|on)$/;
/** 1927 to 2099. */
const LIKELY_DAYS = { from: 10_000, to: 73_050 };
const SHORTENED = /^-?\d(?:[.,](\d+))?E\+(\d+)$/i;
const MOST_SPELLINGS = 50_000;

type Facts = Pick<Column, 'declarableAs' | 'holdsGuids'>;

/** Watches the cells of a column whose type was guessed, for signs that they mean something else. */
export interface ColumnSigns {
  observe(lines: readonly number[], cellAt: (row: number) => string | undefined): void;
  facts(): Facts;
  warnings(): string[];
}

/** One kind of sign. `see` returns false once further cells can tell it nothing. */
interface Watch {
  see(cell: string, line: number): boolean;
  facts?(): Facts;
  warning?(): readonly [witness: Witness, cause: string] | undefined;
}

export function columnSigns(options: CsvOptions, { name, type }: Column): ColumnSigns {
  const declare = (as: string): string => `"${name}": "${as}" in ${settingName(options, 'columns')}`;
  const words = name.replace(/(?<=[a-z])(?=[A-Z])|[\W_]+/g, ' ').toLowerCase();
  const watches = [
    ...(type === 'text' ? [declarable(options, declare), guids()] : []),
    ...(type === 'decimal' ? [shortened(declare), respelt(declare)] : []),
    ...((type === 'integer' || type === 'decimal') && DATE_NAME.test(words) ? [dayNumbers(declare, type)] : []),
  ];
  const open = new Set(watches);
  return {
    observe(lines, cellAt): void {
      for (const watch of open) {
        for (let at = 0; at < lines.length; at++) {
          const cell = cellAt(at)?.trim();
          if (!cell || isNullWord(cell, NULL_WORDS) || watch.see(cell, lines[at] ?? 0)) continue;
          open.delete(watch);
          break;
        }
      }
    },
    facts: () => Object.assign({}, ...watches.map((watch) => watch.facts?.())),
    warnings: () =>
      watches.flatMap((watch) => {
        const [witness, cause] = watch.warning?.() ?? [];
        return witness ? `${placeOf(options, witness.line, name)}: ${showCell(witness.cell)} ${cause}` : [];
      }),
  };
}

type Advice = (type: string) => string;

function declarable(options: CsvOptions, declare: Advice): Watch {
  let fitting: readonly Reading[] = declarableReadings(options);
  let isEmpty = true;
  let amount: Witness | undefined;
  return {
    see(written, line): boolean {
      const cell = unguarded(written);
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

function guids(): Watch {
  let fits = false;
  return {
    see(cell): boolean {
      fits = GUID.test(cell);
      return fits;
    },
    facts: () => (fits ? { holdsGuids: true } : {}),
  };
}

/** A spreadsheet shows a long number so, and saves what it shows. */
function shortened(declare: Advice): Watch {
  let found: Witness | undefined;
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

function respelt(declare: Advice): Watch {
  const spellings = new Map<string, string>();
  let found: readonly [Witness, string] | undefined;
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

function dayNumbers(declare: Advice, type: 'integer' | 'decimal'): Watch {
  let first: Witness | undefined;
  let fits = true;
  return {
    see(cell, line): boolean {
      const days = Number(cell.replace(',', '.'));
      fits = days >= LIKELY_DAYS.from && days <= LIKELY_DAYS.to;
      first ??= { line, cell };
      return fits;
    },
    warning(): readonly [Witness, string] | undefined {
      if (!first || !fits) return undefined;
      const fix = `If it is, put ${declare(type === 'integer' ? 'date' : 'timestamp')}; if not, "${type}".`;
      return [first, `is read as a number, but may be Excel's day number for ${readDayNumber(first.cell)}. ${fix}`];
    },
  };
}
