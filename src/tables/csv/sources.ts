import fs from 'node:fs/promises';
import path from 'node:path';
import { codeOf } from '../../problems/mock-error.js';
import { suggestion } from '../../problems/nearest.js';
import type { Problem } from '../../problems/problem.js';
import { CONFIGURATION_FILE, shownPath } from '../places.js';
import type { TableSettings, TableSource } from '../table.js';
import type { CsvOptions } from './options.js';

const READER = new URL('./reader.js', import.meta.url).href;
const TABLE_FILE = /\.[ct]sv$/i;
const SPREADSHEET_FILE = /\.(?:xls[xmb]?|ods|numbers)$/i;
/** `.hidden`, Excel's `~$lock`, and an editor's `#autosave#` or `name.tmp.csv`. */
const PASSING_FILE = /^[.~]|^#.*#$|\.(?:tmp|temp)\.[^.]+$/i;

export function isTableFile(fileName: string): boolean {
  return TABLE_FILE.test(fileName) && !PASSING_FILE.test(fileName);
}

/** macOS may spell an accent in a file's name as two characters, where a mapping has one. */
export function tableNameOf(fileName: string): string {
  return path.parse(fileName).name.normalize('NFC');
}

/** The tables of a data folder, by file name. Both folders are absolute, and the data folder need not exist. */
export async function csvSources(
  rootDir: string,
  dataDir: string,
  settings: Readonly<Record<string, TableSettings>>,
): Promise<{ sources: TableSource[]; problems: Problem[] }> {
  const show = (fileName: string): string => shownPath(rootDir, path.join(dataDir, fileName));
  const settingsByName = new Map(Object.entries(settings).map(([name, value]) => [name.toLowerCase(), value]));
  const fileNames = await listFiles(dataDir);
  const sources = new Map<string, TableSource>();
  const warnings: string[] = [];

  for (const fileName of fileNames.filter(isTableFile)) {
    const name = tableNameOf(fileName);
    const key = name.toLowerCase();
    const [file, fullPath] = [show(fileName), path.join(dataDir, fileName)];
    const taken = sources.get(key);
    if (taken) {
      warnings.push(`${file}: not read, because ${taken.file} is already the table "${taken.name}". Rename one.`);
      continue;
    }
    const options: CsvOptions = { name, file, path: fullPath, settings: settingsByName.get(key) ?? {} };
    sources.set(key, { name, file, path: fullPath, reader: READER, options });
  }
  for (const fileName of fileNames.filter((name) => SPREADSHEET_FILE.test(name) && !PASSING_FILE.test(name))) {
    const twin = sources.get(tableNameOf(fileName).toLowerCase());
    const purpose = twin ? `to change ${twin.file}` : 'to make it a table';
    warnings.push(`${show(fileName)}: a spreadsheet is not read. Save it as CSV ${purpose}.`);
  }
  const names = [...sources.values()].map((source) => source.name);
  for (const name of Object.keys(settings).filter((key) => !sources.has(key.toLowerCase()))) {
    warnings.push(`${CONFIGURATION_FILE}: tables.${name}: there is no such table.${suggestion(name, names)}`);
  }
  return { sources: [...sources.values()], problems: warnings.map((message) => ({ severity: 'warning', message })) };
}

async function listFiles(folder: string): Promise<string[]> {
  try {
    const entries = await fs.readdir(folder, { withFileTypes: true });
    return entries.flatMap((entry) => (entry.isFile() || entry.isSymbolicLink() ? entry.name : [])).sort();
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return [];
    throw error;
  }
}
