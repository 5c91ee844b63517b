import { type ColumnType, quoteName, quoteText, type TableReport } from '../../data/model/table.js';
import type { Overview } from '../admin-types.js';

export interface Sort {
  readonly column: string;
  readonly descending: boolean;
}

/** What the user has typed above each column. */
export type Filters = ReadonlyMap<string, string>;

const NUMBER = /^-?\d+(?:\.\d+)?$/;

export const isNumeric = (type: ColumnType): boolean => type === 'integer' || type === 'decimal';

const asText = (column: string): string => `CAST(${column} AS VARCHAR(64))`;

/** This means the same in SQLite and in HSQLDB. */
function condition(name: string, type: ColumnType, filter: string): string {
  const column = quoteName(name);
  const [, operator, value = ''] = /^(<=|>=|!=|[<>=])?\s*(.*)$/s.exec(filter) ?? [];
  if (/^null$/i.test(value) && (operator === undefined || operator === '!='))
    return `${column} IS ${operator ? 'NOT ' : ''}NULL`;
  const comparison = operator === '!=' ? '<>' : (operator ?? '=');
  if (isNumeric(type) && NUMBER.test(value)) return `${column} ${comparison} ${value}`;
  const truth = type === 'boolean' && ['TRUE', 'FALSE'].find((word) => word.startsWith(value.toUpperCase()));
  if (truth) return `${column} ${comparison} ${truth}`;
  const text = type === 'text' || type === 'json' ? column : asText(column);
  return operator
    ? `${text} ${comparison} ${quoteText(value)}`
    : `INSTR(LOWER(${text}), LOWER(${quoteText(value)})) > 0`;
}

/** Empty when nothing is filtered. An operator alone is a filter that is still being typed. */
export function whereClause({ columns }: TableReport, filters: Filters): string {
  const conditions = columns.flatMap(({ name, type }) => {
    const filter = filters.get(name)?.trim() ?? '';
    return /^[<>=!]*$/.test(filter) ? [] : condition(name, type, filter);
  });
  return conditions.length > 0 ? `\nWHERE ${conditions.join(' AND ')}` : '';
}

function orderClause({ name, columns }: TableReport, sort: Sort | undefined): string {
  if (!sort || !columns.some((column) => column.name === sort.column)) return '';
  return `\nORDER BY ${quoteName(name)}.${quoteName(sort.column)}${sort.descending ? ' DESC' : ''}`;
}

export function selectSql(table: TableReport, where: string, sort: Sort | undefined, list = '*'): string {
  return `SELECT ${list}\nFROM ${quoteName(table.name)}${where}${orderClause(table, sort)}`;
}

export const momentsOf = ({ columns }: TableReport): TableReport['columns'] =>
  columns.filter(({ type }) => type === 'timestamp' || type === 'time');

/** Each row's number (null if that is its place on the page), its cells, and its moments again as text. `pageRows` takes that apart. */
export function pageSql(
  table: TableReport,
  dialect: Overview['dialect'],
  where: string,
  sort: Sort | undefined,
  size: number,
  offset: number,
): string {
  const from = quoteName(table.name);
  const taken = table.columns.map(({ name }) => name.toLowerCase());
  const number = ['_rowid_', 'rowid'].find((name) => !taken.includes(name)) ?? 'oid';
  const order = orderClause(table, sort);
  // HSQLDB's row numbers are places in the table. Counting them reads all of it, which a page in that order need not.
  const isInPlace = dialect === 'hsqldb' && where + order === '';
  const list = [
    isInPlace ? 'CAST(NULL AS INTEGER)' : quoteName(number),
    ...table.columns.map(({ name }) => quoteName(name)),
    ...momentsOf(table).map(({ name }) => asText(quoteName(name))),
  ];
  const source =
    dialect === 'hsqldb' && !isInPlace ? `(SELECT ROWNUM() AS ${list[0]}, ${from}.* FROM ${from}) AS ${from}` : from;
  return `SELECT ${list.join(', ')}\nFROM ${source}${where}${order}\nLIMIT ${size} OFFSET ${offset}`;
}
