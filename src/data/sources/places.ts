import fs from 'node:fs';
import path from 'node:path';

export const CONFIGURATION_FILE = 'WireMockCsv.json.conf';
export const SCRIPT_FILE = 'Database.script';

const isFolder = (folder: string): boolean => fs.existsSync(folder) && fs.statSync(folder).isDirectory();

/** `db/`, or WireMockCsv's `csv/` when there is no `db/`. It may not exist. */
export function dataDirOf(rootDir: string): string {
  const [db, csv] = [path.join(rootDir, 'db'), path.join(rootDir, 'csv')];
  return !isFolder(db) && isFolder(csv) ? csv : db;
}

/** A file as messages name it: from the mock folder, with forward slashes. */
export function shownPath(rootDir: string, file: string): string {
  return path.relative(rootDir, file).split(path.sep).join('/');
}

/** The data folder of a profile, which lies over the folder's own. It may not exist. */
export function profileDataDirOf(rootDir: string, profile: string): string {
  return dataDirOf(path.join(rootDir, 'profiles', profile));
}

/** A table's file as shown, and its sheet if that is a workbook. */
export interface Origin {
  readonly file: string;
  readonly sheet?: string | undefined;
}

/** The start of a message: `db/orders.csv line 812`, `db/shop.xlsx, sheet orders, cell C7`. */
export function placeIn({ file, sheet }: Origin, line: number, letter?: string): string {
  if (sheet === undefined) return `${file} line ${line}`;
  return `${file}, sheet ${sheet}, ${letter === undefined ? 'row ' : `cell ${letter}`}${line}`;
}
