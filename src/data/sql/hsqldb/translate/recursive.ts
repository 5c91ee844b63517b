import { MockError } from '../../../../base/errors/mock-error.js';
import { unsupported } from '../syntax/cursor.js';
import type { NamedQuery, QueryBody } from '../syntax/tree.js';
import { INTEGER, type SqlType } from '../values/types.js';
import { type Block, blockOf, columnOf, relabel, selectSql, valuesOf } from './block.js';
import { columnName, columnTypes, combine, stackedFields, widenRow } from './compound.js';
import { hasPaging } from './ordering.js';
import { translateBody } from './query.js';
import type { Scope, Source } from './scope.js';

/** Gives undefined for a query that does not use itself after all. */
export function translateRecursive({ name, columns, query }: NamedQuery, scope: Scope): Block | undefined {
  const { context } = scope;
  const { body } = query;
  if (body.kind !== 'compound' || !body.operator.startsWith('UNION')) return undefined;
  const starts = body.parts.slice(0, -1).map((part) => translateBody(part, scope));
  const start = relabel(combine(body.operator, starts, context), columns, name);
  const table = context.newAlias();
  let uses = 0;
  const translateStep = (types: readonly SqlType[]): Block => {
    const itself = (): Source => {
      uses++;
      const alias = context.newAlias();
      return { sql: `${table} AS ${alias}`, fields: stackedFields(alias, types, start.columns), ranges: [], order: [] };
    };
    return translateBody(body.parts.at(-1) as QueryBody, { ...scope, named: new Map(scope.named).set(name, itself) });
  };

  // A trial with the first part's types shows how the repeated part widens them.
  const trial = translateStep(valuesOf(start).map(({ type }) => type));
  if (uses === 0) return undefined;
  if (uses > 1) throw new MockError(`the recursive query ${name} may use itself only once.`);
  const types = columnTypes([valuesOf(start), valuesOf(trial)], name);
  const step = translateStep(types);
  if (step.paging || hasPaging(query) || query.orderBy.length > 0)
    throw unsupported('sorting or paging inside a recursive query');

  const first = selectSql(start, widenRow(valuesOf(start), types), true);
  const repeated = selectSql(step, widenRow(valuesOf(step), types));
  const names = types.map((_, index) => columnName(index)).join(', ');
  const definition = `${table}(${names}) AS (SELECT * FROM (${first}) ${body.operator} ${repeated})`;
  const alias = context.newAlias();
  return blockOf({
    sql: `(WITH RECURSIVE ${definition} SELECT *, row_number() OVER () AS position FROM ${table}) AS ${alias}`,
    fields: stackedFields(alias, types, start.columns),
    ranges: [],
    order: [{ value: columnOf(alias, 'position', { type: INTEGER, notNull: true }) }],
  });
}
