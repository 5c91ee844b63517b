import fs from 'node:fs';
import path from 'node:path';
import { codeOf, errorAt, MockError } from '../problems/mock-error.js';
import type { CsvOptions } from '../tables/csv/options.js';
import { csvSources, isTableFile, tableNameOf } from '../tables/csv/sources.js';
import { shownPath } from '../tables/places.js';
import type { TableSettings } from '../tables/table.js';

export interface Folder {
  readonly rootDir: string;
  readonly dataDir: string;
  readonly settings: Readonly<Record<string, TableSettings>>;
}

export interface TableFile extends CsvOptions {
  /** It is to get mappings. The others only serve as parents. */
  readonly isChosen: boolean;
  /** It lies outside the data folder, where the server would not read it. */
  readonly needsCopy: boolean;
}

/** The data folder's tables, and those to bring into it: the named `files`, or else any that lie in the root. */
export async function findTableFiles(
  folder: Folder,
  files: readonly string[],
): Promise<{ tables: TableFile[]; notes: string[] }> {
  const { rootDir, dataDir, settings } = folder;
  const named = files.map((file) => locate(folder, file));
  const [inData, inRoot] = [await csvSources(rootDir, dataDir, {}), await csvSources(rootDir, rootDir, {})];
  const notes = [...inData.problems, ...(named.length > 0 ? [] : inRoot.problems)].map(({ message }) => message);
  const tables = new Map<string, TableFile>();
  const add = (file: string, isChosen: boolean, needsCopy: boolean): void => {
    const name = tableNameOf(path.basename(file));
    const [, own = {}] = Object.entries(settings).find(([key]) => key.toLowerCase() === name.toLowerCase()) ?? [];
    const shown = shownPath(rootDir, file);
    const known = tables.get(name.toLowerCase());
    if (known && known.path !== file && !fs.readFileSync(known.path).equals(fs.readFileSync(file))) {
      notes.push(`${shown}: not copied, because ${known.file} is already the table "${known.name}". They differ.`);
    }
    const table = known ?? { name, file: shown, path: file, settings: own, needsCopy };
    tables.set(name.toLowerCase(), { ...table, isChosen });
  };
  for (const source of inData.sources) if (source.path) add(source.path, named.length === 0, false);
  const brought = named.length > 0 ? named : inRoot.sources.flatMap((source) => source.path ?? []);
  for (const file of brought) add(file, true, true);
  return { tables: [...tables.values()], notes };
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
