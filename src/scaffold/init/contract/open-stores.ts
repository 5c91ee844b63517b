import { MockError } from '../../../base/errors/mock-error.js';
import type { JsonObject } from '../../../base/formats/json/json.js';
import type { NamedSchema } from '../../../data/model/build-model.js';
import type { Schemas } from '../../../protocols/openapi/schemas/schemas.js';
import type { NewTable, Row, TableDescription } from '../../description.js';
import type { Folder } from '../../folder.js';
import { findTables } from '../find-tables.js';
import { surveyTable } from '../survey.js';
import { newColumns } from './columns.js';
import type { Resource } from './resource.js';
import { type MadeRows, makeRows } from './rows/make-rows.js';
import { firstRows, keyColumns, presentTables, rowOf, type Store, undeclaredColumns } from './tables.js';

export interface OpenStore extends Store {
  /** As the server reads it with the folder's present settings. */
  readonly schema: NamedSchema;
  readonly description: TableDescription;
  readonly firstRow: JsonObject | undefined;
}

interface Options {
  readonly rows: number;
  /** The contract's, which may look like a table. */
  readonly file: string;
  readonly notes: string[];
}

/** Finds or makes each resource's table. A table that cannot be read gets a note, and its resource no store. */
export async function openStores(
  folder: Folder,
  schemas: Schemas,
  resources: readonly Resource[],
  { rows, file, notes }: Options,
): Promise<OpenStore[]> {
  const found = (await findTables(folder, [])).tables.filter(({ source }) => source.path !== file);
  const sources = presentTables(
    schemas,
    resources,
    found.map(({ source }) => source),
  );
  const present = new Map<Resource, { schema: NamedSchema; description: TableDescription; first: JsonObject[] }>();
  for (const [resource, source] of sources) {
    try {
      const description = { name: source.name, copyOf: found.find((one) => one.source === source)?.copyOf };
      present.set(resource, {
        schema: await surveyTable(source),
        description,
        first: await firstRows(source, resource),
      });
    } catch (error) {
      if (!(error instanceof MockError)) throw error;
      notes.push(`${error.message} Mend it, and run init again.`);
    }
  }

  const hasRules = folder.configuration === undefined;
  const stores: OpenStore[] = [];
  const presentRows = new Map([...present].map(([resource, { first }]) => [resource, first]));
  for (const [resource, made] of await makeRows(schemas, resources, rows, presentRows)) {
    const isNew = !sources.has(resource);
    const own = isNew ? await newTable(schemas, resource, made, hasRules) : present.get(resource);
    if (!own && isNew)
      notes.push(`${resource.name} gets no table: none of its fields has a name that a column can have.`);
    if (!own) continue;
    const { schema, description, first } = own;
    const store = {
      schemas,
      resource,
      table: schema,
      key: keyColumns(schema, resource),
      seeds: made.first,
      isNew,
      hasRules,
    };
    stores.push({ ...store, schema, description, firstRow: first[0] });
  }
  return stores;
}

async function newTable(
  schemas: Schemas,
  resource: Resource,
  { count, first, batches }: MadeRows,
  hasSettings: boolean,
): Promise<{ schema: NamedSchema; description: NewTable; first: readonly JsonObject[] } | undefined> {
  const { name } = resource;
  const columns = newColumns(schemas, resource);
  if (columns.length === 0) return undefined;
  const toRow = rowOf(columns);
  async function* rows(): AsyncGenerator<Row[]> {
    for await (const batch of batches) yield batch.map(toRow);
  }
  const description = { name, columns, rowCount: count, rows: rows() };
  const read = hasSettings ? columns : await undeclaredColumns({ ...description, rows: [first.map(toRow)] });
  return { schema: { name, columns: read, primaryKey: [] }, description, first };
}
