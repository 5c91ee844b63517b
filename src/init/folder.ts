import fs from 'node:fs';
import path from 'node:path';
import { codeOf, errorAt, MockError } from '../problems/mock-error.js';
import { csvSources, isTableFile } from '../tables/csv/sources.js';
import { shownPath } from '../tables/places.js';
import type { TableSettings, TableSource } from '../tables/table.js';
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
  const inData = await csvSources(rootDir, dataDir, settings);
  const inRoot = await csvSources(rootDir, rootDir, settings);
  const notes = [...inData.problems, ...(named.length > 0 ? [] : inRoot.problems)]
    .map(({ message }) => message)
    .filter((note) => !note.startsWith('WireMockCsv'));
  const tables = new Map<string, FoundTable>();
  const add = (source: TableSource, isChosen: boolean, needsCopy: boolean): void => {
    const key = source.name.toLowerCase();
    const known = tables.get(key);
    if (known && !hasSameBytes(known.source, source)) {
      const cause = `${known.source.file} is already the table "${known.source.name}". They differ.`;
      notes.push(`${source.file}: not copied, because ${cause}`);
    }
    tables.set(key, { source, needsCopy, ...known, isChosen });
  };
  for (const source of inData.sources) add(source, named.length === 0, false);
  for (const file of named) {
    for (const source of (await csvSources(rootDir, path.dirname(file), settings)).sources)
      if (source.path === file) add(source, true, true);
  }
  if (named.length === 0)
    for (const source of inRoot.sources) if (looksLikeData(source.path ?? '')) add(source, true, true);
  return { tables: [...tables.values()], notes };
}

function hasSameBytes({ path: one = '' }: TableSource, { path: other = '' }: TableSource): boolean {
  return one === other || fs.readFileSync(one).equals(fs.readFileSync(other));
}

function locate({ rootDir, dataDir }: Folder, file: string): string {
  const found = ['', rootDir, dataDir].map((base) => path.resolve(base, file)).find((one) => fs.existsSync(one));
  if (!found) throw new MockError(`${file}: there is no such file.`);
  if (!isTableFile(path.basename(found)) || !fs.statSync(found).isFile()) {
    throw new MockError(`${file}: a table is a .csv or .tsv file that is not hidden. Save it as CSV.`);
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
