import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { type JsonObject, jsonNumber } from '../../../base/formats/json/json.js';
import { bareName, fieldPath, isNamedAfter } from '../../../data/model/names.js';
import type { Cell, Column, TableSource } from '../../../data/model/table.js';
import { runReader } from '../../../data/sources/read-events.js';
import { tableSources } from '../../../data/sources/table-sources.js';
import type { Schemas } from '../../../protocols/openapi/schemas/schemas.js';
import type { NewColumn, NewTable, Row } from '../../description.js';
import { writeFolder } from '../../writer/write-folder.js';
import { surveyTable } from '../survey.js';
import type { Resource } from './resource.js';
import { schemaName, stemOf, valueAt } from './views.js';

interface Table {
  readonly name: string;
  readonly columns: readonly Column[];
}

/** A resource with the table that the server will read for it. */
export interface Store {
  readonly schemas: Schemas;
  readonly resource: Resource;
  readonly table: Table;
  /** Empty if the resource has none. */
  readonly key: readonly Column[];
  /** Rows that fit the contract, by field. They are the table's own if it is new. */
  readonly seeds: readonly JsonObject[];
  readonly isNew: boolean;
  /** The configuration is new, so it can hold the table's defaults. Otherwise the stubs must. */
  readonly hasRules: boolean;
}

/** `first_name` holds `firstName`, and `dog_id` in `dogs` its `id`. */
export function columnOf({ name: table, columns }: Table, field: string): Column | undefined {
  return (
    columns.find(({ name }) => name === field) ??
    columns.find(({ name }) => bareName(name) === bareName(field)) ??
    columns.find(({ name }) => field === 'id' && isNamedAfter(name, table, field))
  );
}

/** The tables that resources have already: named after their path or their schema, in the singular or the plural. */
export function presentTables(
  schemas: Schemas,
  resources: readonly Resource[],
  sources: readonly TableSource[],
): Map<Resource, TableSource> {
  const tests: ((resource: Resource, table: string) => boolean)[] = [
    ({ name }, table): boolean => name.toLowerCase() === table.toLowerCase(),
    ({ name }, table): boolean => stemOf(name) === stemOf(table),
    ({ row }, table): boolean => stemOf(schemaName(schemas, row) ?? '') === stemOf(table),
  ];
  const found = new Map<Resource, TableSource>();
  const free = new Set(sources);
  for (const test of tests) {
    for (const resource of resources.filter((one) => !found.has(one))) {
      const source = [...free].find(({ name }) => test(resource, name));
      if (source && free.delete(source)) found.set(resource, source);
    }
  }
  return found;
}

/** A table's first rows, with their text and number fields only. */
export async function firstRows(source: TableSource, { fields }: Resource): Promise<JsonObject[]> {
  let columns: readonly Column[] = [];
  for await (const event of await runReader(source)) {
    if (event.kind === 'start') ({ columns } = event.schema);
    if (event.kind !== 'rows') continue;
    const places = [...fields.keys()].map((field) => {
      const column = columnOf({ name: source.name, columns }, field);
      return [field, column ? columns.indexOf(column) : -1] as const;
    });
    const jsonOf = (cell: Cell = null): JsonObject[string] =>
      typeof cell === 'bigint' ? jsonNumber(String(cell)) : cell;
    return Array.from(event.lines, (_, row) =>
      Object.fromEntries(
        places
          .filter(([, at]) => at >= 0)
          .map(([field, at]) => [field, jsonOf(event.cells[row * columns.length + at])]),
      ),
    );
  }
  return [];
}

/** Rows under different parents may share a key that clients choose, as two owners' `/repos/{owner}/{name}` do. */
export function scopeOfKey({ endpoints }: Resource): string[] {
  const scopes = endpoints.filter(({ key }) => key).map(({ scope }) => scope.map(({ field }) => field));
  return (scopes[0] ?? []).filter((field) => scopes.every((scope) => scope.includes(field)));
}

export function keyColumns(table: Table, resource: Resource): Column[] {
  const key = resource.key === undefined ? undefined : columnOf(table, resource.key);
  if (!key) return [];
  return [...(key.type === 'integer' ? [] : scopeOfKey(resource)).flatMap((one) => columnOf(table, one) ?? []), key];
}

export function rowOf(columns: readonly NewColumn[]): (fields: JsonObject) => Row {
  const paths = columns.map(({ name }) => fieldPath(name));
  return (fields) => paths.map((keys) => valueAt(fields, keys) ?? null);
}

/** The columns that the server finds in a new table if no setting declares them. */
export async function undeclaredColumns(table: NewTable): Promise<readonly Column[]> {
  const rootDir = await fs.promises.mkdtemp(path.join(os.tmpdir(), 'csvmock-'));
  try {
    const folder = { rootDir, dataDir: path.join(rootDir, 'db'), configuration: {}, settings: {} };
    await writeFolder(folder, { tables: [table], mappings: [] });
    const { sources } = await tableSources(rootDir, folder.dataDir, {});
    return (await surveyTable(sources[0] as TableSource)).columns;
  } finally {
    await fs.promises.rm(rootDir, { recursive: true, force: true });
  }
}
