import path from 'node:path';
import { MockError } from '../../../base/errors/mock-error.js';
import { type JsonObject, jsonNumber } from '../../../base/formats/json/json.js';
import type { Cell, Column, TableSettings, TableSource } from '../../../data/model/table.js';
import { sourcesOfFile } from '../../../data/sources/file-sources.js';
import { shownPath } from '../../../data/sources/places.js';
import { runReader } from '../../../data/sources/read-events.js';
import type { Schemas } from '../../../protocols/openapi/schemas/schemas.js';
import { createFile, type Folder } from '../folder.js';
import { bareName, isNamedAfter } from '../names.js';
import { type Survey, surveyTable } from '../survey.js';
import type { Resource } from './resource.js';
import { csvText, newColumns } from './table-text.js';
import { schemaName, stemOf } from './views.js';

/** A resource with the table that the server will read for it. */
export interface Store {
  readonly schemas: Schemas;
  readonly resource: Resource;
  readonly table: Survey;
  /** Rows that fit the contract, by field. They are the table's own if it is new. */
  readonly seeds: readonly JsonObject[];
  readonly isNew: boolean;
}

/** `first_name` holds `firstName`, and `dog_id` in `dogs` its `id`. */
export function columnOf(
  { name: table, columns }: Pick<Survey, 'name' | 'columns'>,
  field: string,
): Column | undefined {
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

function settingsFor(schemas: Schemas, resource: Resource): TableSettings {
  const columns = newColumns(schemas, resource);
  const key = columns.find(({ name }) => name === resource.key);
  const scope = key?.type === 'integer' ? [] : scopeOfKey(resource);
  return {
    ...(key && { primaryKey: scope.length > 0 ? [...scope, key.name] : key.name }),
    columns: Object.fromEntries(columns.map(({ name, type }) => [name, type])),
  };
}

/** Writes a resource's table, and reads it back as the server will: with `settings` only if they can be written too. */
export async function writeTable(
  schemas: Schemas,
  resource: Resource,
  rows: readonly JsonObject[],
  folder: Folder,
  hasConfiguration: boolean,
): Promise<{ table: Survey; file: string; settings: TableSettings }> {
  const fullPath = path.join(folder.dataDir, `${resource.name}.csv`);
  const file = shownPath(folder.rootDir, fullPath);
  const columns = newColumns(schemas, resource);
  if (columns.length === 0) throw new MockError(`${file}: none of its fields has a name that a column can have.`);
  createFile(folder.rootDir, fullPath, csvText(columns, rows));
  const settings = settingsFor(schemas, resource);
  const [source] = await sourcesOfFile(
    fullPath,
    file,
    hasConfiguration ? folder.settings : { [resource.name]: settings },
  );
  if (!source) throw new MockError(`${file}: it cannot be read as a table.`);
  return { table: await surveyTable(source), file, settings };
}
