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
