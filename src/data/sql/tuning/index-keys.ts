import { quoteName, type Table } from '../../model/table.js';
import type { FromItem } from '../outline/from-items.js';
import type { Core } from '../outline/outline.js';
import type { Resolver } from '../outline/resolver.js';
import { type Range, splitAt, type Token, textOf, unbracket } from '../tokens.js';

/** One side of a comparison that an index can hold. */
export interface Key {
  readonly source: FromItem;
  /** Undefined for a subquery's computed column. */
  readonly table: Table | undefined;
  readonly sql: string;
}

/** A column's place in an expression, and that expression around another spelling of the column. */
interface Form {
  readonly column: Range;
  around(column: string): string;
}

/** Their further arguments are literals. */
const INDEXABLE_FUNCTIONS = new Set(['LOWER', 'UPPER', 'CSVMOCK_INSTANT', 'CSVMOCK_READ_INSTANT']);

function formOf(sql: string, tokens: readonly Token[], range: Range): Form {
  const { from, to } = unbracket(tokens, range);
  const name = tokens[from]?.key ?? '';
  const isCall = tokens[from + 1]?.key === '(' && tokens[from + 1]?.close === to - 1;
  const [first, ...rest] = isCall ? splitAt(tokens, { from: from + 2, to: to - 1 }, ',') : [];
  if (first && INDEXABLE_FUNCTIONS.has(name)) {
    const more = rest.map((argument) => `, ${textOf(sql, tokens, argument)}`).join('');
    return { column: first, around: (column) => `${name}(${column}${more})` };
  }
  const [value, otherwise] = rest;
  const isDateKey =
    tokens[first?.from ?? -1]?.key === 'LENGTH' && tokens[otherwise?.from ?? -1]?.key === 'CSVMOCK_INSTANT';
  if (name !== 'IIF' || !value || !isDateKey) return { column: range, around: (column) => column };
  return { column: value, around: (column) => `IIF(LENGTH(${column}) = 10, ${column}, CSVMOCK_INSTANT(${column}))` };
}

/** The key of a column of this core; a column of an enclosing query is a constant here. */
export function keyOf(resolver: Resolver, core: Core, range: Range): Key | undefined {
  const { sql, tokens } = resolver.outline;
  // A row value is looked up by its first member.
  const [{ from, to } = range] = splitAt(tokens, unbracket(tokens, range), ',');
  const collation = tokens[to - 2]?.key === 'COLLATE' ? tokens[to - 1] : undefined;
  const { column, around } = formOf(sql, tokens, { from, to: collation ? to - 2 : to });
  const use = resolver.column(core, column);
  if (!use || !core.sources.includes(use.source)) return undefined;
  const key = around(quoteName(use.origin?.column.name ?? use.name));
  return {
    source: use.source,
    table: use.origin?.table,
    sql: collation ? `${key} COLLATE ${quoteName(collation.text)}` : key,
  };
}
