import { nameKey } from '../../tables/database.js';
import type { ColumnType, Table } from '../../tables/table.js';
import type { Catalog } from '../dialect.js';
import type { Resolver } from '../outline/resolver.js';
import { selectedBy } from '../outline/select-items.js';
import { isIdentifier, type Range, splitAt, type Token } from '../tokens.js';
import { ARITHMETIC, expressionType, KEEPS_TYPE } from './expression-type.js';

const COMPARES = new Set('= == <> != < <= > >= IS IN BETWEEN LIKE GLOB REGEXP'.split(' '));
const JOINS_OPERANDS = new Set([...ARITHMETIC, '||', '->', '->>', '.']);
/** Brackets whose value is, or stands for, one of their items. */
const PASSES_THROUGH = new Set([...KEEPS_TYPE, 'LOWER', 'UPPER', 'TRIM']);
/** Functions whose first argument is a JSON document. */
const READS_JSON = /^JSONB?(?:_(?:EACH|TREE|EXTRACT|ARRAY_LENGTH|TYPE|VALID|PATCH|SET|INSERT|REPLACE|REMOVE))?$/;

/**
 * The type of what the value at `at` is compared with or stored in. SQLite converts a value for a stored column only:
 * left alone, `count(*) > '2'` and `substr(zip, 1, 2) = 75` would be false for every row.
 */
export function partnerType(resolver: Resolver, catalog: Catalog, at: number): ColumnType | undefined {
  const { tokens, target } = resolver.outline;
  const table = target === undefined ? undefined : catalog.find(tokens[target]?.text ?? '');
  const typeOfName = (name: Range, mayBeLabel = true): ColumnType | undefined => {
    const core = resolver.coreAt(name.from);
    const use = core && resolver.column(core, name);
    const item = !use && core && mayBeLabel ? selectedBy(tokens, core, name) : undefined;
    if (item) return expressionType(tokens, item, (inner) => typeOfName(inner, false));
    return use ? use.origin?.column.type : columnType(table, tokens[name.to - 1]);
  };
  const typeOf = (range: Range): ColumnType | undefined => expressionType(tokens, range, typeOfName);
  let value = { from: at, to: at + 1 };
  for (;;) {
    const [before, after] = [tokens[value.from - 1]?.key ?? '', tokens[value.to]?.key ?? ''];
    const isFirstArgument = before === '(' && (after === ')' || after === ',');
    if (isFirstArgument && READS_JSON.test(tokens[value.from - 2]?.key ?? '')) return 'json';
    if ((after === '->' || after === '->>') && !JOINS_OPERANDS.has(before)) return 'json';
    if (JOINS_OPERANDS.has(before) || JOINS_OPERANDS.has(after)) return undefined;
    const operator = operatorBefore(tokens, value.from);
    if (operator !== undefined)
      return typeOf(operandBefore(tokens, tokens[operator - 1]?.key === 'NOT' ? operator - 1 : operator));
    if (COMPARES.has(after)) return typeOf(operandFrom(tokens, value.to + 1));
    if (before === 'WHEN' && after === 'THEN') return typeOf(caseSubject(tokens, value.from));
    const open = tokens[value.from]?.open ?? -1;
    const close = tokens[open]?.close;
    if (close === undefined || !['(', ','].includes(before) || ![')', ','].includes(after)) return undefined;
    const lead = tokens[open - 1]?.key ?? '';
    if (table && target !== undefined && lead !== 'IN' && isValuesRow(tokens, open)) {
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

/** Words that a bracket may follow without being their arguments. */
const NOT_FUNCTIONS = new Set('AND OR NOT WHERE HAVING ON WHEN THEN ELSE SELECT DISTINCT BY SET'.split(' '));

/** The names, calls and brackets, with the operators between them, that end before `to`. */
function operandBefore(tokens: readonly Token[], to: number): Range {
  let from = to + 1;
  do {
    const last = from - 2;
    const open = tokens[last]?.key === ')' ? tokens[last].open : -1;
    const isCall = open > 0 && tokens[open - 1]?.kind === 'word' && !NOT_FUNCTIONS.has(tokens[open - 1]?.key ?? '');
    from = open < 0 ? last : isCall ? open - 1 : open;
  } while (JOINS_OPERANDS.has(tokens[from - 1]?.key ?? ''));
  return { from, to };
}

function operandFrom(tokens: readonly Token[], from: number): Range {
  let to = from - 1;
  do {
    const first = to + 1;
    to =
      (tokens[tokens[first]?.kind === 'word' && tokens[first + 1]?.key === '(' ? first + 1 : first]?.close ?? first) +
      1;
  } while (JOINS_OPERANDS.has(tokens[to]?.key ?? ''));
  return { from, to };
}

/** The `x` of the `CASE x WHEN` that the token belongs to; empty for `CASE WHEN`. */
function caseSubject(tokens: readonly Token[], at: number): Range {
  let start = at;
  for (let depth = 1; depth > 0 && start > 0; ) {
    const key = tokens[--start]?.key;
    depth += key === 'END' ? 1 : key === 'CASE' ? -1 : 0;
  }
  return tokens[start + 1]?.key === 'WHEN' ? { from: 0, to: 0 } : operandFrom(tokens, start + 1);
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
