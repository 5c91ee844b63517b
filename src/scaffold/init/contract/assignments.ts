import { stringifyJson } from '../../../base/formats/json/json.js';
import type { Column } from '../../../data/model/table.js';
import type { Loose } from '../../../protocols/openapi/reading/loose-json.js';
import { makeValue } from '../../../protocols/openapi/samples/make-value.js';
import { discriminatorName } from '../../../protocols/openapi/schemas/discriminator.js';
import { keyword } from '../../../protocols/openapi/schemas/merge.js';
import type { Schemas } from '../../../protocols/openapi/schemas/schemas.js';
import { itemSchema } from '../../../protocols/openapi/validation/typed-text.js';
import { bareName } from '../names.js';
import { sqlName } from '../sql-names.js';
import { newKeySql } from './new-keys.js';
import { columnsIn, isNullable, project, type Shown } from './projection.js';
import type { Endpoint, Input } from './resource.js';
import { isUsable } from './seed-rows.js';
import { sqlCell, sqlText } from './sql-values.js';
import { typesOf } from './table-text.js';
import type { Store } from './tables.js';
import { defaultOf, propertiesOf, requiredOf, schemaName } from './views.js';

/** What a write does to each column, as SQL, and the request's fields that it cannot keep. */
export interface Assignments {
  readonly cells: Map<Column, string>;
  readonly unkept: readonly string[];
}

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

function valueSql({ schemas }: Store, input: Input, sent: Shown, kept: Loose, isPatch: boolean): string {
  const { column, path, schema } = sent;
  const isScalar = column.type !== 'json' && !typesOf(schemas, schema).some((type) => /array|object/.test(type));
  if (isScalar) return givenSql(input, path, column);
  const json = `nullif(${givenJson(input, path)}, 'null')`;
  const items = itemSchema(schemas, kept);
  if (items !== undefined) {
    const item = completed(schemas, itemSchema(schemas, schema), items, 'value');
    const list = `(SELECT json_group_array(${item}) FROM json_each(${json}))`;
    return item === 'value' ? json : `iif(${json} IS NULL, NULL, ${list})`;
  }
  const isMerged = isPatch && input.from === 'mergePatch';
  return completed(
    schemas,
    schema,
    kept,
    isMerged ? `json_patch(coalesce(${sqlName(column.name)}, '{}'), ${json})` : json,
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

/** What the server itself gives a column: a default, the time, or a made value where every answer needs one. */
function fallbackSql(
  store: Store,
  column: Column,
  uses: readonly Shown[],
  sent: Shown | undefined,
): string | undefined {
  const { schemas } = store;
  const [{ schema } = { schema: undefined }] = uses;
  const usual = [sent?.schema, schema]
    .map((one) => defaultOf(schemas, one))
    .find((one) => isUsable(schemas, schema, one));
  if (usual !== undefined && usual !== null) return sqlCell(column, usual);
  const isNeeded =
    uses.some((one) => one.isRequired && !isNullable(store, one.schema)) || (!sent && isOfFirstBranch(store, uses[0]));
  const clock = CLOCKS[String(keyword(schemas.merge(schema), 'format'))];
  if (clock && (isNeeded || (!sent && /created|updated|modified/.test(bareName(column.name))))) return clock;
  if (bareName(column.name) === 'id' && column.type !== 'json' && (isNeeded || !sent))
    return newKeySql(store, column, schema ?? {}, column.name);
  if (!isNeeded) return undefined;
  return sqlCell(column, isUsable(schemas, schema, []) ? [] : makeValue(schemas, schema).value);
}

/** The columns that a create, replace or patch writes. Those of the key and the path are the caller's. */
export function assignmentsOf(store: Store, kind: Endpoint['kind'], input: Input): Assignments {
  const { schemas, resource, table } = store;
  const views = new Set([resource.row, ...resource.endpoints.flatMap(({ view }) => view?.schema ?? [])]);
  const shown = [...views].flatMap((view) => project(store, view).shown);
  const sentColumns = columnsIn(store, input.view.schema, 'request');
  const isText = input.from === 'form' || input.from === 'query';
  const cells = new Map<Column, string>();
  const keptNames = new Set<string>();
  for (const column of table.columns) {
    const name = sqlName(column.name);
    const uses = shown.filter((one) => one.column === column);
    const kept = uses[0]?.schema;
    const sent = sentColumns.find(
      (one) =>
        one.column === column &&
        areAlike(schemas, one.schema, kept) &&
        !(isText && (one.path.length > 1 || column.type === 'json' || !/^[^}:]+$/.test(one.path[0] ?? ''))),
    );
    const fallback = kept === undefined ? undefined : fallbackSql(store, column, uses, sent);
    if (!sent) {
      const isTouched = Object.values(CLOCKS).includes(fallback ?? '') && /updated|modified/.test(bareName(name));
      if (fallback !== undefined && (kind === 'create' || isTouched)) cells.set(column, fallback);
      continue;
    }
    keptNames.add(sent.path[0] ?? '');
    const value = valueSql(store, input, sent, kept, kind === 'patch');
    const isNeeded = uses.some((one) => one.isRequired && !isNullable(store, one.schema));
    const canClear = !isText && !isNeeded && (input.from === 'mergePatch' || isNullable(store, sent.schema));
    const isSure = sent.isRequired && sent.path.length === 1 && !(isNeeded && isNullable(store, sent.schema));
    const ofReplace = isNeeded && defaultOf(schemas, kept) === undefined ? name : fallback;
    const otherwise = kind === 'patch' ? name : isSure ? undefined : kind === 'replace' ? ofReplace : fallback;
    if (otherwise === undefined) cells.set(column, value);
    else if (canClear) cells.set(column, `iif(${givenJson(input, sent.path)} IS NULL, ${otherwise}, ${value})`);
    else cells.set(column, `coalesce(${value}, ${otherwise})`);
  }
  const isShownAnywhere = (name: string): boolean => resource.fields.has(name);
  const sendable = [...propertiesOf(schemas, input.view.schema, 'request').keys()];
  return { cells, unkept: sendable.filter((name) => isShownAnywhere(name) && !keptNames.has(name)) };
}
