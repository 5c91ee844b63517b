import type { Expression } from '../syntax/tree.js';
import { fieldsUnder, type OrderTerm, type Source } from './scope.js';

interface Filter {
  /** The SQL of the column. */
  readonly column: string;
  readonly rank: number;
}

const RANKS: Readonly<Record<string, number>> = { '=': 0, '<': 2, '<=': 2, '>': 2, '>=': 2 };
const IN_RANK = 1;

function columnSql(expression: Expression, source: Source): string | undefined {
  if (expression.kind !== 'column') return undefined;
  const { path } = expression;
  return fieldsUnder(source, path.at(-2)).find(({ label }) => label === path.at(-1))?.value.sql;
}

function filterOf(test: Expression, source: Source): Filter[] {
  if (test.kind === 'in' || (test.kind === 'quantified' && test.operator === '=' && !test.all)) {
    const column = columnSql(test.left, source);
    return column ? [{ column, rank: IN_RANK }] : [];
  }
  if (test.kind !== 'compare') return [];
  const [column, other] = [test.left, test.right].flatMap((side) => columnSql(side, source) ?? []);
  const rank = RANKS[test.operator];
  return column && !other && rank !== undefined ? [{ column, rank }] : [];
}

/** HSQLDB reads rows through an index that suits the conditions, and they then come in that index's order. */
export function readOrder(source: Source, tests: readonly Expression[]): readonly OrderTerm[] {
  const filters = tests.flatMap((test) => filterOf(test, source)).toSorted((a, b) => a.rank - b.rank);
  for (const { column, rank } of filters) {
    const index = source.indexes?.find(([first]) => first?.sql === column);
    if (index) return [...index.slice(rank === 0 ? 1 : 0).map((value) => ({ value })), ...source.order];
  }
  return source.order;
}
