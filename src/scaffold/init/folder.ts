import fs from 'node:fs';
import path from 'node:path';
import { codeOf, errorAt, MockError } from '../../base/errors/mock-error.js';
import type { TableSettings, TableSource } from '../../data/model/table.js';
import { FILE_KINDS, isTableFile, kindOfFile, PASSING_FILE } from '../../data/sources/file-kinds.js';
import { sourcesOfFile } from '../../data/sources/file-sources.js';
import { OTHER_SPREADSHEET } from '../../data/sources/passed-over.js';
import { CONFIGURATION_FILE, shownPath } from '../../data/sources/places.js';
import { tableSources } from '../../data/sources/table-sources.js';
import { looksLikeData } from './data-json.js';

export interface Folder {
  readonly rootDir: string;
  readonly dataDir: string;
  readonly settings: Readonly<Record<string, TableSettings>>;
}

export interface FoundTable {
  readonly source: TableSource;
  /** It is to get mappings. The others only serve as parents. */
  readonly isChosen: boolean;
  /** Its file lies outside the data folder, where the server would not read it. */
  readonly needsCopy: boolean;
}

/** The data folder's tables, and those to bring into it: the named `files`, or else any that lie in the root. */
export async function findTables(
  folder: Folder,
  files: readonly string[],
): Promise<{ tables: FoundTable[]; notes: string[] }> {
  const { rootDir, dataDir, settings } = folder;
  const named = files.map((file) => locate(folder, file));
  const inData = await tableSources(rootDir, dataDir, settings);
  // A setting for a table that is not there may be for one that is about to be brought in.
  const notes = inData.problems.map(({ message }) => message).filter((note) => !note.startsWith(CONFIGURATION_FILE));
  const found = inData.sources.map(
    (source): FoundTable => ({ source, isChosen: named.length === 0, needsCopy: false }),
  );
  const tables = new Map(found.map((table) => [table.source.name.toLowerCase(), table]));
  for (const file of named.length > 0 ? named : dataFilesIn(rootDir, notes)) {
    const sources = await sourcesOfFile(file, shownPath(rootDir, file), settings);
    if (sources.length === 0 && (named.length > 0 || !file.endsWith('.json'))) {
      notes.push(`${shownPath(rootDir, file)}: it holds no table: no sheet with data, or no array of objects.`);
    }
    for (const source of sources) {
      const known = tables.get(source.name.toLowerCase());
      if (known && !hasSameBytes(known.source, source)) {
        const what = sources.length > 1 ? `"${source.name}" is not taken` : 'not copied';
        notes.push(
          `${source.file}: ${what}, because ${known.source.file} is already the table "${known.source.name}". They differ.`,
        );
      }
      tables.set(source.name.toLowerCase(), { source, needsCopy: true, ...known, isChosen: true });
    }
  }
  return { tables: [...tables.values()], notes };
}

/** In the order in which the server prefers them. A spreadsheet that it cannot read gets a note. */
function dataFilesIn(rootDir: string, notes: string[]): string[] {
  const isFile = (name: string): boolean =>
    fs.statSync(path.join(rootDir, name), { throwIfNoEntry: false })?.isFile() ?? false;
  const names = fs.existsSync(rootDir) ? fs.readdirSync(rootDir).sort() : [];
  for (const name of names.filter((one) => OTHER_SPREADSHEET.test(one) && !PASSING_FILE.test(one))) {
    notes.push(`${name}: this kind of spreadsheet is not read. Save it as .xlsx or CSV to make it a table.`);
  }
  const ranked = FILE_KINDS.flatMap((kind) => names.filter((name) => kindOfFile(name) === kind && isFile(name)));
  return ranked.map((name) => path.join(rootDir, name)).filter(looksLikeData);
}

function hasSameBytes({ path: one = '' }: TableSource, { path: other = '' }: TableSource): boolean {
  return one === other || fs.readFileSync(one).equals(fs.readFileSync(other));
}

function locate({ rootDir, dataDir }: Folder, file: string): string {
  const found = ['', rootDir, dataDir].map((base) => path.resolve(base, file)).find((one) => fs.existsSync(one));
  if (!found) throw new MockError(`${file}: there is no such file.`);
  if (!isTableFile(path.basename(found)) || !fs.statSync(found).isFile()) {
    throw new MockError(`${file}: a table is a .csv, .tsv, .xlsx, .json, .jsonl or .ndjson file that is not hidden.`);
  }
  return found;
}

/** Makes a file from text, or as a copy. False if there is one already, which is left as it is. */
export function createFile(rootDir: string, file: string, content: string | { readonly copyOf: string }): boolean {
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    if (typeof content === 'string') fs.writeFileSync(file, content, { flag: 'wx' });
    else fs.copyFileSync(content.copyOf, file, fs.constants.COPYFILE_EXCL);
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST' && fs.existsSync(file)) return false;
    throw errorAt(`${shownPath(rootDir, file)}: cannot be written`, error);
  }
}
