import fs from 'node:fs';
import path from 'node:path';
import { MockError } from '../../base/errors/mock-error.js';
import type { TableSource } from '../../data/model/table.js';
import type { PartOptions } from '../../data/sources/contents.js';
import { FILE_KINDS, isTableFile, kindOfFile, TEMPORARY_FILE, tableNameOf } from '../../data/sources/file-kinds.js';
import { namedApart, sourcesOfFile } from '../../data/sources/file-sources.js';
import { CONFIGURATION_FILE, shownPath } from '../../data/sources/places.js';
import { OTHER_SPREADSHEET } from '../../data/sources/skipped-files.js';
import { tableSources } from '../../data/sources/table-sources.js';
import type { Folder } from '../folder.js';
import { looksLikeData } from './data-json.js';
import { importAdvice } from './import-advice.js';

export interface FoundTable {
  readonly source: TableSource;
  /** It is to get mappings. The others only serve as parents. */
  readonly isChosen: boolean;
  /** Its file, if that lies outside the data folder, where the server would not read it. */
  readonly copyOf: string | undefined;
}

const partOf = ({ options }: TableSource): string | undefined => (options as PartOptions).part;

/** The data folder's tables, and those to bring into it: the named `files`, or else any that lie in the root. */
export async function findTables(
  folder: Folder,
  files: readonly string[],
): Promise<{ tables: FoundTable[]; notes: string[] }> {
  const { rootDir, dataDir, settings } = folder;
  const named = new Set(files.map((file) => locate(folder, file)));
  const inData = await tableSources(rootDir, dataDir, settings);
  // A setting for a table that is not there may be for one that is about to be brought in.
  const notes = inData.problems.map(({ message }) => message).filter((note) => !note.startsWith(CONFIGURATION_FILE));
  if (named.size === 0) notes.push(...notesOnOtherFiles(folder));

  const chosenFiles = new Set(named.size > 0 ? named : inData.listings.keys());
  const added: TableSource[] = [];
  for (const file of named.size > 0 ? named : dataFilesIn(rootDir)) {
    const [shown, copy] = [shownPath(rootDir, file), path.join(dataDir, path.basename(file))];
    if (fs.existsSync(copy)) {
      chosenFiles.add(copy);
      if (!hasSameBytes(file, copy))
        notes.push(`${shown}: not copied, because ${shownPath(rootDir, copy)} is already there. They differ.`);
      continue;
    }
    const sources = await sourcesOfFile(file, shown, settings);
    if (sources.length === 0 && (named.size > 0 || !file.endsWith('.json')))
      notes.push(`${shown}: it holds no table: no sheet with data, or no array of objects.`);
    added.push(...sources);
  }

  const tables = new Map<string, FoundTable>();
  const all = namedApart([...inData.sources, ...added], settings);
  for (const source of all.filter((one) => !isSecondName(one, all))) {
    const known = tables.get(source.name.toLowerCase());
    const copyOf = path.dirname(source.path ?? '') === dataDir ? undefined : source.path;
    if (known) {
      const holder = `${known.source.file} is already the table "${known.source.name}"`;
      notes.push(`${source.file}: "${source.name}" is not taken, because ${holder}.`);
    }
    const isChosen = copyOf !== undefined || chosenFiles.has(source.path ?? '');
    tables.set(source.name.toLowerCase(), { source, copyOf, ...known, isChosen });
  }
  return { tables: [...tables.values()], notes };
}

/** `value`, for a table that is also named after its file. */
function isSecondName(source: TableSource, all: readonly TableSource[]): boolean {
  const isTwin = (other: TableSource): boolean =>
    other !== source && other.path === source.path && partOf(other) === partOf(source);
  return source.name !== tableNameOf(source.file) && all.some(isTwin);
}

function filesIn(folder: string): string[] {
  const isFile = (name: string): boolean =>
    fs.statSync(path.join(folder, name), { throwIfNoEntry: false })?.isFile() ?? false;
  const names = fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory() ? fs.readdirSync(folder).sort() : [];
  return names.filter((name) => !TEMPORARY_FILE.test(name) && isFile(name));
}

/** In the order in which the server prefers them. */
function dataFilesIn(rootDir: string): string[] {
  const names = filesIn(rootDir);
  const ranked = FILE_KINDS.flatMap((kind) => names.filter((name) => kindOfFile(name) === kind));
  return ranked.map((name) => path.join(rootDir, name)).filter(looksLikeData);
}

/** Files that hold data, but are no tables. */
function notesOnOtherFiles({ rootDir, dataDir }: Folder): string[] {
  const spreadsheets = filesIn(rootDir).filter((name) => OTHER_SPREADSHEET.test(name));
  const files = [rootDir, dataDir].flatMap((folder) => filesIn(folder).map((name) => path.join(folder, name)));
  return [
    ...spreadsheets.map(
      (name) => `${name}: this kind of spreadsheet is not read. Save it as .xlsx or CSV to make it a table.`,
    ),
    ...files.flatMap((file) => importAdvice(file, shownPath(rootDir, file)) ?? []),
  ];
}

function hasSameBytes(one: string, other: string): boolean {
  if (fs.statSync(one).size !== fs.statSync(other).size) return false;
  return one === other || fs.readFileSync(one).equals(fs.readFileSync(other));
}

function locate({ rootDir, dataDir }: Folder, file: string): string {
  const found = ['', rootDir, dataDir].map((base) => path.resolve(base, file)).find((one) => fs.existsSync(one));
  if (!found) throw new MockError(`${file}: there is no such file.`);
  const isFile = fs.statSync(found).isFile();
  const advice = isFile ? importAdvice(found, file) : undefined;
  if (advice) throw new MockError(advice);
  if (!isFile || !isTableFile(path.basename(found))) {
    throw new MockError(`${file}: a table is a .csv, .tsv, .xlsx, .json, .jsonl or .ndjson file that is not hidden.`);
  }
  return found;
}
