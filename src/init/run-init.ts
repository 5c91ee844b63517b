import fs from 'node:fs';
import path from 'node:path';
import { readConfiguration } from '../data/configuration.js';
import { type JsonObject, stringifyJson } from '../formats/json/json.js';
import { MockError, messageOf } from '../problems/mock-error.js';
import { NO_FILE } from '../tables/file-state.js';
import { CONFIGURATION_FILE, dataDirOf, SCRIPT_FILE, shownPath } from '../tables/places.js';
import { listExamples, tour } from './examples.js';
import { createFile, type Folder, findTableFiles, type TableFile } from './folder.js';
import { mappingsOf } from './mappings.js';
import { fitsInMapping, fitsInPlaceholder } from './names.js';
import { linksOf, type Resource, toResources } from './resources.js';
import { STARTER_TABLES } from './starter.js';
import { type Survey, surveyTable } from './survey.js';

export interface InitOptions {
  readonly rootDir: string;
  /** The tables to write mappings for. None means all. */
  readonly files: readonly string[];
}

/** What was done, and what the user should know, as lines to print. */
interface Report {
  readonly done: string[];
  readonly notes: string[];
}

/** Writes mappings for a folder's CSV files, and changes no file that exists. Resolves to the text to print. */
export async function runInit(options: InitOptions): Promise<string> {
  const { folder, hasConfiguration } = await openFolder(path.resolve(options.rootDir));
  const report: Report = { done: [], notes: [] };
  const files = await tableFilesOrStarter(folder, options.files, report);
  const surveyed = await surveyAll(folder, files, report);
  const resources = toResources([...surveyed.keys()]);
  const chosen = resources.filter(({ table }) => surveyed.get(table)?.isChosen);
  if (chosen.length === 0) throw new MockError(report.notes.join('\n'));

  const written = chosen.filter((resource) => writeMappings(folder, resource, resources, hasConfiguration, report));
  writeKeys(folder, written, hasConfiguration, report);
  const [first] = written;
  const examples = written.flatMap((resource) => listExamples(resource, linksOf(resource, resources)));
  const start = path.relative('', folder.rootDir) === '' ? 'csvmock' : `csvmock --root-dir ${options.rootDir}`;
  const tryThese = first
    ? [`Start the server with "${start}", then try:`, ...[...examples, ...tour(first)].map((line) => `  ${line}`)]
    : [];
  const sections = [report.done, report.notes, tryThese].filter((lines) => lines.length > 0);
  return sections.map((lines) => lines.join('\n')).join('\n\n');
}

async function openFolder(rootDir: string): Promise<{ folder: Folder; hasConfiguration: boolean }> {
  const dataDir = dataDirOf(rootDir);
  const script = path.join(dataDir, SCRIPT_FILE);
  if (fs.existsSync(script)) {
    const cause = 'init writes mappings for CSV files with headers, not for the tables of a script.';
    throw new MockError(`${shownPath(rootDir, script)}: ${cause} Run it in another folder.`);
  }
  const { value, problems, signature } = await readConfiguration(rootDir, dataDir, undefined);
  if (!value) throw new MockError(problems.map(({ message }) => message).join('\n'));
  return { folder: { rootDir, dataDir, settings: value.tables }, hasConfiguration: signature !== NO_FILE.signature };
}

async function tableFilesOrStarter(folder: Folder, named: readonly string[], report: Report): Promise<TableFile[]> {
  const { tables, notes } = await findTableFiles(folder, named);
  report.notes.push(...notes);
  // A note about a spreadsheet means that the user has data, and wants no starter.
  if (tables.length > 0 || notes.length > 0) return tables;
  for (const [name, text] of Object.entries(STARTER_TABLES)) {
    const file = path.join(folder.dataDir, name);
    if (createFile(folder.rootDir, file, text))
      report.done.push(`Wrote ${shownPath(folder.rootDir, file)}: sample rows.`);
  }
  return (await findTableFiles(folder, [])).tables;
}

/** A file is copied only once it has been read: a broken copy would outlive the mending of its original. */
async function surveyAll(folder: Folder, files: readonly TableFile[], report: Report): Promise<Map<Survey, TableFile>> {
  const surveyed = new Map<Survey, TableFile>();
  for (const file of files) {
    const survey = await surveyTable(file).catch((error: unknown) => {
      const message = error instanceof MockError ? error.message : `${file.file}: ${messageOf(error)}`;
      if (file.isChosen) report.notes.push(`${message} Mend it, and run init again.`);
    });
    if (!survey) continue;
    if (!fitsInMapping(file.name)) {
      report.notes.push(`${file.file}: a mapping would take this name for a placeholder. Rename the file.`);
      continue;
    }
    surveyed.set(survey, file);
    if (file.isChosen) report.notes.push(...survey.warnings);
    const copy = path.join(folder.dataDir, path.basename(file.path));
    if (file.needsCopy && createFile(folder.rootDir, copy, { copyOf: file.path })) {
      const shown = shownPath(folder.rootDir, copy);
      report.done.push(`Copied ${file.file} to ${shown}. The server reads the copy; the original is untouched.`);
    }
  }
  return surveyed;
}

function writeMappings(
  { rootDir }: Folder,
  resource: Resource,
  resources: readonly Resource[],
  hasConfiguration: boolean,
  report: Report,
): boolean {
  const { table, key } = resource;
  const links = linksOf(resource, resources);
  const mappings = mappingsOf(resource, links, !hasConfiguration || table.primaryKey.length > 0);
  const file = `mappings/${table.name}.json`;
  if (!createFile(rootDir, path.join(rootDir, file), `${stringifyJson({ mappings }, '  ')}\n`)) {
    report.done.push(`Kept ${file}, which exists. Delete it to have it written again.`);
    return false;
  }
  const paths = [
    resource.path,
    `${resource.path}/{id}`,
    ...links.map(({ parent }) => `${parent.path}/{id}${resource.path}`),
  ];
  const id = key.kind === 'rowNumber' ? "the row's number, since no one column is a key" : `the column "${key.name}"`;
  report.done.push(`Wrote ${file}: ${paths.join(', ')}. A row's id is ${id}.`);
  for (const { name } of table.columns.filter((column) => !fitsInPlaceholder(column.name))) {
    const loss = fitsInMapping(name) ? 'has no filter' : 'has no filter and cannot be written';
    report.notes.push(`${file}: the column "${name}" ${loss}, because its name does not fit in a placeholder.`);
  }
  return true;
}

function writeKeys({ rootDir }: Folder, written: readonly Resource[], hasConfiguration: boolean, report: Report): void {
  const keyed = written.filter(({ key, table }) => key.kind !== 'rowNumber' && table.primaryKey.length === 0);
  if (keyed.length === 0) return;
  const tables = Object.fromEntries(keyed.map((resource) => [resource.table.name, keySettings(resource)]));
  const text = `${stringifyJson({ tables }, '  ')}\n`;
  if (!hasConfiguration && createFile(rootDir, path.join(rootDir, CONFIGURATION_FILE), text)) {
    report.done.push(`Wrote ${CONFIGURATION_FILE}: each table's primary key.`);
    return;
  }
  const advice = `To have the files checked too, add under "tables": ${stringifyJson(tables).slice(1, -1)}`;
  report.done.push(`Kept ${CONFIGURATION_FILE}, so the mappings check new keys themselves. ${advice}`);
}

/** A table with no rows cannot show that its key is a number. */
function keySettings({ key, table }: Resource): JsonObject {
  const needsType = key.kind === 'numbered' && !table.firstRow;
  return { primaryKey: key.name, ...(needsType ? { columns: { [key.name]: 'integer' } } : {}) };
}
