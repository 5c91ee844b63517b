import { MockError } from '../../../base/errors/mock-error.js';
import type { JsonObject } from '../../../base/formats/json/json.js';
import type { Column } from '../../../data/model/table.js';
import { sqlName } from '../sql-names.js';
import { assignmentsOf, givenSql } from './assignments.js';
import { structureOf } from './envelopes.js';
import { newKeySql } from './new-keys.js';
import { project } from './projection.js';
import { fixedBody } from './replies.js';
import type { Endpoint, Input } from './resource.js';
import { keySchema } from './seed-rows.js';
import { commaLines, inPath, sqlCell, sqlText } from './sql-values.js';
import { columnOf, type Store, scopeOfKey } from './tables.js';
import { propertiesOf, valueAt } from './views.js';

/** A stub's `transformerParameters`, and what its user should know. */
export interface Query {
  readonly keys: JsonObject;
  /** A body to send in place of the result. */
  readonly template?: string;
  /** Each reads on from the operation's name. */
  readonly notes: readonly string[];
  /** As in a `Projection`. */
  readonly constants: readonly string[];
  /** It has no rows if the new row's key is taken. */
  readonly canConflict?: boolean;
}

const LINE_WIDTH = 90;

export function selectLines(word: string, terms: readonly string[]): string[] {
  const line = `${word} ${terms.join(', ')}`;
  return line.length <= LINE_WIDTH ? [line] : [word, ...commaLines(terms)];
}

export const whereLines = (conditions: readonly string[]): string[] =>
  conditions.map((condition, at) => `${at === 0 ? 'WHERE' : '  AND'} ${condition}`);

function requireColumn({ table }: Store, field: string): Column {
  const column = columnOf(table, field);
  if (!column) throw new MockError(`the table ${table.name} has no column for "${field}".`);
  if (column.type === 'json') throw new MockError(`"${field}" is not of one plain type, so a path cannot name it.`);
  return column;
}

function pathCells(store: Store, { scope, key }: Pick<Endpoint, 'scope' | 'key'>): [Column, string][] {
  return [...scope, ...(key ? [key] : [])].map(({ name, field }) => [requireColumn(store, field), inPath(name)]);
}

const equal = ([{ name }, value]: readonly [Column, string]): string => `${sqlName(name)} = ${value}`;

export const pathConditions = (store: Store, endpoint: Pick<Endpoint, 'scope' | 'key'>): string[] =>
  pathCells(store, endpoint).map(equal);

/** The path of a new row, as SQL. */
function locationSql(store: Store, { scope }: Endpoint): string | undefined {
  const item = store.resource.endpoints.find((one) => one.key && one.scope.length === scope.length);
  if (!item?.key) return undefined;
  const variables = [...item.scope, item.key];
  const escaped = (field: string): string => {
    const { name, type } = requireColumn(store, field);
    const unsafe = type === 'integer' ? [] : [...'%/?# '];
    return unsafe.reduce((sql, mark) => `replace(${sql}, '${mark}', '${encodeURIComponent(mark)}')`, sqlName(name));
  };
  const pieces = item.operation.path.split(/\{[^{}]*\}/);
  const parts = pieces.flatMap((piece, at) => [
    sqlText(piece),
    ...variables.slice(at, at + 1).map(({ field }) => escaped(field)),
  ]);
  return parts.filter((part) => part !== "''").join(' || ');
}

/** Finishes a statement on one row, so that it answers as the contract says. */
function answering(store: Store, endpoint: Endpoint, lines: (terms: readonly string[]) => string[]): Query {
  const { schemas, resource } = store;
  const { kind, view, success } = endpoint;
  const { media, response, status } = success;
  // A contract that lists only errors forbids no answer, and the row tells a client its new key.
  const shown = view ?? (response || kind === 'delete' ? undefined : { schema: resource.row, path: [] });
  const { terms, mask, constants } = shown ? project(store, shown.schema) : { terms: ['1'], mask: [], constants: [] };
  const header = kind === 'create' ? response?.headers.find(({ name }) => /^location$/i.test(name)) : undefined;
  const location = header && locationSql(store, endpoint);
  const isAbsolute = header && location && schemas.faults(header.schema, '/a', 'response');
  const link = isAbsolute ? `'http://\${request.headers.host}' || ${location}` : location;
  const fixed = !shown && media && fixedBody(schemas, media);
  const keys = {
    query: lines([...terms, ...(link ? [`${link} AS _location`] : [])]),
    resultType: 'object',
    ...(mask.length > 0 && { mask: [...mask] }),
    ...(shown && shown.path.length > 0 && { structure: structureOf(schemas, media?.schema, shown.path) }),
    ...(!shown && media && { structure: typeof fixed === 'object' && fixed !== null ? fixed : JSON.stringify(fixed) }),
    ...(header && link && { fromRow: { headers: { [header.name]: '_location' } } }),
  };
  return { keys, notes: [], constants, ...(!shown && !media && status !== 204 && { template: '' }) };
}

const unkeptNote = (unkept: readonly string[]): string[] =>
  unkept.length > 0 ? [`does not keep ${unkept.map((name) => `"${name}"`).join(', ')}`] : [];

export function readOrDeleteQuery(store: Store, endpoint: Endpoint): Query {
  const from = [`FROM ${sqlName(store.table.name)}`, ...whereLines(pathConditions(store, endpoint))];
  return answering(store, endpoint, (terms) =>
    endpoint.kind === 'get'
      ? [...selectLines('SELECT', terms), ...from]
      : [`DELETE ${from[0]}`, ...from.slice(1), ...selectLines('RETURNING', terms)],
  );
}

export function updateQuery(store: Store, endpoint: Endpoint, input: Input): Query {
  const field = store.resource.key ?? '';
  const key = requireColumn(store, field);
  const picks = pathCells(store, endpoint);
  if (!endpoint.key) picks.push([key, givenSql(input, [field], key)]);
  const { cells, unkept } = assignmentsOf(store, endpoint.kind, input);
  for (const [column] of picks) cells.delete(column);
  if (cells.size === 0) cells.set(key, sqlName(key.name));
  const query = answering(store, endpoint, (terms) => [
    ...selectLines(`UPDATE ${sqlName(store.table.name)} SET`, [...cells].map(equal)),
    ...whereLines(picks.map(equal)),
    ...selectLines('RETURNING', terms),
  ]);
  return { ...query, notes: unkeptNote(unkept.filter((name) => name !== field)) };
}

export function insertQuery(store: Store, endpoint: Endpoint, input: Input): Query {
  const { schemas, resource, table } = store;
  const { cells, unkept } = assignmentsOf(store, 'create', input);
  for (const [column, value] of pathCells(store, endpoint)) cells.set(column, value);
  // A row that is created outside its parent, as by `POST /user/repos`, still needs one to be found under.
  for (const outer of scopeOfKey(resource)) {
    const column = requireColumn(store, outer);
    if (!cells.has(column)) cells.set(column, sqlCell(column, valueAt(store.seeds[0], [outer]) ?? null));
  }
  const field = endpoint.key ? undefined : resource.key;
  const key = field === undefined ? undefined : columnOf(table, field);
  const conflict: string[] = [];
  if (key && field !== undefined) {
    // Where the answer does not tell a read-only key, a client can only find its row by the one that it sent.
    const sendable = endpoint.view
      ? propertiesOf(schemas, input.view.schema, 'request')
      : schemas.merge(input.view.schema).properties;
    const given = sendable.has(field) ? givenSql(input, [field], key) : undefined;
    const made = newKeySql(store, key, keySchema(schemas, resource), field);
    cells.set(key, given ? `coalesce(${given}, ${made})` : made);
    const within =
      key.type === 'integer' ? [] : endpoint.scope.filter((one) => scopeOfKey(resource).includes(one.field));
    if (given) conflict.push(...pathConditions(store, { scope: within, key: undefined }), equal([key, given]));
  }
  const name = sqlName(table.name);
  const query = answering(store, endpoint, (terms) => [
    `INSERT INTO ${name} (${[...cells.keys()].map((column) => sqlName(column.name)).join(', ')})`,
    ...selectLines('SELECT', [...cells.values()]),
    ...(conflict.length > 0 ? [`WHERE NOT EXISTS (SELECT 1 FROM ${name} WHERE ${conflict.join(' AND ')})`] : []),
    ...selectLines('RETURNING', terms),
  ]);
  return { ...query, notes: unkeptNote(unkept.filter((one) => one !== field)), canConflict: conflict.length > 0 };
}
