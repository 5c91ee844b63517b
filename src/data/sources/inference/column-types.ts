import { MockError } from '../../../base/errors/mock-error.js';
import type { Column, ColumnType } from '../../model/table.js';
import { NO_SEPARATOR } from '../csv/records.js';
import type { HeaderColumn } from '../headers/header.js';
import { placeOf, settingName, showCell, type TableOptions } from '../options.js';
import type { CellOnLine, ColumnEvidence, Neighbours } from './column-evidence.js';
import { fromTextFormula, STANDS_FOR_NULL } from './null-words.js';
import type { Reading } from './reading.js';

export interface ObservedColumn extends HeaderColumn {
  readonly evidence: ColumnEvidence;
}

/** How one column is read, given its cells so far. */
export interface TypedColumn {
  readonly column: Column;
  readonly index: number;
  /** None for text. */
  readonly reading: Reading | undefined;
  /** Why the column is text for now. It is an error if the file ends so and the type was declared. */
  readonly doubt?: { readonly message: string; readonly isError: boolean };
}

const EXPECTED: Readonly<Partial<Record<ColumnType, string>>> = {
  integer: 'an integer',
  decimal: 'a decimal',
  boolean: 'true or false',
  json: 'valid JSON',
};
/** For a column that holds nothing but null words. */
const ONLY_NULLS: Reading = { type: 'text', read: () => undefined };
/** `01234` or `12B` among integers is an ordinary code, and not worth a warning. */
const CODE = /^\+?[\w-]*\d[\w-]*$/;

/** Columns with neither a name nor a cell are left out. Throws for a cell that breaks its declared type. */
export function typeColumns(
  options: TableOptions,
  columns: readonly ObservedColumn[],
  delimiter: string,
): TypedColumn[] {
  const marks = new Set(columns.map(({ evidence }) => shownMark(evidence)));
  const isPointUsual = !marks.has(',') && (marks.has('.') || delimiter === ',' || delimiter === NO_SEPARATOR);
  return columns
    .filter(({ isUnnamed, evidence }) => !isUnnamed || evidence.first || evidence.nulls.size > 0)
    .map((column) => typeColumn(options, column, isPointUsual));
}

/** The decimal mark of a column whose numbers can be read with one only. */
function shownMark({ groups }: ColumnEvidence): string | undefined {
  const marks = new Set(groups.flat().map((reading) => reading.decimalMark));
  return marks.size === 1 ? [...marks][0] : undefined;
}

export function typeColumn(options: TableOptions, observed: ObservedColumn, isPointUsual: boolean): TypedColumn {
  const { name, declared, evidence } = observed;
  const { index, groups, first, widening, dispute, neighbours } = evidence;
  const typed = (reading: Reading | undefined, by: CellOnLine | undefined): TypedColumn => {
    const widenedBy = by && !declared ? { widenedBy: { line: by.line, cell: fromTextFormula(by.cell) } } : {};
    const type = declared ?? reading?.type ?? 'text';
    return {
      column: {
        name,
        type,
        ...(declared && { isDeclared: true }),
        ...widenedBy,
        ...dateFacts(options, type, evidence, reading),
      },
      index,
      reading,
    };
  };
  const unsure = (example: CellOnLine, cause: string, fix: string): TypedColumn => {
    const outcome = declared ? '' : ', so the column is text';
    const message = `${placeOf(options, example.line, name)}: ${showCell(fromTextFormula(example.cell))} ${cause}${outcome}. ${fix}`;
    return { ...typed(undefined, example), doubt: { message, isError: declared !== undefined } };
  };
  // `NA` alone may be Namibia or North America.
  if (!first && evidence.nulls.size > 0 && (declared || !evidence.nulls.has('NA'))) return typed(ONLY_NULLS, undefined);
  if (!first || !widening || declared === 'text') return typed(undefined, undefined);

  const fitting = groups.flatMap((group) => group.find((reading) => evidence.isTrusted(reading)) ?? []);
  const [best, rival] = fitting;
  if (best && rival && dispute) {
    // Only a dateFormat such as yyyyMMdd makes a cell both a date and a number.
    if (!best.decimalMark && rival.decimalMark) return typed(best, widening);
    const plain = fitting.find(({ type, decimalMark }) => type === 'decimal' && decimalMark === '.');
    if (plain && isPointUsual && !dispute.cell.includes(',')) return typed(plain, dispute);
    const values = [best, rival].map((reading) => reading.read(dispute.cell)).join(' or ');
    return unsure(dispute, `may be ${values}`, settlingAdvice(options, best.type));
  }
  if (best) return typed(best, widening);
  const doubted = groups[0]?.[0];
  if (doubted?.doubt) {
    const fix = doubted.decimalMark ? declareAdvice(options) : settlingAdvice(options, doubted.type);
    return unsure(widening, doubted.doubt, fix);
  }
  if (declared) throw new MockError(brokenType(options, name, declared, widening));
  if (!neighbours || !isStray(widening.cell, neighbours)) return typed(undefined, widening);
  const cause = `is not ${expected(neighbours.type)} like the cells around it`;
  return unsure(widening, cause, strayAdvice(options, widening.cell));
}

function dateFacts(
  { settings: { dateFormat } }: TableOptions,
  type: ColumnType,
  { groups }: ColumnEvidence,
  reading: Reading | undefined,
): Pick<Column, 'dateFormat' | 'dateOrder'> {
  if (type !== 'date' && type !== 'timestamp') return {};
  if (dateFormat !== undefined) return { dateFormat };
  const dateOrder = reading?.dateOrder;
  const fitsOther = groups.flat().some((other) => other.dateOrder !== undefined && other.dateOrder !== dateOrder);
  return dateOrder && !fitsOther ? { dateOrder } : {};
}

/** True for a cell that is more likely a slip than a sign that the column is text. */
export function isStray(cell: string, { type, count }: Neighbours): boolean {
  // A cell that is marked as text is meant so.
  if (fromTextFormula(cell) !== cell) return STANDS_FOR_NULL.test(fromTextFormula(cell));
  if (type !== 'integer') return true;
  return STANDS_FOR_NULL.test(cell) || (count > 1 && !CODE.test(cell));
}

export function brokenType(options: TableOptions, name: string, type: ColumnType, { line, cell }: CellOnLine): string {
  const mayBeLocal = type === 'date' || type === 'timestamp' || (/^(?:int|dec)/.test(type) && /\d[.,]\d/.test(cell));
  const cause = `${showCell(cell)} is not ${expected(type)}`;
  const fix = mayBeLocal ? ` ${settlingAdvice(options, type)}` : '';
  return `${placeOf(options, line, name)}: ${cause}, which ${settingName(options, 'columns')} asks for.${fix}`;
}

export function strayAdvice(options: TableOptions, cell: string): string {
  const forNull = `Leave a cell empty for null, or list this in ${settingName(options, 'nullValues')}.`;
  const fix = STANDS_FOR_NULL.test(fromTextFormula(cell)) ? forNull : 'Correct the cell.';
  return `${fix} If text is meant, say so in ${settingName(options, 'columns')}.`;
}

export const expected = (type: ColumnType = 'text'): string => EXPECTED[type] ?? `a ${type}`;

const declareAdvice = (options: TableOptions): string => `Give its type in ${settingName(options, 'columns')}.`;

function settlingAdvice(options: TableOptions, type: ColumnType): string {
  if (type === 'integer' || type === 'decimal') return `Set ${settingName(options, 'decimalSeparator')} to "." or ",".`;
  return `Set ${settingName(options, 'dateFormat')} to how the dates are written, such as dd/MM/yyyy or MM/dd/yy.`;
}
