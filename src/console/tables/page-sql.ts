import { type ColumnType, quoteName, type TableReport } from '../../tables/table.js';

export interface Sort {
  readonly column: string;
  readonly descending: boolean;
}

/** What the user has typed above each column. */
export type Filters = ReadonlyMap<string, string>;

const NUMBER = /^-?\d+(?:\.\d+)?$/;

export const isNumeric = (type: ColumnType): boolean => type === 'integer' || type === 'decimal';

const quoteText = (text: string): string => `'${text.replaceAll("'", "''")}'`;
const asText = (column: string): string => `CAST(${column} AS VARCHAR(64))`;

/** All of this file's SQL means the same in SQLite and in HSQLDB. */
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

export function pageSql(
  table: TableReport,
  where: string,
  sort: Sort | undefined,
  size: number,
  offset: number,
): string {
  // HSQLDB's dialect would answer a timestamp in milliseconds.
  const list = table.columns.map(({ name, type }) =>
    type === 'timestamp' ? asText(quoteName(name)) : quoteName(name),
  );
  return `${selectSql(table, where, sort, list.join(', '))}\nLIMIT ${size} OFFSET ${offset}`;
}
