import { errorAt, MockError } from '../../base/errors/mock-error.js';
import { NULL_DATUM } from '../sql/datum.js';
import type { Catalog } from '../sql/dialect.js';
import { MOST_VALUES, tooManyValues } from '../sql/fill.js';
import { isNothing } from './body-paths.js';
import { bodyRowSql } from './body-row.js';
import { Filter } from './filter/filter.js';
import type { BodyRowKeys, CustomParameterKeys, TextActionKeys } from './keys.js';
import type { Parameter } from './parameter.js';
import type { Query } from './query.js';
import type { Run } from './run.js';
import { compileLookup, type Scope } from './scope.js';
import { TRANSFORMS } from './text-actions.js';

type Compute = (scope: Scope, run: Run) => Parameter | undefined;

interface Action {
  /** What it reads: `sourceParam`, `@{$}` for the whole body, or the query of `fromQuery`. A filter has none. */
  readonly source: string | Query | undefined;
  readonly compute: Compute;
  /** SQL of the kind that it gives, so that the queries that use it can be checked with no request. */
  readonly sample?: (catalog: Catalog) => Parameter;
}

export interface CustomParameter extends Action {
  readonly name: string;
  readonly place: string;
  readonly keys: CustomParameterKeys;
}

/** The plan that a parameter is part of. Its lists are complete before the first request. */
interface PlanSoFar {
  readonly queries: readonly Query[];
  readonly filters: Filter[];
  compileQuery(sql: string | readonly string[], place: string): Query;
}

function fromQuery(query: Query): Compute {
  return (scope, run) => {
    const { rows, statement } = run.execute(query, scope, false);
    if (rows.length > 1 && statement.columns.length > 1) {
      const size = `${rows.length} rows of ${statement.columns.length} columns`;
      throw run.at(query.place, new MockError(`the query gave ${size}, but it must give one row or one column.`));
    }
    if (rows.length === 0) return undefined;
    return rows.flatMap((row) =>
      row.map((cell, at) => (cell === null ? NULL_DATUM : (statement.columns[at]?.datum(cell) ?? NULL_DATUM))),
    );
  };
}

function fromText(keys: TextActionKeys, action: keyof typeof TRANSFORMS): Action {
  const { sourceParam = '' } = keys;
  const path = /^@[{[](.*)[}\]]$/s.exec(sourceParam.trim())?.[1]?.trim();
  const lookup = compileLookup(path ? { kind: 'body', reference: path } : { kind: 'name', reference: sourceParam });
  const transform = TRANSFORMS[action](keys);
  const compute: Compute = (scope, run) => {
    const source = lookup(scope, run);
    if (source && source.length > MOST_VALUES) throw tooManyValues();
    return transform(isNothing(source?.[0]) ? undefined : source);
  };
  return { source: sourceParam, compute };
}

function fromBody(keys: BodyRowKeys): Action {
  return {
    source: '@{$}',
    compute: (_, run): Parameter => {
      const body = run.body();
      return [bodyRowSql(keys, run.session.engine.database, body.isEmpty ? {} : body.json())];
    },
    sample: (catalog) => [bodyRowSql(keys, catalog, {})],
  };
}

function compileAction(name: string, keys: CustomParameterKeys, place: string, plan: PlanSoFar): Action {
  switch (keys.action) {
    case 'fromQuery': {
      const query = plan.compileQuery(keys.query ?? '', `${place}.query`);
      return { source: query, compute: fromQuery(query) };
    }
    case 'filter': {
      const filter = new Filter(name, keys, plan);
      plan.filters.push(filter);
      return {
        source: undefined,
        compute: (_, run) => [filter.condition(run)],
        sample: (catalog) => [filter.sample(catalog)],
      };
    }
    case 'values':
    case 'set':
      return fromBody(keys);
    default:
      try {
        return fromText(keys, keys.action);
      } catch (error) {
        throw errorAt(place, error);
      }
  }
}

export function compileCustomParameter(
  name: string,
  keys: CustomParameterKeys,
  place: string,
  plan: PlanSoFar,
): CustomParameter {
  return { name, place, keys, ...compileAction(name, keys, place, plan) };
}

/** The scope with the parameters added. Each sees those before it; an undefined one hides nothing. */
export function withCustomParameters(parameters: readonly CustomParameter[], outer: Scope, run: Run): Scope {
  const custom = new Map<string, Parameter>();
  const scope = { outer, custom };
  for (const { name, place, compute } of parameters) {
    try {
      const value = compute(scope, run);
      if (value) custom.set(name, value);
    } catch (error) {
      throw run.at(place, error);
    }
  }
  return scope;
}
