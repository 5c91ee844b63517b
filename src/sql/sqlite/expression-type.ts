import type { ColumnType } from '../../tables/table.js';
import { type Range, splitAt, type Token, topLevel, unbracket } from '../tokens.js';

const words = (list: string): ReadonlySet<string> => new Set(list.split(' '));

export const ARITHMETIC: ReadonlySet<string> = words('+ - * / % & | << >>');

/** Functions whose result is of their first argument's type. */
export const KEEPS_TYPE: ReadonlySet<string> = words('COALESCE IFNULL NULLIF MIN MAX');
const GIVES_NUMBER = words(
  'COUNT SUM TOTAL AVG ABS ROUND CEIL CEILING FLOOR MOD POW POWER SQRT SIGN LENGTH INSTR JULIANDAY UNIXEPOCH JSON_ARRAY_LENGTH',
);
const GIVES_TEXT = words(
  'UPPER LOWER TRIM LTRIM RTRIM SUBSTR SUBSTRING REPLACE CONCAT PRINTF FORMAT STRFTIME DATE TIME DATETIME',
);

/** What kind of value an expression gives, where that is plain to see. `decimal` stands for any number. */
export function expressionType(
  tokens: readonly Token[],
  expression: Range,
  typeOfName: (name: Range) => ColumnType | undefined,
): ColumnType | undefined {
  const range = unbracket(tokens, expression);
  const first = tokens[range.from];
  const keys = [...topLevel(tokens, range)].map((at) => tokens[at]?.key ?? '');
  if (!first || keys.length === 0 || keys.includes('CASE')) return undefined;
  if (keys.some((key) => ARITHMETIC.has(key))) return 'decimal';
  if (keys.includes('||') || first.kind === 'string') return 'text';
  if (first.kind === 'number') return 'decimal';
  if (first.key === 'TRUE' || first.key === 'FALSE') return 'boolean';
  if (keys.length === 1 && first.key === '(')
    return firstItemType(tokens, { from: range.from + 2, to: range.to - 1 }, typeOfName);
  if (keys[1] !== '(') return typeOfName(range);
  if (KEEPS_TYPE.has(first.key)) return firstItemType(tokens, { from: range.from + 2, to: range.to - 1 }, typeOfName);
  return GIVES_NUMBER.has(first.key) ? 'decimal' : GIVES_TEXT.has(first.key) ? 'text' : undefined;
}

/** Of a call's first argument, or a subquery's first column. */
function firstItemType(
  tokens: readonly Token[],
  list: Range,
  typeOfName: (name: Range) => ColumnType | undefined,
): ColumnType | undefined {
  const [items = list] = splitAt(tokens, list, 'FROM');
  const [item = items] = splitAt(tokens, items, ',');
  return expressionType(tokens, item, typeOfName);
}
