import type { Dirent } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import type { SkippedFile } from '../model/table.js';
import { kindOfFile, TEMPORARY_FILE, tableNameOf } from './file-kinds.js';
import { shownPath } from './places.js';

export const OTHER_SPREADSHEET = /\.(?:xls[mb]?|ods|numbers)$/i;
/** A data folder may hold anything, so the search for misplaced files is bounded. */
const MOST_FOLDERS = 50;

/** The files in and below a data folder that are no tables because of their place or their ending. */
export async function skippedFiles(
  rootDir: string,
  dataDir: string,
  entries: readonly Dirent[],
): Promise<SkippedFile[]> {
  const found: SkippedFile[] = [];
  const folders = [dataDir];
  for (const folder of folders) {
    const inside = folder === dataDir ? entries : await fs.readdir(folder, { withFileTypes: true }).catch(() => []);
    for (const entry of inside.filter(({ name }) => !TEMPORARY_FILE.test(name))) {
      const fullPath = path.join(folder, entry.name);
      const cause = entry.isDirectory()
        ? undefined
        : causeOf(entry.name, folder === dataDir, shownPath(rootDir, dataDir));
      if (entry.isDirectory() && folders.length < MOST_FOLDERS) folders.push(fullPath);
      // `orders.csv.txt` is how Windows saves a file whose ending it hides.
      const name = tableNameOf(entry.name).replace(/\.(?:[ct]sv|xlsx|jsonl?|ndjson)$/i, '');
      if (cause) found.push({ name, reason: `${shownPath(rootDir, fullPath)} is not read, because ${cause}.` });
    }
  }
  return found;
}

function causeOf(fileName: string, isAtTop: boolean, shownDir: string): string | undefined {
  if (kindOfFile(fileName)) return isAtTop ? undefined : `it is in a sub-folder. Move it to ${shownDir}/`;
  const fix = isAtTop ? '' : `, in ${shownDir}/`;
  if (OTHER_SPREADSHEET.test(fileName)) return `of its format. Save it as .xlsx or CSV${fix}`;
  return `of its ending. A table's file ends in .csv, .tsv, .xlsx, .json, .jsonl or .ndjson${fix}`;
}
