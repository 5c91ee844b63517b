import { MockError } from '../../../base/errors/mock-error.js';
import { truthOf, typedValue } from '../../expressions/typed-values.js';
import { type Column, type ColumnType, quoteName } from '../../model/table.js';
import { textDatum } from '../../sql/datum.js';
import { quoted } from '../../sql/fill.js';
import { type Fragment, joinRuns } from '../parameter.js';
import type { Operator, Term } from './terms.js';

export type Condition = readonly Fragment[];

/** The table as the query sees it. */
export interface Target {
  readonly columns: readonly Column[];
  /** Empty, or a name and a dot. */
  readonly qualifier: string;
  readonly isHsqldb: boolean;
}

/** One query parameter on one column. */
interface Test {
  readonly parameter: string;
  readonly values: readonly string[];
  readonly column: Column;
  readonly sql: string;
  readonly target: Target;
}

/** SQLite refuses an expression more than 1,000 deep, and each `AND` or `OR` of a chain is one level. */
const LONGEST_CHAIN = 50;

/** A decimal's and a boolean's stored text is not what the answer shows, and JSON has no order. */
const NOT_FOR: Readonly<Partial<Record<Operator, readonly ColumnType[]>>> = {
  like: ['decimal', 'boolean'],
  gte: ['json'],
  gt: ['json'],
  lte: ['json'],
  lt: ['json'],
};

/** The conditions joined by `AND` or `OR`, in brackets. There is at least one. */
export function chain(conditions: readonly Condition[], operator: 'AND' | 'OR'): Condition {
  if (conditions.length <= LONGEST_CHAIN) return ['(', ...joinRuns(conditions, ` ${operator} `), ')'];
  const half = conditions.length >> 1;
  return chain([chain(conditions.slice(0, half), operator), chain(conditions.slice(half), operator)], operator);
}

export function anyOf(conditions: readonly Condition[]): Condition {
  return conditions.length > 1 ? chain(conditions, 'OR') : (conditions[0] ?? ['1 = 0']);
}

function among({ parameter, values, column, sql }: Test, isNegated: boolean): Condition {
  // JSON is equal whatever its spaces.
  const [open, close] = column.type === 'json' ? ['json(', ')'] : ['', ''];
  const items = values.map((text) => [open, typedValue(parameter, text, column, false), close]);
  const cell = open + sql + close;
  if (items.length === 1) return [`${cell} ${isNegated ? '<>' : '='} `, ...items.flat()];
  return [`${cell} ${isNegated ? 'NOT IN' : 'IN'} (`, ...joinRuns(items, ', '), ')'];
}

const range =
  (comparison: string) =>
  ({ parameter, values, column, sql }: Test): Condition =>
    anyOf(values.map((text) => [`${sql} ${comparison} `, typedValue(parameter, text, column, true)]));

function contains(sql: string, { type }: Column, text: string, { isHsqldb }: Target): Condition {
  const pattern = textDatum(`%${text.replace(/[\\%_]/g, '\\$&')}%`);
  if (!isHsqldb) return [`${sql} LIKE `, pattern, " ESCAPE '\\'"];
  const cell = type === 'text' ? sql : `CAST(${sql} AS VARCHAR(100))`;
  return [`LOWER(${cell}) LIKE LOWER(`, pattern, ") ESCAPE '\\'"];
}

/** A write or a JSON file can leave empty text, which a CSV file would give as null. */
function isEmpty({ column, sql }: Test, wanted: boolean): Condition {
  if (column.type !== 'text') return [`${sql} IS ${wanted ? '' : 'NOT '}NULL`];
  return [wanted ? `(${sql} IS NULL OR ${sql} = '')` : `${sql} <> ''`];
}

const OPERATORS: Readonly<Record<Operator, (test: Test) => Condition>> = {
  eq: (test) => among(test, false),
  // To SQL a null is neither equal nor unequal; to a tester an empty cell is not "open".
  ne: (test) => [`(${test.sql} IS NULL OR `, ...among(test, true), ')'],
  gte: range('>='),
  gt: range('>'),
  lte: range('<='),
  lt: range('<'),
  like: ({ values, sql, column, target }) => anyOf(values.map((text) => contains(sql, column, text, target))),
  null: (test) => anyOf(test.values.map((text) => isEmpty(test, truthOf(test.parameter, text)))),
};

/** The condition of one query parameter. None of its `values` is empty. */
export function conditionOf(parameter: string, values: readonly string[], term: Term, target: Target): Condition {
  const sqlOf = ({ name }: Column): string => target.qualifier + quoteName(name);
  if (term.operator === 'search') {
    const texts = target.columns.filter(({ type }) => type === 'text');
    return anyOf(values.flatMap((text) => texts.map((column) => contains(sqlOf(column), column, text, target))));
  }
  const { operator, column } = term;
  if (NOT_FOR[operator]?.includes(column.type)) {
    throw new MockError(`parameter ${quoted(parameter)}: _${operator} is not for a ${column.type} column.`, 400);
  }
  return OPERATORS[operator]({ parameter, values, column, sql: sqlOf(column), target });
}
