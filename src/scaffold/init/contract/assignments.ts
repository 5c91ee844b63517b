import { type JsonObject, type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import { bareName } from '../../../data/model/names.js';
import type { Column } from '../../../data/model/table.js';
import type { Loose } from '../../../protocols/openapi/reading/loose-json.js';
import { makeValue } from '../../../protocols/openapi/samples/make-value.js';
import { discriminatorName } from '../../../protocols/openapi/schemas/discriminator.js';
import { keyword } from '../../../protocols/openapi/schemas/merge.js';
import type { Schemas } from '../../../protocols/openapi/schemas/schemas.js';
import { itemSchema } from '../../../protocols/openapi/validation/typed-text.js';
import { typesOf } from './columns.js';
import { isKeyMadeByStub, keySchema, newKeySql } from './new-keys.js';
import { columnsIn, isNullable, project, type Shown } from './projection.js';
import type { Endpoint, Input } from './resource.js';
import { sqlName } from './sql-names.js';
import { sqlCell, sqlText } from './sql-values.js';
import { columnOf, type Store, scopeOfKey } from './tables.js';
import { defaultOf, isUsable, propertiesOf, requiredOf, schemaName, valueAt } from './views.js';

const CLOCKS: Readonly<Record<string, string>> = {
  date: "date('now')",
  'date-time': "strftime('%Y-%m-%dT%H:%M:%SZ', 'now')",
};

/** The request's value for a field. It is NULL if the field is left out. */
export function givenSql({ from, view }: Input, path: readonly string[], column: Column): string {
  if (from === 'form' || from === 'query') {
    const text = `nullif('\${request.${from}.${path.join('.')}}', '')`;
    return column.type === 'boolean' ? `CAST(${text} AS BOOLEAN)` : text;
  }
  const step = (key: string): string =>
    /^[A-Za-z_]\w*$/.test(key) ? `.${key}` : `['${key.replace(/['\\]/g, '\\$&')}']`;
  return `@{$${[...view.path, ...path].map(step).join('')}}`;
}

/** As JSON text, in which a null is not an absence. */
function givenJson({ view }: Input, path: readonly string[]): string {
  const steps = [...view.path, ...path].map((key) => (/^\w+$/.test(key) ? `.${key}` : `.${JSON.stringify(key)}`));
  return `@{$} -> ${sqlText(`$${steps.join('')}`)}`;
}

function areAlike(schemas: Schemas, one: Loose, other: Loose, isItem = false): boolean {
  const [sent, kept] = [one, other].map((schema) =>
    typesOf(schemas, schema).map((type) => type.replace('integer', 'number')),
  ) as [string[], string[]];
  if (sent.length > 0 && kept.length > 0 && !sent.some((type) => kept.includes(type))) return false;
  return isItem || areAlike(schemas, itemSchema(schemas, one), itemSchema(schemas, other), true);
}

/** An object of the request, given what only answers must have, such as a line's id, and less what they must not. */
function completed(schemas: Schemas, sent: Loose, kept: Loose, json: string): string {
  const [sendable, promised] = [propertiesOf(schemas, sent, 'request'), requiredOf(schemas, sent)];
  const properties = propertiesOf(schemas, kept, 'response');
  const isClosed = keyword(schemas.merge(kept), 'additionalProperties') === false;
  const added = [...requiredOf(schemas, kept)]
    .filter((name) => properties.has(name) && !(promised.has(name) && sendable.has(name)))
    .map((name) => [`$.${JSON.stringify(name)}`, makeValue(schemas, properties.get(name), { name }).value] as const)
    .map(([path, value]) => `${sqlText(path)}, json(${sqlText(stringifyJson(value))})`);
  const removed = [...sendable.keys()]
    .filter((name) => !properties.has(name) && (isClosed || schemas.merge(kept).properties.has(name)))
    .map((name) => sqlText(`$.${JSON.stringify(name)}`));
  const full = added.length > 0 ? `json_insert(${json}, ${added.join(', ')})` : json;
  return removed.length > 0 ? `json_remove(${full}, ${removed.join(', ')})` : full;
}

/** Undefined where a `table` stub stores the right value by itself. */
function valueSql({ schemas }: Store, input: Input, sent: Shown, kept: Loose, isPatch: boolean): string | undefined {
  const { column, path, schema } = sent;
  const isScalar = column.type !== 'json' && !typesOf(schemas, schema).some((type) => /array|object/.test(type));
  const isAsItIs = input.from !== 'query' && path.join('__').toLowerCase() === column.name.toLowerCase();
  if (isScalar) return isAsItIs ? undefined : givenSql(input, path, column);
  const unlessUsual = (sql: string): string | undefined =>
    sql === json && isAsItIs && column.type === 'json' ? undefined : sql;
  const json = `nullif(${givenJson(input, path)}, 'null')`;
  const items = itemSchema(schemas, kept);
  if (items !== undefined) {
    const item = completed(schemas, itemSchema(schemas, schema), items, 'value');
    const list = `(SELECT json_group_array(${item}) FROM json_each(${json}))`;
    return unlessUsual(item === 'value' ? json : `iif(${json} IS NULL, NULL, ${list})`);
  }
  const isMerged = isPatch && input.from === 'mergePatch';
  return unlessUsual(
    completed(schemas, schema, kept, isMerged ? `json_patch(coalesce(${sqlName(column.name)}, '{}'), ${json})` : json),
  );
}

/** Rows of several kinds, where requests do not have the same kinds: a new one is of the first. */
function isOfFirstBranch({ schemas, resource }: Store, shown: Shown | undefined): boolean {
  const { choices, parts } = schemas.merge(resource.row);
  const kindsOf = (schema: Loose): unknown[] =>
    schemas.merge(schema).choices.flatMap(({ branches }) => branches.map((one) => schemaName(schemas, one) ?? one));
  const sent = resource.endpoints.flatMap(({ kind, input }) => (kind === 'create' ? kindsOf(input?.view.schema) : []));
  const isTold = parts.some(discriminatorName) || kindsOf(resource.row).some((one) => sent.includes(one));
  return !isTold && choices.some(({ branches }) => requiredOf(schemas, branches[0]).has(shown?.path[0] ?? ''));
}

/** What the server itself gives a column. Only a `default` of the contract also holds for a replaced row. */
interface Fallback {
  readonly sql: string;
  readonly default?: JsonValue;
}

/** A default, a key, the time, or a made value where every answer needs one. */
function fallbackOf(
  store: Store,
  column: Column,
  uses: readonly Shown[],
  sent: Shown | undefined,
): Fallback | undefined {
  const { schemas, resource, table, seeds } = store;
  const field = resource.key;
  if (field !== undefined && column === columnOf(table, field))
    return isKeyMadeByStub(store) ? undefined : { sql: newKeySql(store, column, keySchema(schemas, resource), field) };
  // A row that is created outside its parent, as by `POST /user/repos`, still needs one to be found under.
  const outer = scopeOfKey(resource).find((one) => columnOf(table, one) === column);
  if (outer !== undefined) return { sql: sqlCell(column, valueAt(seeds[0], [outer]) ?? '1') };
  const schema = uses[0]?.schema;
  if (schema === undefined) return undefined;
  const usual = [sent?.schema, schema]
    .map((one) => defaultOf(schemas, one))
    .find((one) => isUsable(schemas, schema, one));
  if (usual !== undefined && usual !== null) return { sql: sqlCell(column, usual), default: usual };
  const isNeeded = needsValue(store, uses) || (!sent && isOfFirstBranch(store, uses[0]));
  const clock = CLOCKS[String(keyword(schemas.merge(schema), 'format'))];
  if (clock && (isNeeded || (!sent && /created|updated|modified/.test(bareName(column.name))))) return { sql: clock };
  if (bareName(column.name) === 'id' && column.type !== 'json' && (isNeeded || !sent))
    return { sql: newKeySql(store, column, schema, column.name) };
  if (!isNeeded) return undefined;
  return { sql: sqlCell(column, isUsable(schemas, schema, []) ? [] : makeValue(schemas, schema).value) };
}

const needsValue = (store: Store, uses: readonly Shown[]): boolean =>
  uses.some((one) => one.isRequired && !isNullable(store, one.schema));

/** What each column of the table is to a request with this input. */
function columnRoles(
  store: Store,
  input: Input,
): { column: Column; uses: Shown[]; sent: Shown | undefined; fallback: Fallback | undefined }[] {
  const { schemas, resource, table } = store;
  const views = new Set([resource.row, ...resource.endpoints.flatMap(({ view }) => view?.schema ?? [])]);
  const shown = [...views].flatMap((view) => project(store, view).shown);
  const sentColumns = columnsIn(store, input.view.schema, 'request');
  const isText = input.from === 'form' || input.from === 'query';
  return table.columns.map((column) => {
    const uses = shown.filter((one) => one.column === column);
    const sent = sentColumns.find(
      (one) =>
        one.column === column &&
        areAlike(schemas, one.schema, uses[0]?.schema) &&
        !(isText && (one.path.length > 1 || column.type === 'json' || !/^[^}:]+$/.test(one.path[0] ?? ''))),
    );
    return { column, uses, sent, fallback: fallbackOf(store, column, uses, sent) };
  });
}

const isSure = ({ isRequired, path }: Shown): boolean => isRequired && path.length === 1;

/** The table's `rules`: the fallbacks of the columns that some request may leave out. */
export function defaultRules(store: Store): Record<string, JsonObject> {
  const inputs = store.resource.endpoints.flatMap(({ kind, input }) => (kind === 'patch' ? [] : (input ?? [])));
  const rules = inputs
    .flatMap((input) => columnRoles(store, input))
    .flatMap(({ column, sent, fallback }): [string, JsonObject][] => {
      if (!fallback || (sent && isSure(sent) && !isNullable(store, sent.schema))) return [];
      const isPlain = fallback.default !== undefined && store.isNew;
      return [[column.name, isPlain ? { default: fallback.default ?? null } : { defaultSql: fallback.sql }]];
    });
  return Object.fromEntries(rules.filter(([name], at) => rules.findIndex(([other]) => other === name) === at));
}

/** A write's `readOnly` and `set`, and the request's fields that it cannot keep. `fixed` are the path's columns. */
export function writeKeys(
  store: Store,
  { kind, view }: Pick<Endpoint, 'kind' | 'view'>,
  input: Input,
  fixed: readonly Column[],
): { readonly keys: JsonObject; readonly unkept: readonly string[] } {
  const { schemas, resource, table, hasRules } = store;
  const readOnly: string[] = [];
  const set: [string, string][] = [];
  const roles = columnRoles(store, input);
  for (const { column, uses, sent, fallback } of roles.filter((one) => !fixed.includes(one.column))) {
    const name = sqlName(column.name);
    const isOwedFallback = !hasRules && fallback !== undefined && kind !== 'patch';
    if (!sent) {
      // Where the answer does not tell a read-only key, a client can only find its row by the one that it sent.
      const isChosenKey =
        !view &&
        column === columnOf(table, resource.key ?? '') &&
        schemas.merge(input.view.schema).properties.has(resource.key ?? '');
      const isTouched = Object.values(CLOCKS).includes(fallback?.sql ?? '') && /updated|modified/.test(bareName(name));
      if (isChosenKey && isOwedFallback)
        set.push([column.name, `coalesce(${givenSql(input, [resource.key ?? ''], column)}, ${fallback.sql})`]);
      else if (fallback && (kind === 'create' ? isOwedFallback : isTouched)) set.push([column.name, fallback.sql]);
      else if (!isChosenKey) readOnly.push(column.name);
      continue;
    }
    const value = valueSql(store, input, sent, uses[0]?.schema, kind === 'patch');
    if (value === undefined && (!isOwedFallback || isSure(sent))) continue;
    const given =
      value ??
      (column.type === 'json' ? `nullif(${givenJson(input, sent.path)}, 'null')` : givenSql(input, sent.path, column));
    const isKept = kind === 'patch' || (kind === 'replace' && fallback !== undefined && fallback.default === undefined);
    const otherwise = isKept ? name : fallback?.sql;
    const canClear =
      !needsValue(store, uses) &&
      (input.from === 'mergePatch' || (input.from === 'json' && isNullable(store, sent.schema)));
    if (otherwise === undefined) set.push([column.name, given]);
    else if (canClear) set.push([column.name, `iif(${givenJson(input, sent.path)} IS NULL, ${otherwise}, ${given})`]);
    else set.push([column.name, `coalesce(${given}, ${otherwise})`]);
  }
  const kept = new Set(roles.flatMap(({ sent }) => sent?.path[0] ?? []));
  const sendable = [...propertiesOf(schemas, input.view.schema, 'request').keys()];
  return {
    keys: { ...(readOnly.length > 0 && { readOnly }), ...(set.length > 0 && { set: Object.fromEntries(set) }) },
    unkept: sendable.filter((name) => resource.fields.has(name) && name !== resource.key && !kept.has(name)),
  };
}
