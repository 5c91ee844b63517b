import { MockError, messageOf } from '../../base/errors/mock-error.js';
import { type JsonValue, jsonNumber } from '../../base/formats/json/json.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import { type DataFolder, readDataFolder } from '../../data/data-folder.js';
import { buildModel, type NamedSchema } from '../../data/model/build-model.js';
import type { Model } from '../../data/model/model.js';
import type { Cell, Column, TableSource } from '../../data/model/table.js';
import { runReader } from '../../data/sources/read-events.js';
import { writtenText } from '../../data/sql/hsqldb/values/decimal-cell.js';
import type { Row } from '../description.js';
import { declaredRules } from './script-tables.js';
import type { SampleTable } from './table.js';

export interface FolderSamples {
  readonly folder: DataFolder;
  readonly model: Model;
  readonly tables: readonly (SampleTable & { readonly source: TableSource })[];
  /** Why a file that may lie there for another purpose gave no table, by that table's name in lower case. */
  readonly unread: ReadonlyMap<string, string>;
}

function served({ type }: Column, cell: Cell): JsonValue {
  if (cell === null) return null;
  if (type === 'boolean') return Number(cell) !== 0;
  if (type === 'json') return parseJson(String(cell));
  // A script's decimals are held as text that sorts.
  if (type === 'decimal' && typeof cell === 'string') return jsonNumber(writtenText(cell));
  return typeof cell === 'bigint' ? jsonNumber(String(cell)) : cell;
}

async function readTable(source: TableSource): Promise<{ schema: NamedSchema; rows: Row[] }> {
  let schema: NamedSchema = { name: source.name, columns: [], primaryKey: [] };
  let rows: Row[] = [];
  for await (const event of await runReader(source)) {
    if (event.kind === 'start') [schema, rows] = [{ ...event.schema, name: source.name }, []];
    else if (event.kind === 'end') schema = { ...schema, columns: event.columns ?? schema.columns };
    else {
      const { columns } = schema;
      for (let start = 0; start < event.cells.length; start += columns.length)
        rows.push(columns.map((column, at) => served(column, event.cells[start + at] ?? null)));
    }
  }
  return { schema, rows };
}

/** The folder's own tables as their files have them: `asOf` moves dates only when they are served. */
export async function readSamples(rootDir: string): Promise<FolderSamples> {
  const folder = await readDataFolder({ rootDir }, undefined, '2000-01-01');
  if (folder.fault !== undefined) throw new MockError(folder.fault);
  const read: (Awaited<ReturnType<typeof readTable>> & { source: TableSource })[] = [];
  const unread = new Map<string, string>();
  for (const source of folder.sources) {
    try {
      read.push({ ...(await readTable(source)), source });
    } catch (error) {
      if (!source.isIncidental)
        throw error instanceof MockError ? error : new MockError(`${source.file}: ${messageOf(error)}`);
      unread.set(source.name.toLowerCase(), messageOf(error));
    }
  }
  const settings = folder.configuration.value?.tables ?? {};
  const model = buildModel(
    read.map(({ schema }) => schema),
    settings,
  );
  const errors = model.problems.filter(({ severity }) => severity === 'error');
  if (errors.length > 0) throw new MockError(errors.map(({ message }) => message).join('\n'));
  const tables = model.tables.map((table, at) => {
    const { schema, rows, source } = read[at] as (typeof read)[number];
    const { generate } = Object.entries(settings).findLast(([name]) => model.table(name) === table)?.[1] ?? {};
    const rules = folder.script ? declaredRules(table, source) : undefined;
    return { model: table, rows, source, generate, uniqueKeys: schema.uniqueKeys, rules };
  });
  return { folder, model, tables, unread };
}
