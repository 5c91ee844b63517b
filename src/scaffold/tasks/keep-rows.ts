import { MockError } from '../../base/errors/mock-error.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import type { DataFolder } from '../../data/data-folder.js';
import { tableNamed } from '../../data/model/build-model.js';
import type { TableModel } from '../../data/model/model.js';
import type { KeepTask, ProfileReport } from '../../server/admin/tasks/task.js';
import type { Row } from '../description.js';
import type { GrownTable } from '../grow/grow-tables.js';
import { readSamples } from '../grow/read-samples.js';
import { textFileOf } from '../grow/script-tables.js';
import { checkNewProfile, writeProfile } from '../grow/write-profile.js';

interface Page {
  readonly columns: readonly { readonly name: string }[];
  readonly rows: readonly { readonly cells: Row; readonly texts?: readonly (string | null)[] }[];
}

function rowsOf(table: TableModel, text: string): Row[] {
  const { columns, rows } = parseJson(text) as unknown as Page;
  const names = (all: Page['columns']): string => JSON.stringify(all.map(({ name }) => name));
  if (names(columns) !== names(table.columns))
    throw new MockError(`${table.name}: its file has other columns than the server has loaded. Reload it first.`, 409);
  return rows.map(({ cells, texts }) => cells.map((cell, at) => texts?.[at] ?? cell));
}

/** The kept rows have the dates to which `asOf` moved them, so they count from that day on. */
function withAsOf(folder: DataFolder, isKept: (table: string) => boolean, day: string): DataFolder {
  const { value } = folder.configuration;
  if (!value) return folder;
  const tables = Object.entries(value.tables).map(([name, own]) => {
    const { asOf } = own;
    if (asOf === undefined || !isKept(name)) return [name, own];
    return [name, { ...own, asOf: typeof asOf === 'string' ? day : { ...asOf, day } }];
  });
  return {
    ...folder,
    configuration: { ...folder.configuration, value: { ...value, tables: Object.fromEntries(tables) } },
  };
}

/** Writes a sandbox's changed tables, whole, into a new profile. */
export async function keepRows(rootDir: string, { profile, pages, startDay }: KeepTask): Promise<ProfileReport> {
  checkNewProfile(rootDir, profile);
  const samples = await readSamples(rootDir);
  const kept = new Map(
    [...pages].map(([name, text]) => {
      const table = tableNamed(samples.model, name);
      return [table, rowsOf(table, text)];
    }),
  );
  const isKept = (name: string): boolean => kept.has(samples.model.table(name) as TableModel);
  if (samples.folder.script) {
    const unfit = samples.tables.find(
      ({ model, source }) => kept.has(model) && (!textFileOf(source) || source.dateShift),
    );
    const cause = unfit?.source.dateShift
      ? 'its dates are moved by asOf'
      : 'its rows stand in the script, not in a text file';
    if (unfit) throw new MockError(`${unfit.model.name} cannot be kept, since ${cause}. Nothing was written.`);
  }
  const tables = [...kept].map(
    ([model, rows]): GrownTable => ({
      model,
      rowCount: rows.length,
      sampleCount: 0,
      grewWith: undefined,
      columns: [],
      rows: () => [rows],
    }),
  );
  const asKept = {
    ...samples,
    folder: withAsOf(samples.folder, isKept, startDay),
    tables: samples.tables.map((table) => ({ ...table, rows: kept.get(table.model) ?? table.rows })),
  };
  const { files, notes } = await writeProfile(rootDir, profile, asKept, tables, (table) => table.rows());
  return {
    profile,
    tables: tables.map((table) => ({ name: table.model.name, file: files.get(table) ?? '', rowCount: table.rowCount })),
    notes,
  };
}
