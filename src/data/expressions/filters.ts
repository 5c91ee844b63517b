import { MockError } from '../../base/errors/mock-error.js';
import { nearest, suggestion } from '../../base/errors/nearest.js';
import { fieldName } from '../model/names.js';
import type { Column, ColumnType } from '../model/table.js';
import { textDatum } from '../sql/datum.js';
import { quoted } from '../sql/fill.js';
import { anyOf, call, cell, constant, type Expression } from './expression.js';
import { likePattern } from './operators.js';
import { readTyped, truthOf, typedValue } from './typed-values.js';

const SUFFIXES = ['gte', 'gt', 'lte', 'lt', 'ne', 'like', 'null'] as const;

/** What follows a column's name in a query parameter, after an underscore. Nothing does for `eq`. */
export type Comparison = (typeof SUFFIXES)[number] | 'eq';

/** One query parameter on one column. None of its values is empty. */
export interface Filter {
  readonly parameter: string;
  readonly values: readonly string[];
  readonly comparison: Comparison;
  readonly column: Column;
  /** What is compared, if it is not the column's cell. */
  readonly subject?: Expression;
  /** A `json` cell also equals each item of its array. */
  readonly findsItems?: boolean;
}

/** A decimal's and a boolean's stored text is not what the answer shows, and JSON has no order. */
const NOT_FOR: Readonly<Partial<Record<Comparison, readonly ColumnType[]>>> = {
  like: ['decimal', 'boolean'],
  gte: ['json'],
  gt: ['json'],
  lte: ['json'],
  lt: ['json'],
};

export function splitSuffix(name: string): { stem: string; comparison: Comparison } | undefined {
  const comparison = SUFFIXES.find((suffix) => name.endsWith(`_${suffix}`));
  return comparison && { stem: name.slice(0, -comparison.length - 1), comparison };
}

/** A sentence for a parameter that names none of the columns. `above` stands before a name that it suggests. */
export function hintForFilter(name: string, columns: readonly Column[], others: readonly string[], above = ''): string {
  const names = columns.map(fieldName);
  const split = splitSuffix(name);
  const stem = split && nearest(split.stem, names);
  if (stem !== undefined) return ` Did you mean "${above}${stem}_${split?.comparison}"?`;
  // Other servers write `total[gte]`, `total:gte` or `total_min`.
  const [, column = ''] = /^(.+)[_:[.]\w+\]?$/s.exec(name.slice(0, 300)) ?? [];
  if (names.some((one) => one.toLowerCase() === column.toLowerCase()))
    return ` After "${column}" can stand ${SUFFIXES.map((suffix) => `_${suffix}`).join(', ')}.`;
  const close = nearest(name, [...names, ...others]);
  return close === undefined ? suggestion(name, names) : ` Did you mean "${above}${close}"?`;
}

/** That the cell holds this text, in any letter case. */
export function contains(column: Column, text: string, subject = cell(column)): Expression {
  return call('like', column.type === 'text' ? subject : call('text', subject), constant(textDatum(likePattern(text))));
}

/** That any text column among these holds any of the texts. */
export function search(columns: readonly Column[], texts: readonly string[]): Expression {
  const searched = columns.filter(({ type }) => type === 'text');
  return anyOf(texts.flatMap((text) => searched.map((column) => contains(column, text))));
}

function among({ parameter, values, column, findsItems }: Filter, subject: Expression, isNegated: boolean): Expression {
  if (column.type === 'json' && findsItems) {
    const found = values.flatMap((text) => {
      const whole = readTyped(text, column, false);
      const asItem = call('holds', subject, constant(textDatum(text)));
      return [
        asItem,
        call('eq', call('json', subject), call('json', constant(whole ?? textDatum(JSON.stringify(text))))),
      ];
    });
    return isNegated ? call('not', anyOf(found)) : anyOf(found);
  }
  // JSON is equal whatever its spaces.
  const plain = (value: Expression): Expression => (column.type === 'json' ? call('json', value) : value);
  const items = values.map((text) => plain(constant(typedValue(parameter, text, column, false), parameter)));
  const [one, many] = isNegated ? (['ne', 'notIn'] as const) : (['eq', 'in'] as const);
  return { kind: 'call', operator: items.length === 1 ? one : many, operands: [plain(subject), ...items] };
}

/** A write or a JSON file can leave empty text, which a CSV file would give as null. */
function isEmpty({ type }: Column, subject: Expression, wanted: boolean): Expression {
  const nothing = constant(textDatum(''));
  if (type !== 'text') return call(wanted ? 'isNull' : 'notNull', subject);
  return wanted ? anyOf([call('isNull', subject), call('eq', subject, nothing)]) : call('ne', subject, nothing);
}

/** A row fits if it fits any of the values, and for `ne` if it has none of them. Throws a 400 for a wrong value. */
export function filterCondition(filter: Filter): Expression {
  const { parameter, values, comparison, column, subject = cell(column) } = filter;
  if (NOT_FOR[comparison]?.includes(column.type))
    throw new MockError(`parameter ${quoted(parameter)}: _${comparison} is not for a ${column.type} column.`, 400);
  switch (comparison) {
    case 'eq':
      return among(filter, subject, false);
    case 'ne':
      // To SQL a null is neither equal nor unequal; to a tester an empty cell is not "open".
      return anyOf([call('isNull', subject), among(filter, subject, true)]);
    case 'like':
      return anyOf(values.map((text) => contains(column, text, subject)));
    case 'null':
      return anyOf(values.map((text) => isEmpty(column, subject, truthOf(parameter, text))));
    default:
      return anyOf(
        values.map((text) => call(comparison, subject, constant(typedValue(parameter, text, column, true), parameter))),
      );
  }
}
