import { counted } from '../../../base/errors/counts.js';
import { errorAt, MockError } from '../../../base/errors/mock-error.js';
import { buildModel, type NamedSchema } from '../../../data/model/build-model.js';
import type { Model, TableModel } from '../../../data/model/model.js';
import type { TableSettings } from '../../../data/model/table.js';
import { besideStubs } from '../../beside-stubs.js';
import type { MappingFile, NewTable, Row } from '../../description.js';
import type { Folder } from '../../folder.js';
import { withRelationNames } from '../../relation-names.js';
import { sampleRequests, usualRoutes } from '../../routes.js';
import type { SampleRequest } from '../../summary.js';
import type { OpenSource, SourceOptions } from '../source.js';
import { inBatches } from './batches.js';
import { CELL_READERS } from './cells.js';
import { type ChosenTable, chooseTables, tableFor } from './choose-tables.js';
import { allRows, type Database, LOSSES, type Loss, type RawRow, type Report } from './database.js';
import { explained } from './failures.js';
import { selectRows } from './select.js';
import { takeSubset } from './subset.js';
import { settingsOf } from './table-settings.js';

/** A database's tables with the usual routes. Their rows are read as they are written. */
export async function describeDatabase(
  database: Database,
  folder: Folder,
  options: SourceOptions,
): Promise<OpenSource> {
  const losses = new Map<Loss, Set<string>>();
  const report: Report = (loss, place) => void losses.set(loss, (losses.get(loss) ?? new Set<string>()).add(place));
  const chosen = await chooseTables(database, options.tables, report);
  const { model, settings } = modelOf(chosen, report);
  const sourceOf = (table: TableModel): ChosenTable => chosen[model.tables.indexOf(table)] as ChosenTable;

  const limits = Object.entries(options.limit ?? {}).map(([name, count]) => {
    if (!Number.isSafeInteger(count)) throw new MockError(`--limit: ${count} is too many rows.`);
    return [tableFor('--limit', name, model.tables, (table) => sourceOf(table).origin), count] as const;
  });
  const subset = await takeSubset(database, model, sourceOf, new Map(limits));

  let tables: NewTable[] = [];
  const keyless = new Set<TableModel>();
  for (const table of model.tables) {
    const [source, kept] = [sourceOf(table), subset.get(table)];
    const rowCount = kept?.length ?? Number((await allRows(database, `SELECT count(*) FROM ${source.from}`))[0]?.[0]);
    const read = (): AsyncIterable<RawRow[]> => (kept ? inBatches(kept) : database.read(selectRows(database, source)));
    if (await isGuessWrong(database, table, source)) keyless.add(table);
    const { name } = table;
    const columns = source.columns.map(({ label, kind }) => ({ name: label, type: CELL_READERS[kind].type }));
    tables.push({ name, columns, rows: rowsOf(source, read, report), rowCount, settings: settings[name] });
  }

  const notes: string[] = [];
  if (options.mask) {
    const masked = await (await import('./mask-tables.js')).maskTables(tables, model, options.mask);
    ({ tables } = masked);
    notes.push(`Made up the values of ${masked.columns.join(', ')}.`);
  }

  const firstRows = new Map<TableModel, Row | undefined>(model.tables.map((table) => [table, undefined]));
  async function* keepingFirst({ name, rows }: NewTable): AsyncIterable<readonly Row[]> {
    const table = model.table(name) as TableModel;
    for await (const batch of rows) {
      firstRows.set(table, firstRows.get(table) ?? batch[0]);
      yield batch;
    }
  }
  const routes = usualRoutes(model);
  const keyOf = (table: TableModel): TableModel['key'] => (keyless.has(table) ? [] : table.key);
  // A configuration that exists is not changed, and none can say that a table has no key.
  const needsKey = (table: TableModel): boolean => folder.configuration !== undefined || keyless.has(table);
  const { description } = besideStubs(folder, {
    description: {
      tables: tables.map((table) => ({ ...table, rows: keepingFirst(table) })),
      mappings: [...routes].map(([table, file]) => (needsKey(table) ? withKey(file, keyOf(table)) : file)),
    },
  });
  return {
    description,
    found: model.tables.map(
      (table, at) => `${routes.get(table)?.routes[0]?.path}: ${factsOf(table, keyOf(table), tables[at]?.rowCount)}`,
    ),
    get requests(): SampleRequest[] {
      // The others may need the settings.
      return sampleRequests(model, new Map([...firstRows].filter(([table]) => !keyless.has(table)))).slice(
        0,
        folder.configuration ? 1 : undefined,
      );
    },
    notes: () => [...notes, ...[...losses].map(([loss, places]) => `${LOSSES[loss]}: ${[...places].join(', ')}.`)],
    close: database.close,
  };
}

/** In a table with no key, the model takes a column named `id` for one. */
async function isGuessWrong(database: Database, table: TableModel, source: ChosenTable): Promise<boolean> {
  const guess = source.columns.find(({ label }) => label === table.key[0]?.name);
  if (table.isKeyDeclared || !guess) return false;
  const sql = `SELECT count(*) - count(DISTINCT ${database.quote(guess.name)}) FROM ${source.from}`;
  return Number((await allRows(database, sql))[0]?.[0]) > 0;
}

function withKey(file: MappingFile, [column, further]: TableModel['key']): MappingFile {
  const key = column && !further ? column.name : [];
  return { ...file, routes: file.routes.map((route) => ({ ...route, parameters: { ...route.parameters, key } })) };
}

function modelOf(
  tables: readonly ChosenTable[],
  report: Report,
): { model: Model; settings: Readonly<Record<string, TableSettings>> } {
  const schemas = tables.map(
    (table): NamedSchema => ({
      name: table.name,
      columns: table.columns.map(({ label, kind }) => ({ name: label, type: CELL_READERS[kind].type })),
      primaryKey: table.key.map(({ label }) => label),
    }),
  );
  const declared = Object.fromEntries<TableSettings>(
    tables.map((table) => [table.name, settingsOf(table, tables, report)]),
  );
  // A database that declares references has said all. In another, names are all that there is to go by.
  const mayGuess = tables.every(({ foreignKeys }) => foreignKeys.length === 0);
  for (const { name, references } of buildModel(schemas, declared).tables) {
    for (const {
      columns: [column],
      parent,
      parentColumns: [key],
      onDelete,
    } of references) {
      if (onDelete || !column) continue;
      const own = declared[name];
      const guess = mayGuess && column.type === key?.type ? parent.name : null;
      declared[name] = { ...own, references: { ...own?.references, [column.name]: guess } };
    }
  }
  const settings = withRelationNames(schemas, declared);
  return { model: buildModel(schemas, settings), settings };
}

async function* rowsOf(table: ChosenTable, read: () => AsyncIterable<RawRow[]>, report: Report): AsyncIterable<Row[]> {
  const readers = table.columns.map(({ label, kind }) => {
    const lose = (loss: Loss): void => report(loss, `${table.name}.${label}`);
    return { read: CELL_READERS[kind].read, lose };
  });
  try {
    for await (const batch of read()) {
      yield batch.map((row) =>
        readers.map(({ read, lose }, at) => {
          const cell = row[at] ?? null;
          return cell === null ? null : read(cell, lose);
        }),
      );
    }
  } catch (error) {
    throw errorAt(`The table ${table.origin.name} cannot be read`, `${explained(error)} Nothing was written.`);
  }
}

/** `830 rows, key orderID, shipVia -> shippers`. */
function factsOf({ references }: TableModel, key: TableModel['key'], rowCount = 0): string {
  const joined = (columns: TableModel['key']): string => columns.map(({ name }) => name).join('+');
  return [
    counted(rowCount, 'row'),
    key.length > 0 ? `key ${joined(key)}` : 'no key',
    ...references.map(({ columns, parent }) => `${joined(columns)} -> ${parent.name}`),
  ].join(', ');
}
