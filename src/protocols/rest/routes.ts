import { MockError } from '../../base/errors/mock-error.js';
import {
  allOf,
  call,
  cell,
  constant,
  type Expression,
  equalsAll,
  ROW_NUMBER,
} from '../../data/expressions/expression.js';
import { readTyped } from '../../data/expressions/typed-values.js';
import type { Relation, TableModel } from '../../data/model/model.js';
import { bareName, isNamedAfter, stemsOf } from '../../data/model/names.js';
import type { Column } from '../../data/model/table.js';
import { columnsOf, keyIn } from '../../data/rows/keys.js';
import type { ApiCall, ApiContext, Route } from '../../data/rows/protocol.js';
import type { Datum } from '../../data/sql/dialect.js';
import { percentDecode } from '../../stubs/url-encoding.js';
import type { Resource, Resources } from './resource.js';

/** The rows that a request's path names. */
export interface Target {
  readonly resource: Resource;
  readonly isItem: boolean;
  /** The columns that the path fixes, for reads and writes. */
  readonly fixed: ReadonlyMap<Column, Datum>;
  readonly where: Expression | undefined;
  /** The table in which the path names a row that is not there. */
  readonly missing?: TableModel;
}

/** A route, before any request. */
export interface RouteShape {
  readonly resource: Resource;
  readonly isItem: boolean;
  /** Undefined for the stub's own. */
  readonly path: string | undefined;
  readonly variables: ReadonlyMap<string, Column>;
}

export interface Router {
  shapes(): RouteShape[];
  /** Undefined if the path names no table. */
  find(call: ApiCall): Target | undefined;
  /** A table that the stub shows, by its name in a path or a parameter. */
  resourceNamed(name: string): Resource | undefined;
  /** A top-level object of a JSON file. */
  objectNamed?(name: string): Resource | undefined;
  /** The path's segments below the root of an `api` stub. */
  segments?(call: ApiCall): string[] | undefined;
}

/** Stands for the row's number where a path parameter may be any column. */
export const NUMBER: Column = { name: 'id', type: 'integer' };

export const subjectOf = (column: Column): Expression => (column === NUMBER ? ROW_NUMBER : cell(column));

const idOf = ({ key }: Resource): Column => (key.length === 1 && key[0]) || NUMBER;

function targetOf(resource: Resource, isItem: boolean, given: readonly (readonly [Column, string])[]): Target {
  const fixed = new Map<Column, Datum>();
  const conditions: Expression[] = [];
  for (const [column, text] of given) {
    const datum = readTyped(text, column, false);
    if (!datum) return { resource, isItem, fixed, where: undefined, missing: resource.table };
    conditions.push(call('eq', subjectOf(column), constant(datum)));
    if (column !== NUMBER) fixed.set(column, datum);
  }
  return { resource, isItem, fixed, where: allOf(conditions) };
}

/** For a stub with `table`. It adds to `warnings`. */
export function tableRouter(
  resource: Resource,
  isList: boolean,
  route: Route,
  resources: Resources,
  warnings: string[],
): Router {
  const { table, key, placeholders } = resource;
  const parameters = route.pathNames.flatMap((name) => {
    const column = columnFor(name, resource, route);
    if (!column && !placeholders.has(name))
      warnings.push(`the path's {${name}} is no column of ${table.name}, so it picks no rows.`);
    return column ? [{ name, column }] : [];
  });
  const fixes = (column: Column): boolean => parameters.some((parameter) => parameter.column === column);
  const isItem = !isList && (fixes(NUMBER) || (key.length > 0 && key.every(fixes)));
  if (!isItem && !resource.where && (resource.operation ?? 'create') !== 'create')
    throw new MockError(
      `operation: "${resource.operation}" needs one row. Put its key in the path, or pick it with "where".`,
    );
  const parents = isItem ? [] : table.references.filter(({ columns }) => columns.every(fixes));
  return {
    shapes: () => [
      { resource, isItem, path: undefined, variables: new Map(parameters.map(({ name, column }) => [name, column])) },
    ],
    resourceNamed: (name) => (resources.named(name)?.table === table ? resource : resources.named(name)),
    find({ request, rows }): Target {
      const target = targetOf(
        resource,
        isItem,
        parameters.map(({ name, column }) => [column, request.path(name) ?? '']),
      );
      const missing = parents.find(({ columns, parent, parentColumns }) => {
        const values = columns.flatMap((column) => target.fixed.get(column) ?? []);
        return target.missing || rows.count(parent, equalsAll(columnsOf(parentColumns), values)) === 0;
      });
      return missing ? { ...target, missing: missing.parent } : target;
    },
  };
}

function columnFor(name: string, resource: Resource, { pathNames, template = '' }: Route): Column | undefined {
  const { table, key } = resource;
  const like = (text: string): Column | undefined =>
    table.column(text) ?? table.columns.find((column) => bareName(column.name) === bareName(text));
  if (name !== 'id') return like(name) ?? (isNamedAfter(name, table.name, 'id') ? idOf(resource) : undefined);
  // In `/customers/{id}/orders` it is the customer's.
  const before = bareName(/([^/]+)\/\{id\}\/./.exec(template)?.[1] ?? '');
  const toParent = table.references.filter(({ parent }) => parent !== table && stemsOf(parent.name).includes(before));
  if (toParent.length === 1 && toParent[0]?.columns.length === 1) return toParent[0].columns[0];
  const coversKey = key.length > 1 && key.every((column) => pathNames.some((one) => like(one) === column));
  return (coversKey && like(name)) || idOf(resource);
}

/** For a stub with `"api": "rest"`: `orders`, `orders/7` and `orders/7/lines`, under `root`. */
export function apiRouter(root: string, { model, catalog }: ApiContext, resources: Resources): Router {
  const above = root.split('/').filter((segment) => segment !== '');
  const segments = ({ request }: ApiCall): string[] | undefined => {
    const all = request
      .url()
      .replace(/\/?(?:\?.*)?$/s, '')
      .split('/')
      .slice(1)
      .map(percentDecode);
    return above.every((segment, at) => segment === all[at]) ? all.slice(above.length) : undefined;
  };
  return {
    segments,
    shapes: () =>
      model.tables
        .filter((table) => resources.visibility.shows(table))
        .flatMap((table): RouteShape[] => {
          const resource = resources.of(table);
          const path = `/${[...above, table.name].map(encodeURIComponent).join('/')}`;
          const related = resources.visibility
            .relations(table)
            .map(({ name, kind, target, targetColumns: [column = NUMBER] }) => ({
              resource: resources.of(target),
              isItem: kind === 'parent',
              path: `${path}/{id}/${encodeURIComponent(name)}`,
              variables: new Map([['id', kind === 'parent' ? idOf(resource) : column]]),
            }));
          return [
            { resource, isItem: false, path, variables: new Map() },
            { resource, isItem: true, path: `${path}/{id}`, variables: new Map([['id', idOf(resource)]]) },
            ...related,
          ];
        }),
    resourceNamed: (name) => resources.named(name),
    objectNamed(name): Resource | undefined {
      const table = resources.named(name) ? undefined : model.objects.get(name);
      return table && resources.visibility.shows(table) ? resources.of(table) : undefined;
    },
    find(call): Target | undefined {
      const [name = '', id, relationName, further] = segments(call) ?? [];
      // Throws the cause if the table's file never loaded.
      catalog.find(name);
      const resource = resources.named(name);
      if (!resource || further !== undefined) return undefined;
      const { table, visibility } = resource;
      const target = targetOf(resource, id !== undefined, id === undefined ? [] : [[idOf(resource), id]]);
      if (relationName === undefined) return target;
      const relation =
        visibility.relation(table, relationName) ??
        visibility.relations(table).find((one) => bareName(one.name) === bareName(relationName));
      return relation && relatedTarget(target, relation, resources.of(relation.target), call);
    },
  };
}

function relatedTarget(from: Target, relation: Relation, resource: Resource, { rows }: ApiCall): Target {
  const { table } = from.resource;
  const isItem = relation.kind === 'parent';
  const row = from.where && rows.find(table, from.where);
  const key = row && keyIn(row, relation.columns);
  if (!key) return { resource, isItem, fixed: new Map(), where: undefined, missing: row ? resource.table : table };
  const fixed = new Map(relation.targetColumns.map((column, at) => [column, key[at] as Datum]));
  return { resource, isItem, fixed, where: equalsAll(columnsOf(relation.targetColumns), key) };
}
