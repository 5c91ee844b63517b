import fs from 'node:fs';
import path from 'node:path';
import { MockError, messageOf } from '../../base/errors/mock-error.js';
import type { ReferenceSetting } from '../../data/model/table.js';
import { isTableFile } from '../../data/sources/file-kinds.js';
import { namedApart, sourcesOfFile } from '../../data/sources/file-sources.js';
import { CONFIGURATION_FILE, shownPath } from '../../data/sources/places.js';
import { tableSources } from '../../data/sources/table-sources.js';
import type { ImportReport, ImportTask } from '../../server/admin/tasks/task.js';
import { besideStubs } from '../beside-stubs.js';
import type { TableInFile } from '../description.js';
import { type Folder, openFolder } from '../folder.js';
import { type ImportSummary, outline, runImport } from '../import/run-import.js';
import { kindOf } from '../import/source-kind.js';
import { describeFiles } from '../init/describe-files.js';
import { findTables } from '../init/find-tables.js';
import { surveyTable } from '../init/survey.js';
import { existingMappings, type WriteOptions, writeFolder } from '../writer/write-folder.js';

type Summary = Omit<ImportSummary, 'kind' | 'requests'>;

const CHOICES = 'a CSV, Excel (.xlsx) or JSON file, a .har recording, or a SQLite file';

const keptNote = (file: string): string => `${file} exists and stays as it is, so that table gets no new endpoints.`;

/**
 * The tables in service must go on answering as they do. So they get no settings, except for references to the new
 * tables, and a reference to one of them names the key that was found.
 */
function sparingOthers(tables: readonly TableInFile[]): TableInFile[] {
  const named = (name: string): TableInFile | undefined => tables.find((table) => table.name === name);
  return tables.map((table) => {
    const references = Object.entries(table.settings?.references ?? {}).flatMap(([column, written]) => {
      const reference: ReferenceSetting | null = typeof written === 'string' ? { table: written } : written;
      const parent = reference ? named(reference.table) : undefined;
      if (!table.copyOf && !parent?.copyOf) return [];
      const key = parent && !parent.copyOf && [parent.settings?.primaryKey ?? []].flat().join(',');
      return [[column, key ? { column: key, ...reference } : written]];
    });
    const settings = {
      ...(table.copyOf && table.settings),
      ...(references.length > 0 && { references: Object.fromEntries(references) }),
    };
    return { ...table, settings };
  });
}

/** Of two tables with one name the server takes one, and that could be the new file's. */
async function refuseTakenNames({ rootDir, dataDir, settings }: Folder, file: string): Promise<void> {
  const name = path.basename(file);
  const refusal = (cause: string): MockError =>
    new MockError(`${name}: ${cause}. Rename one. Nothing was written.`, 409);
  const copy = path.join(dataDir, name);
  if (fs.existsSync(copy)) throw refusal(`${shownPath(rootDir, copy)} is already there`);
  const { sources } = await tableSources(rootDir, dataDir, settings);
  const own = await sourcesOfFile(file, shownPath(rootDir, copy), settings);
  const inFolderOrder = [...sources, ...own].sort((a, b) => (a.file < b.file ? -1 : 1));
  for (const table of namedApart(inFolderOrder, settings).filter((one) => one.path === file)) {
    const holder = sources.find((one) => one.name.toLowerCase() === table.name.toLowerCase());
    if (holder) throw refusal(`${holder.file} is already the table "${holder.name}"`);
  }
}

/** What `csvmock init FILE` does. */
async function initFile(
  rootDir: string,
  { source, host, dryRun }: ImportTask,
  options: WriteOptions,
): Promise<Summary> {
  if (host !== undefined) throw new MockError('host: only a recording has hosts.', 400);
  const folder = await openFolder(rootDir);
  await refuseTakenNames(folder, source);
  const { tables: all, notes } = await findTables(folder, [source]);
  const added = all.filter(({ copyOf }) => copyOf !== undefined);
  if (added.length === 0) throw new MockError(notes.join('\n'));
  const plan = besideStubs(folder, await describeFiles(folder, all, notes, false));
  const description = { ...plan.description, tables: sparingOthers(plan.description.tables as TableInFile[]) };
  const tables: Summary['tables'][number][] = [];
  for (const { source: table } of added.filter((one) =>
    description.tables.some(({ name }) => name === one.source.name),
  )) {
    const { columns, rowCount } = await surveyTable(table);
    tables.push({ name: table.name, columns: columns.map(({ name }) => name), rowCount });
  }
  const kept = description.mappings.flatMap(({ name }) => existingMappings(folder, name) ?? []);
  const mappings = description.mappings.filter(({ name }) => !existingMappings(folder, name));
  return {
    found: plan.found,
    tables,
    routes: outline({ tables: [], mappings }).routes,
    notes: [...plan.notes, ...kept.map(keptNote)],
    written: dryRun ? undefined : await writeFolder(folder, { ...description, mappings }, options),
  };
}

function isImportable(source: string): boolean {
  try {
    return kindOf(source) !== 'har' || !isTableFile(path.basename(source));
  } catch {
    return false;
  }
}

async function summaryOf(rootDir: string, task: ImportTask, options: WriteOptions): Promise<Summary> {
  const { source, host, dryRun } = task;
  if (isImportable(source)) return runImport(rootDir, source, { ...options, host, dryRun });
  if (isTableFile(path.basename(source))) return initFile(rootDir, task, options);
  throw new MockError(`${path.basename(source)}: this is not ${CHOICES}.`);
}

/** Makes tables and mappings out of a file that was sent to the admin API, or out of recorded stubs. */
export async function importUpload(
  rootDir: string,
  task: ImportTask,
  onProgress: WriteOptions['onProgress'],
): Promise<ImportReport> {
  const temporary = path.dirname(task.source);
  const asNamed = (text: string): string =>
    text.replaceAll(`${shownPath(rootDir, temporary)}/`, '').replaceAll(temporary + path.sep, '');
  const {
    found,
    tables,
    routes,
    notes,
    flags = [],
    written,
  } = await summaryOf(rootDir, task, {
    onProgress,
    addsSettings: true,
  }).catch((error: unknown) => {
    throw error instanceof MockError ? new MockError(asNamed(messageOf(error)), error.status) : error;
  });
  const files = written && [
    ...written.copies.map(({ to }) => to),
    ...written.tables.map(({ file }) => file),
    ...written.mappings.flatMap(({ file, isKept }) => (isKept ? [] : file)),
    ...(written.hasNewConfiguration ? [CONFIGURATION_FILE] : []),
  ];
  const advice = [
    ...flags.map((flag) => `To answer as the original did, the server needs ${flag}.`),
    ...(written?.mappings ?? []).flatMap(({ file, isKept }) => (isKept ? keptNote(file) : [])),
  ];
  return {
    found: found.map(asNamed),
    tables: tables.map((table) => ({
      ...table,
      rowCount: written?.tables.find(({ name }) => name === table.name)?.rowCount ?? table.rowCount,
    })),
    routes,
    notes: [...notes, ...(written?.notes ?? []), ...advice].map(asNamed),
    files: files ?? [],
  };
}
