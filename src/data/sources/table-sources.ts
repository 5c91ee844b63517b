import type { Dirent } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { codeOf } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import type { Problem } from '../../base/errors/problem.js';
import type { SkippedFile, TableSettings, TableSource } from '../model/table.js';
import { FILE_KINDS, kindOfFile, TEMPORARY_FILE, tableNameOf } from './file-kinds.js';
import { type Listing, listFile, namedApart, sourcesIn } from './file-sources.js';
import { CONFIGURATION_FILE, shownPath } from './places.js';
import { OTHER_SPREADSHEET, skippedFiles } from './skipped-files.js';

export interface FolderSources {
  readonly sources: TableSource[];
  /** The top-level objects of JSON files, each as a table of one row. */
  readonly objects?: TableSource[];
  readonly problems: Problem[];
  readonly skipped: SkippedFile[];
  /** What each file held, by its path. */
  readonly listings: ReadonlyMap<string, Listing>;
}

/**
 * The tables of a data folder, or of several of which the earlier lie over the later. All folders are absolute, and
 * need not exist. `last` saves opening the files that have not changed. `only` leaves all other files alone.
 */
export async function tableSources(
  rootDir: string,
  dataDirs: string | readonly string[],
  settings: Readonly<Record<string, TableSettings>>,
  last?: FolderSources['listings'],
  only?: readonly string[],
): Promise<FolderSources> {
  const tables = new Map<string, TableSource>();
  const [warnings, skipped, listings] = [[] as string[], [] as SkippedFile[], new Map<string, Listing>()];
  const covered = new Set<string>();
  const objects: TableSource[] = [];
  for (const dataDir of [dataDirs].flat()) {
    const isTaken = ({ name }: Dirent): boolean => only?.includes(path.join(dataDir, name)) ?? !covered.has(name);
    const entries = (await listFolder(dataDir)).filter(isTaken);
    const fileNames = entries.flatMap((entry) => (entry.isFile() || entry.isSymbolicLink() ? entry.name : [])).sort();
    const show = (fileName: string): string => shownPath(rootDir, path.join(dataDir, fileName));
    const files = FILE_KINDS.flatMap((kind) =>
      fileNames.flatMap((name) =>
        kindOfFile(name) === kind ? { path: path.join(dataDir, name), file: show(name), kind } : [],
      ),
    );
    const found: TableSource[] = [];
    for (const file of files) {
      const listing = await listFile(file, last?.get(file.path));
      listings.set(file.path, listing);
      skipped.push(...listing.skipped);
      found.push(...sourcesIn(file, listing, settings));
      objects.push(...sourcesIn(file, { tables: listing.objects ?? [], skipped: [] }, {}));
    }
    warnings.push(...addTables(tables, namedApart(found, settings)), ...spreadsheetWarnings(fileNames, show, tables));
    skipped.push(...(await skippedFiles(rootDir, dataDir, entries)));
    for (const name of fileNames) covered.add(name);
  }
  const sources = [...tables.values()];
  const names = sources.map((source) => source.name);
  for (const name of Object.keys(settings).filter((key) => !tables.has(key.toLowerCase()))) {
    warnings.push(`${CONFIGURATION_FILE}: tables.${name}: there is no such table.${suggestion(name, names)}`);
  }
  const isFirst = ({ name }: TableSource, at: number): boolean =>
    objects.findIndex((one) => one.name.toLowerCase() === name.toLowerCase()) === at;
  return {
    sources,
    objects: objects.filter(isFirst),
    problems: warnings.map((message) => ({ severity: 'warning', message })),
    skipped,
    listings,
  };
}

/** Warns of two files for one table, unless one is in a profile or is a CSV file, which is often the other's export. */
function addTables(tables: Map<string, TableSource>, found: readonly TableSource[]): string[] {
  const isNamedAfterFile = ({ name, file }: TableSource): number => Number(name === tableNameOf(file));
  const warnings: string[] = [];
  for (const source of found.toSorted((a, b) => isNamedAfterFile(b) - isNamedAfterFile(a))) {
    const taken = tables.get(source.name.toLowerCase());
    if (!taken) tables.set(source.name.toLowerCase(), source);
    else if (found.includes(taken) && taken.isIncidental === source.isIncidental) {
      const what = isNamedAfterFile(source) ? '' : `"${source.name}" is `;
      warnings.push(
        `${source.file}: ${what}not read, because ${taken.file} is already the table "${taken.name}". Rename one.`,
      );
    }
  }
  return warnings;
}

function spreadsheetWarnings(
  fileNames: readonly string[],
  show: (fileName: string) => string,
  tables: ReadonlyMap<string, TableSource>,
): string[] {
  return fileNames.flatMap((name) => {
    if (OTHER_SPREADSHEET.test(name) && !TEMPORARY_FILE.test(name)) {
      const twin = tables.get(tableNameOf(name).toLowerCase());
      const fix = twin ? `Save it as ${twin.file} to change that table` : 'Save it as .xlsx or CSV to make it a table';
      return `${show(name)}: this kind of spreadsheet is not read. ${fix}.`;
    }
    const isOpen = fileNames.includes(`~$${name}`) && [...tables.values()].some(({ file }) => file === show(name));
    return isOpen ? `${show(name)}: it is open in Excel, so its last saved version is served.` : [];
  });
}

async function listFolder(folder: string): Promise<Dirent[]> {
  try {
    return await fs.readdir(folder, { withFileTypes: true });
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return [];
    throw error;
  }
}
