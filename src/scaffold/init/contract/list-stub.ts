import type { JsonObject } from '../../../base/formats/json/json.js';
import type { Loose } from '../../../protocols/openapi/reading/loose-json.js';
import { bareName } from '../names.js';
import { sqlName } from '../sql-names.js';
import { fillerOf, structureOf } from './envelopes.js';
import { conditionOf } from './list-conditions.js';
import { readListParameters } from './list-parameters.js';
import { orderOf, type Paging, pageFact, pagingOf, TOTAL } from './paging.js';
import { isNullable, project } from './projection.js';
import type { Endpoint } from './resource.js';
import { pathConditions, type Query, selectLines, whereLines } from './row-queries.js';
import { sqlConstant } from './sql-values.js';
import { isLabel, typesOf } from './table-text.js';
import type { Store } from './tables.js';
import { isRowSchema, propertiesOf, requiredOf, type View } from './views.js';

interface Term {
  readonly path: readonly string[];
  readonly sql: string;
  readonly isFact: boolean;
}

const DEEPEST_FACT = 2;

/** The envelope's fields beside the list: those that tell of the pages, and those that are only required. */
function envelopeTerms(store: Store, schema: Loose, list: View, paging: Paging, outer: readonly string[]): Term[] {
  const { schemas } = store;
  const required = requiredOf(schemas, schema);
  return [...propertiesOf(schemas, schema, 'response')].flatMap(([name, one]): Term[] => {
    const path = [...outer, name];
    const leadsToList = path.every((key, at) => list.path[at] === key);
    if (leadsToList && path.length === list.path.length) return [];
    const looksInside = leadsToList || (path.length < DEEPEST_FACT && isRowSchema(schemas, one));
    const inner = looksInside ? envelopeTerms(store, one, list, paging, path) : [];
    if (leadsToList || inner.some(({ isFact }) => isFact)) return inner;
    const fact = pageFact(name, typesOf(schemas, one)[0], paging);
    if (fact === undefined) {
      return required.has(name) ? [{ path, sql: sqlConstant(fillerOf(schemas, one, name)), isFact: false }] : [];
    }
    if (!required.has(name) || !fact.endsWith('NULL)')) return [{ path, sql: fact, isFact: true }];
    const atEnd = typesOf(schemas, one)[0] === 'string' ? "''" : '0';
    const sql = isNullable(store, one) ? `CAST(json_quote(${fact}) AS JSON)` : `coalesce(${fact}, ${atEnd})`;
    return [{ path, sql, isFact: true }];
  });
}

export function listQuery(store: Store, endpoint: Endpoint, view: View): Query {
  const { schemas, table, resource } = store;
  const { media, response } = endpoint.success;
  const parameters = readListParameters(schemas, endpoint.operation, resource.fields);
  const custom: JsonObject = {};
  const conditions = parameters.filters.map((filter) => conditionOf(store, filter, custom));
  const from = [
    `FROM ${sqlName(table.name)}`,
    ...whereLines([...pathConditions(store, endpoint), ...conditions.flatMap((one) => one ?? [])]),
  ];
  const array = view.path.reduce<Loose>((outer, key) => schemas.merge(outer).properties.get(key), media?.schema);
  const paging = pagingOf(store, parameters, array);
  const { terms, mask, constants } = project(store, view.schema);
  const ending = [orderOf(store, parameters, custom), paging.clause].flatMap((one) => one ?? []);
  const rows = {
    query: [...selectLines('SELECT', terms), ...from, ...ending],
    ...(mask.length > 0 && { mask: [...mask] }),
  };
  const shared = Object.keys(custom).length > 0 ? { customParameters: custom } : undefined;

  const ignored = [
    ...parameters.ignored,
    ...parameters.filters.filter((_, at) => !conditions[at]).map((one) => one.parameter),
  ];
  const notes = ignored.length > 0 ? [`ignores ${ignored.map(({ name }) => `"${name}"`).join(', ')}`] : [];
  const beside = view.path.length > 0 ? envelopeTerms(store, media?.schema, view, paging, []) : [];
  const totalHeader = response?.headers.find(({ name }) => TOTAL.test(bareName(name)))?.name;
  const isLabelled = [view, ...beside].every(({ path }) => path.length === 0 || isLabel(path));
  if (!isLabelled || (totalHeader === undefined && !beside.some(({ isFact }) => isFact))) {
    const envelope = view.path.length > 0 && { structure: structureOf(schemas, media?.schema, view.path) };
    return { keys: { ...shared, ...rows, ...envelope }, notes, constants };
  }
  const labelled = beside.map(({ path, sql }) => `${sql} AS ${sqlName(path.join('__'))}`);
  const keys = {
    ...shared,
    query: [
      ...selectLines('SELECT', [...labelled, ...(totalHeader ? ['total AS _total'] : [])]),
      'FROM (SELECT count(*) AS total',
      ...from.map((line, at) => `  ${line}${at === from.length - 1 ? ')' : ''}`),
    ],
    resultType: 'object',
    subqueries: { [view.path.join('__') || 'items']: rows },
    ...(totalHeader && { fromRow: { headers: { [totalHeader]: '_total' } } }),
  };
  // A header needs a row also when the list has none, so a bare list is taken out of an object.
  return { keys, notes, constants, ...(view.path.length === 0 && { template: '{{{data.items}}}' }) };
}
