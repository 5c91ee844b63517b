import fs from 'node:fs';
import path from 'node:path';
import { MockError, messageOf } from '../../base/errors/mock-error.js';
import type { JsonObject } from '../../base/formats/json/json.js';
import { readConfiguration } from '../../data/configuration.js';
import type { TableSource } from '../../data/model/table.js';
import { NO_FILE } from '../../data/sources/file-state.js';
import { dataDirOf, SCRIPT_FILE, shownPath } from '../../data/sources/places.js';
import { listExamples, tour } from './examples.js';
import { createFile, type Folder, type FoundTable, findTables } from './folder.js';
import { fitsInMapping } from './names.js';
import { linksOf, toResources } from './resources.js';
import { STARTER_TABLES } from './starter.js';
import { type Survey, surveyTable } from './survey.js';
import { type Report, writeFiles } from './write-files.js';

export interface InitOptions {
  readonly rootDir: string;
  /** The tables to write mappings for. None means all. */
  readonly files: readonly string[];
  readonly yaml?: boolean | undefined;
  /** A contract to write the tables and mappings for, and how many rows each new table gets. */
  readonly openapi?: string | undefined;
  readonly rows?: number | undefined;
}

const USUAL_ROWS = 10;

/** Writes mappings for a folder's tables, and changes no file that exists. Resolves to the text to print. */
export async function runInit(options: InitOptions): Promise<string> {
  const { folder, configuration } = await openFolder(path.resolve(options.rootDir));
  const hasConfiguration = configuration !== undefined;
  const report: Report = { done: [], notes: [] };
  if (options.openapi !== undefined) {
    const { initFromContract } = await import('./contract/init-contract.js');
    const { openapi: contractFile, rows = USUAL_ROWS, yaml: isYaml = false } = options;
    const copyIn = (file: string): void => copyIntoData(folder, file, report);
    const init = { contractFile, rows, isYaml, folder, configuration, report, copyIn };
    const { flags, examples } = await initFromContract(init);
    return printed(report, options.rootDir, flags, examples);
  }
  const tables = await tablesOrStarter(folder, options.files, report);
  const surveyed = await surveyAll(folder, tables, report);
  const resources = toResources([...surveyed.keys()]);
  const chosen = resources.filter(({ table }) => surveyed.get(table)?.isChosen);
  if (chosen.length === 0) throw new MockError(report.notes.join('\n'));

  const output = { rootDir: folder.rootDir, hasConfiguration, isYaml: options.yaml ?? false, report };
  const written = await writeFiles(chosen, resources, output);
  const [first] = written;
  const examples = written.flatMap((resource) => listExamples(resource, linksOf(resource, resources)));
  return printed(report, options.rootDir, [], first ? [...examples, ...tour(first)] : []);
}

function printed(report: Report, rootDir: string, flags: readonly string[], examples: readonly string[]): string {
  const start = ['csvmock', ...(path.relative('', rootDir) === '' ? [] : ['--root-dir', rootDir]), ...flags].join(' ');
  const tryThese =
    examples.length > 0 ? [`Start the server with "${start}", then try:`, ...examples.map((line) => `  ${line}`)] : [];
  const sections = [report.done, report.notes, tryThese].filter((lines) => lines.length > 0);
  return sections.map((lines) => lines.join('\n')).join('\n\n');
}

/** `configuration` is undefined if the folder has none. */
async function openFolder(rootDir: string): Promise<{ folder: Folder; configuration: JsonObject | undefined }> {
  const dataDir = dataDirOf(rootDir);
  const script = path.join(dataDir, SCRIPT_FILE);
  if (fs.existsSync(script)) {
    const cause = 'init writes mappings for CSV files with headers, not for the tables of a script.';
    throw new MockError(`${shownPath(rootDir, script)}: ${cause} Run it in another folder.`);
  }
  const { value, problems, signature } = await readConfiguration(rootDir, dataDir, undefined);
  if (!value) throw new MockError(problems.map(({ message }) => message).join('\n'));
  const configuration = signature === NO_FILE.signature ? undefined : value.written;
  return { folder: { rootDir, dataDir, settings: value.tables }, configuration };
}

async function tablesOrStarter(folder: Folder, named: readonly string[], report: Report): Promise<FoundTable[]> {
  const { tables, notes } = await findTables(folder, named);
  report.notes.push(...notes);
  // A note about a spreadsheet means that the user has data, and wants no starter.
  if (tables.length > 0 || notes.length > 0) return tables;
  for (const [name, text] of Object.entries(STARTER_TABLES)) {
    const file = path.join(folder.dataDir, name);
    if (createFile(folder.rootDir, file, text))
      report.done.push(`Wrote ${shownPath(folder.rootDir, file)}: sample rows.`);
  }
  return (await findTables(folder, [])).tables;
}

/** A file is copied only once a table of it has been read: a broken copy would outlive the mending of its original. */
async function surveyAll(
  folder: Folder,
  tables: readonly FoundTable[],
  report: Report,
): Promise<Map<Survey, FoundTable>> {
  const surveyed = new Map<Survey, FoundTable>();
  const faults = new Map<TableSource, string>();
  for (const table of tables) {
    const { source, isChosen, needsCopy } = table;
    try {
      if (!fitsInMapping(source.name))
        throw new Error(`a mapping would take the name "${source.name}" for a placeholder.`);
      const survey = await surveyTable(source);
      surveyed.set(survey, table);
      if (isChosen) report.notes.push(...survey.warnings);
      if (needsCopy) copyIntoData(folder, source.path ?? '', report);
    } catch (error) {
      if (isChosen)
        faults.set(source, error instanceof MockError ? error.message : `${source.file}: ${messageOf(error)}`);
    }
  }
  const copied = [...surveyed.values()].flatMap(({ source, needsCopy }) => (needsCopy ? source.path : []));
  for (const [source, fault] of faults) {
    report.notes.push(`${fault} Mend ${copied.includes(source.path) ? 'the copy' : 'it'}, and run init again.`);
  }
  return surveyed;
}

function copyIntoData({ rootDir, dataDir }: Folder, file: string, report: Report): void {
  const copy = path.join(dataDir, path.basename(file));
  if (!createFile(rootDir, copy, { copyOf: file })) return;
  const [from, to] = [file, copy].map((one) => shownPath(rootDir, one));
  report.done.push(`Copied ${from} to ${to}. The server reads the copy; the original is untouched.`);
}
