import { nameKey } from '../../tables/database.js';
import type { ColumnType, Table } from '../../tables/table.js';
import type { Catalog } from '../dialect.js';
import type { Resolver } from '../outline/resolver.js';
import { isIdentifier, type Range, splitAt, type Token } from '../tokens.js';

const COMPARES = new Set([
  '=',
  '==',
  '<>',
  '!=',
  '<',
  '<=',
  '>',
  '>=',
  'IS',
  'IN',
  'BETWEEN',
  'LIKE',
  'GLOB',
  'REGEXP',
]);
const COMPUTES = new Set(['+', '-', '*', '/', '%', '||', '&', '|', '<<', '>>', '->', '->>']);
/** Brackets whose value is one of their items. */
const PASSES_THROUGH = new Set(['COALESCE', 'IFNULL', 'NULLIF']);

/** The type of the column that the value at `at` is compared with or stored in. */
export function partnerType(resolver: Resolver, catalog: Catalog, at: number): ColumnType | undefined {
  const { tokens, target } = resolver.outline;
  const table = target === undefined ? undefined : catalog.find(tokens[target]?.text ?? '');
  const typeOf = (range: Range): ColumnType | undefined => {
    const core = resolver.coreAt(at);
    const use = core && resolver.column(core, range);
    return use ? use.origin?.column.type : columnType(table, tokens[range.to - 1]);
  };
  let value = { from: at, to: at + 1 };
  for (;;) {
    const [before, after] = [tokens[value.from - 1]?.key ?? '', tokens[value.to]?.key ?? ''];
    if (COMPUTES.has(before) || COMPUTES.has(after)) return undefined;
    const operator = operatorBefore(tokens, value.from);
    if (operator !== undefined)
      return typeOf(nameEndingAt(tokens, operator - (tokens[operator - 1]?.key === 'NOT' ? 2 : 1)));
    if (COMPARES.has(after)) return typeOf(nameStartingAt(tokens, value.to + 1));
    const open = tokens.findLastIndex(
      (token, index) => index < value.from && token.key === '(' && token.close >= value.to,
    );
    const close = tokens[open]?.close;
    if (close === undefined || !['(', ','].includes(before) || ![')', ','].includes(after)) return undefined;
    const lead = tokens[open - 1]?.key ?? '';
    if (table && target !== undefined && isValuesRow(tokens, open)) {
      const position = splitAt(tokens, { from: open + 1, to: close }, ',').findIndex(({ from }) => from === value.from);
      return insertedType(tokens, target, table, position);
    }
    if (!PASSES_THROUGH.has(lead) && lead !== 'IN') return undefined;
    value = { from: lead === 'IN' ? open : open - 1, to: close + 1 };
  }
}

function operatorBefore(tokens: readonly Token[], from: number): number | undefined {
  const key = tokens[from - 1]?.key ?? '';
  if (key === 'NOT' && tokens[from - 2]?.key === 'IS') return from - 2;
  if (key === 'AND' && tokens[from - 3]?.key === 'BETWEEN') return from - 3;
  return COMPARES.has(key) ? from - 1 : undefined;
}

/** The name that ends at `last`; an empty range if it is part of a larger expression. */
function nameEndingAt(tokens: readonly Token[], last: number): Range {
  const from = tokens[last - 1]?.key === '.' ? last - 2 : last;
  return COMPUTES.has(tokens[from - 1]?.key ?? '') ? { from: 0, to: 0 } : { from, to: last + 1 };
}

function nameStartingAt(tokens: readonly Token[], from: number): Range {
  const to = tokens[from + 1]?.key === '.' ? from + 3 : from + 1;
  const after = tokens[to]?.key ?? '';
  return COMPUTES.has(after) || after === '(' ? { from: 0, to: 0 } : { from, to };
}

function columnType(table: Table | undefined, name: Token | undefined): ColumnType | undefined {
  return isIdentifier(name)
    ? table?.columns.find((column) => nameKey(column.name) === nameKey(name.text))?.type
    : undefined;
}

function isValuesRow(tokens: readonly Token[], open: number): boolean {
  const values = tokens.findIndex(({ key }) => key === 'VALUES');
  if (values < 0) return false;
  let row = values + 1;
  while (row < open && tokens[(tokens[row]?.close ?? row) + 1]?.key === ',') row = (tokens[row]?.close ?? row) + 2;
  return row === open;
}

function insertedType(
  tokens: readonly Token[],
  target: number,
  table: Table,
  position: number,
): ColumnType | undefined {
  const list = target + (tokens[target + 1]?.key === 'AS' ? 3 : 1);
  return tokens[list]?.key === '(' ? columnType(table, tokens[list + 1 + 2 * position]) : table.columns[position]?.type;
}
